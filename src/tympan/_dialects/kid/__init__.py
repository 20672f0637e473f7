"""Kid: a template is a class, whose `py:def`s and `py:match`es are inherited."""

import functools
import types
from typing import Any, NamedTuple

from tympan import _native
from tympan._base.errors import TemplateSyntaxError
from tympan._base.options import Options
from tympan._base.source import XML_DECLARATION, Source
from tympan._base.spelling import Spelling
from tympan._dialects.kid import finder
from tympan._dialects.kid.predefined import GLOBALS, CurrentNames, DocumentReader, GlobalNames
from tympan._dialects.kid.template import Template
from tympan._loading.loader import Loader
from tympan._loading.module import Module

DECLARATION = XML_DECLARATION
PROVIDED_NAMES = (*GLOBALS, "Template", "defined", "document", "layout_params", "self", "value_of")
SEARCHED_MODULES = ()
SPELLING = Spelling(
    value="${{{}}}",
    condition='py:if="condition" on an element',
    loop='py:for="item in items" on an element',
    unescaped="write ${{XML({})}}",
    dollar="write '$$'",
)
locate = finder.locate


def compile_source(source: Source, options: Options) -> _native.Program:
    return _native.compile_kid(source.text, source.name, options)


def _take_matches(functions: dict[str, Any], properties: dict[str, str]) -> tuple[_native.MatchTemplate, ...]:
    matches = []
    for number in range(int(properties["matches"])):
        test, tags = functions.pop(f"__test{number}__"), properties.get(f"tags {number}")
        matches.append(
            _native.match_template(
                functions.pop(f"__match{number}__"),
                None if f"decided {number}" in properties else test,
                None if tags is None else tags.split("\n"),
                f"element {number}" in properties,
            )
        )
    return tuple(matches)


class Parts(NamedTuple):
    """What one file compiles to."""

    body: _native.Function
    functions: dict[str, Any]
    matches: tuple[_native.MatchTemplate, ...]

    @classmethod
    def of(cls, program: _native.Program, functions: dict[str, Any]) -> "Parts":
        functions.pop("__page__", None)
        return cls(functions.pop("__body__"), functions, _take_matches(functions, program.properties()))


def _make_class(module: Module, root: type[Template], members: dict[str, Any]) -> type[Template]:
    bases = tuple(dict.fromkeys(module.globals.get("_tympan_bases", ())))
    # A base that another one already has would make the order inconsistent.
    bases = tuple(b for b in bases if not any(other is not b and issubclass(other, b) for other in bases))
    if not any(issubclass(base, root) for base in bases):
        bases += (root,)
    try:
        return types.new_class("Template", bases, exec_body=lambda body: body.update(members))
    except TypeError as error:
        raise TemplateSyntaxError(f"cannot extend these templates: {error}", module.source.name) from error


def _call_without_context(cls: type[Template], name: str, /, *arguments: Any, **keywords: Any) -> Any:
    return getattr(cls(), name)(*arguments, **keywords)


def load(
    source: Source,
    loader: Loader,
    root: type[Template] = Template,
    namespace: dict[str, Any] | None = None,
    finder_class: type[finder.TemplateFinder] = finder.TemplateFinder,
) -> Module:
    """The template's class derives from `root`. Its code runs in `namespace`, if that is given."""
    program = compile_source(source, loader.options)
    module = Module(source, loader.options, SPELLING, GLOBALS)
    module.globals.setdefault("__file__", source.name)
    if namespace is not None:
        namespace.update(module.globals | namespace, __file__=module.globals["__file__"])
        module.globals = namespace
    templates = finder_class(loader, module, "kid", ".kid")
    module.globals.update(
        layout_params={},
        document=DocumentReader(loader, source),
        _tympan_import=templates,
        _tympan_layout=templates.layout,
        _tympan_module=GlobalNames(module.globals),
        _tympan_current=functools.partial(CurrentNames, module.globals),
    )
    module.entry, functions, matches = Parts.of(program, module.load(program))
    private = {"_tympan_module": module, "_tympan_options": loader.options, "_tympan_own_matches": matches}
    cls = _make_class(module, root, {**functions, **private, "__module__": module.globals["__name__"]})
    module.members, module.matches = cls._tympan_members, cls._tympan_matches
    module.parts = {name: f for name, f in module.members.items() if isinstance(f, _native.Function)}
    module.exports = {name: functools.partial(_call_without_context, cls, name) for name in functions}
    module.exports["Template"] = cls
    for name, value in module.exports.items():
        module.globals.setdefault(name, value)
    return module
