"""The base of every Kid template's class."""

import functools
from typing import Any, ClassVar, Self, cast

from tympan import _native
from tympan._base.options import Options
from tympan._loading.module import Module

Matches = tuple[_native.MatchTemplate, ...] | None

_BUILT_IN = ("self", "defined", "value_of")


class Template:
    """A template with its context, which is the instance's attributes. As content, it gives its output."""

    __slots__ = ("__dict__", "__weakref__", "_tympan_page", "_tympan_scope")

    _tympan_is_interface: ClassVar[bool] = True
    """Set in the classes whose own members are for applications, and are not names in a template."""
    _tympan_module: ClassVar[Module]
    _tympan_options: ClassVar[Options]
    _tympan_own_matches: ClassVar[tuple[_native.MatchTemplate, ...]] = ()
    _tympan_members: ClassVar[dict[str, Any]]
    _tympan_matches: ClassVar[Matches]
    _tympan_scope: _native.Scope
    _tympan_page: _native.Scope | None
    """That of the page, if this is its layout."""

    def __init_subclass__(cls) -> None:
        cls._tympan_members = {
            "self": cls._tympan_owner_of,
            "defined": lambda scope: functools.partial(Template.defined, cls._tympan_owner_of(scope)),
            "value_of": lambda scope: functools.partial(Template.value_of, cls._tympan_owner_of(scope)),
        }
        for base in reversed(cls.__mro__):
            if "_tympan_is_interface" in vars(base):
                continue
            for name, member in vars(base).items():
                if isinstance(member, _native.Function):
                    cls._tympan_members[name] = member
                elif not name.startswith(("__", "_tympan_")):
                    cls._tympan_members[name] = functools.partial(cls._tympan_attribute, name)
        matches = (match for base in cls.__mro__ for match in vars(base).get("_tympan_own_matches", ()))
        cls._tympan_matches = tuple(matches) or None

    def __new__(cls, /, *_: Any, **__: Any) -> Self:
        scope = _native.Scope()
        scope.members, scope.matches = cls._tympan_members, cls._tympan_matches
        return cls._tympan_owner_of(scope)

    def __init__(self, /, **context: Any) -> None:
        vars(self).update(context)

    @classmethod
    def _tympan_owner_of(cls, scope: _native.Scope) -> Self:
        """Most renders never mention `self`, so it is made on demand."""
        if scope.owner is None:
            scope.owner = object.__new__(cls)
            scope.owner._tympan_scope, scope.owner._tympan_page = scope, None
            # A copy, since setting an attribute must not change the caller's dict.
            scope.context = scope.owner.__dict__ = dict(scope.context or {})
        owner: Self = scope.owner
        return owner

    @classmethod
    def _tympan_attribute(cls, name: str, scope: _native.Scope) -> Any:
        """A member of a base that is written in Python."""
        return getattr(cls._tympan_owner_of(scope), name)

    def _tympan_output(
        self, body: _native.Function, members: dict[str, Any], matches: Matches, *values: object
    ) -> _native.Deferred:
        if (page := self._tympan_page) and page.matches:
            matches = (*(_native.lend_match(match, page) for match in page.matches), *(matches or ()))
        scope = _native.Scope()
        scope.owner, scope.context, scope.members, scope.matches = self, vars(self), members, matches
        return _native.deferred(body, scope, *values)

    def _tympan_content(self) -> object:
        body = cast("_native.Function", self._tympan_module.entry)
        return self._tympan_output(body, self._tympan_members, self._tympan_matches)

    def __html__(self) -> str:
        return str(_native.record(self))

    def __str__(self) -> str:
        return self.__html__()

    def defined(self, name: str) -> bool:
        """Whether the context or the template's functions have this name."""
        return name in vars(self) or (name in self._tympan_members and name not in _BUILT_IN)

    def value_of(self, name: str, default: Any = None) -> Any:
        """The value of such a name, or else `default`."""
        return getattr(self, name) if Template.defined(self, name) else default
