"""CT3's private attributes, as views of the engine's state.

Applications reach for some of them, and the modules that CT3 itself compiled use the rest.
"""

from collections.abc import Callable, Hashable
from typing import Any

from tympan import _native
from tympan._base.errors import TemplateError
from tympan._base.support import default_filter
from tympan._dialects.cheetah.bases import choose_main
from tympan._dialects.cheetah.includes import parts_of
from tympan._dialects.cheetah.template import Template
from tympan.compat._cheetah import ErrorCatchers, Filters


def _scope_attribute(name: str, default: object = None) -> Any:
    def get(template: object) -> object:
        value = getattr(_native.scope_of(template), name)
        return default if value is None else value

    def put(template: object, value: object) -> None:
        setattr(_native.scope_of(template), name, None if value is default else value)

    return property(get, put)


def _instance_attribute(name: str, make: Callable[[], object]) -> Any:
    return property(
        lambda template: vars(template).setdefault(name, make()),
        lambda template, value: vars(template).update({name: value}),
    )


def _get_transaction(template: object) -> object:
    """While it is not set, the context's `$transaction` is found."""
    if "transaction" not in vars(template):
        raise AttributeError(f"{type(template).__name__!r} object has no attribute 'transaction'")
    return vars(template)["transaction"]


def _set_transaction(template: object, value: object) -> None:
    if callable(getattr(value, "response", None)):
        raise TemplateError("Template.transaction is not supported: pass it to the method, as respond(trans=...)")
    vars(template)["transaction"] = value


class Internals(Template):
    transaction = property(_get_transaction, _set_transaction)

    # Applications add classes of their own to these modules.
    _tympan_filter_library = Filters
    _tympan_catcher_library = ErrorCatchers

    _CHEETAH__searchList = _scope_attribute("search_list")
    _CHEETAH__globalSetVars = _scope_attribute("variables")
    _CHEETAH__currentFilter = _scope_attribute("filter", default_filter)
    _CHEETAH__initialFilter = _scope_attribute("initial_filter", default_filter)
    _CHEETAH__filters = _instance_attribute("_tympan_filters", dict)
    _CHEETAH__filtersLib = _instance_attribute("_tympan_filter_library", lambda: Filters)
    _CHEETAH__errorCatchers = _instance_attribute("_tympan_catchers", dict)
    _CHEETAH__errorCatcher = _instance_attribute("_tympan_catcher", lambda: None)
    _CHEETAH__instanceInitialized = False
    _CHEETAH__isBuffering = False

    @property
    def _CHEETAH__cheetahIncludes(self) -> dict[Hashable, Any]:
        return parts_of(self)

    @classmethod
    def _addCheetahPlumbingCodeToClass(cls, concreteTemplateClass: Any) -> None:
        # Not on every template, where it would hide the context's `$transaction`.
        concreteTemplateClass.transaction = None
        main = getattr(concreteTemplateClass, f"_mainCheetahMethod_for_{concreteTemplateClass.__name__}", "respond")
        choose_main(concreteTemplateClass, main)
