"""What templates call to translate: the lowered directives, and gettext's functions."""

import functools
import re
from collections import ChainMap
from collections.abc import Callable, Mapping
from typing import Any

from tympan import _native
from tympan._base.errors import TemplateError
from tympan._base.options import Translate

GETTEXT_NAMES = ("_", "gettext", "ngettext", "npgettext", "pgettext")


def gettext_names(catalog: object) -> dict[str, Callable[..., str]]:
    """The functions for templates, from an object that has the methods of `gettext.NullTranslations`."""
    return {name: getattr(catalog, "gettext" if name == "_" else name) for name in GETTEXT_NAMES}


class _PlainCatalog:
    """A `translate` function knows no plurals and no contexts, so it gets the text that English would use."""

    def __init__(self, translate: Translate, context: Mapping[str, Any]) -> None:
        self._translate = translate
        self._context = context

    def gettext(self, message: str) -> str:
        return str.__str__(self._translate(message, None, self._context))

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        return self.gettext(singular if count == 1 else plural)

    def pgettext(self, _meaning: str, message: str) -> str:
        return self.gettext(message)

    def npgettext(self, _meaning: str, singular: str, plural: str, count: int) -> str:
        return self.ngettext(singular, plural, count)


def with_gettext(
    translate: Translate, shared: dict[str, Any], mapping: object, names: dict[str, Any] | None
) -> dict[str, Any]:
    """The environment's globals for one render, with gettext's functions for its locale behind them."""
    layers: list[Any] = [layer for layer in (names, mapping, shared) if isinstance(layer, Mapping)]
    context = ChainMap(*layers)
    own = getattr(translate, "_tympan_gettext", None)
    return {**(own(context) if own else gettext_names(_PlainCatalog(translate, context))), **shared}


class Translator:
    """What lowered messages call. See `ir::Message`.

    With `strict`, a translation must keep every part. Without, an untranslated message gives None.
    """

    def __init__(self, translate: Translate | None, *, strict: bool) -> None:
        self._translate = translate
        self._strict = strict

    def __call__(
        self, scope: _native.Scope, msgid: str, domain: str | None, markers: tuple[str, ...]
    ) -> tuple[str | int, ...] | None:
        text = self._translate(msgid, domain, _context_of(scope)) if self._translate and msgid else msgid
        if not isinstance(text, str):
            raise TypeError(f"translate() must return str, not {type(text).__name__}")
        if text == msgid and not self._strict:
            return None
        # A translation is text even if its class claims to be markup.
        text = str.__str__(text)
        if not markers:
            return (text,)
        pieces, missing = _split(text, markers)
        if self._strict and missing:
            raise TemplateError(f"the translation {text!r} of {msgid!r} lacks {missing}")
        return pieces


@functools.lru_cache(2000)
def _split(text: str, markers: tuple[str, ...]) -> tuple[tuple[str | int, ...], str | None]:
    """The text with each marker as its index, and the first marker that it lacks."""
    longest_first = sorted(markers, key=len, reverse=True)
    pattern = "|".join(re.escape(m) + (r"(?![A-Za-z0-9_])" if m[-1].isalnum() else "") for m in longest_first)
    pieces = re.split(f"({pattern})", text)
    missing = next((marker for marker in markers if marker not in pieces[1::2]), None)
    return tuple(markers.index(piece) if odd % 2 else piece for odd, piece in enumerate(pieces) if piece), missing


def _context_of(scope: _native.Scope) -> object:
    """The render's context, as one mapping."""
    if scope.search_list is None:
        return scope.context or {}
    mappings: list[Any] = [holder for holder in scope.search_list[1:] if isinstance(holder, Mapping)]
    return mappings[0] if len(mappings) == 1 else ChainMap(*mappings)
