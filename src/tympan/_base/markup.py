"""Text that is markup already, or that is trusted in some other way."""

from collections.abc import Callable, Iterable
from typing import Any, Self

from tympan import _native
from tympan._base.errors import TemplateSyntaxError

# Each of these could end or change a script, or the attribute or JavaScript string around the JSON.
_SCRIPT_ESCAPES = {ord(c): f"\\u{ord(c):04x}" for c in "<>&'\u2028\u2029\ufffe\uffff"}


class Markup(str):
    """A string that every dialect inserts as it is. Anything made from it is plain text again."""

    __module__ = "tympan._markup"
    __slots__ = ()

    def __html__(self) -> Self:
        return self


class ParsedMarkup(Markup):
    """Markup that also has its events, so the XML dialects can match it and write it by their own rules."""

    _tympan_events: _native.Recording | _native.Transcript

    @classmethod
    def _of(cls, text: str, events: _native.Recording | _native.Transcript) -> Self:
        made = cls(text)
        made._tympan_events = events
        return made

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (str.__str__(self), str(_native.record(self)))


class ScriptJson(Markup):
    """JSON that is safe in a script."""

    __module__ = "tympan._markup"
    __slots__ = ()


class TrustedUrl(str):
    __module__ = "tympan._markup"
    __slots__ = ()


class TrustedCode(str):
    __module__ = "tympan._markup"
    __slots__ = ()


class Captured(str):  # noqa: SLOT000 - a str cannot have slots of its own
    """What a template wrote somewhere other than HTML's text. Anywhere else it is a plain string."""

    landing: int

    def __reduce__(self) -> tuple[object, ...]:
        # The number means nothing to another process.
        return str, (str(self),)


def _restore(text: str, xml: str) -> Markup:
    events = parse_if_well_formed(xml)
    return Markup(text) if events is None else ParsedMarkup._of(text, events)


_restore.__module__ = "tympan._markup"


def parse_if_well_formed(text: str) -> _native.Recording | None:
    try:
        return _native.parse_markup(text, "<markup>", {})
    except TemplateSyntaxError:
        return None


STREAM_READERS: list[Callable[[Iterable[Any]], Iterable[Any]]] = []
"""Each turns another library's events into markup, and leaves other items as they are."""


def read_stream(items: Iterable[Any]) -> Iterable[Any]:
    """What an STL template inserts for a list or an iterator."""
    for reader in STREAM_READERS:
        items = reader(items)
    return items


def markup(text: str) -> Markup:
    """Mark XML or HTML as markup, so that templates of every dialect insert it unescaped.

    It may have several roots, text between them and HTML's entities. A declaration and a DOCTYPE are dropped.
    Raises TemplateSyntaxError at a slip, such as an unclosed element. This checks the syntax and sanitizes nothing.
    """
    if not isinstance(text, str):
        raise TypeError(f"markup() takes a str, not {type(text).__name__}")
    source = text.removeprefix("\ufeff")
    lower = text.lower()
    has_prolog = "<?xml" in text or "<!doctype" in lower
    may_be_html = not has_prolog or "<!doctype html" in lower
    events = parse_if_well_formed(source) or _native.parse_markup(source, "<markup>", {}, accepts_html=may_be_html)
    return ParsedMarkup._of(str(events) if has_prolog else text, events)


def script_json(value: object, **options: Any) -> Markup:
    """Return `value` as JSON that is safe inside a `<script>` element, in every dialect and output method.

    `options` go to `json.dumps`.
    """
    import json  # noqa: PLC0415 - keeps `import tympan` quick

    text = json.dumps(value, **options).translate(_SCRIPT_ESCAPES)
    return ScriptJson(text.encode(errors="backslashreplace").decode())


_PROXIED_SCALARS: dict[type, Callable[[Any], object]] = {
    bool: bool,
    int: lambda value: int(str(value)),
    float: lambda value: float(str(value)),
    type(None): lambda _: None,
}
# By the first of these attributes that the value's class has.
_JSON_FORMS: dict[str, Callable[[Any], object]] = {
    "__html__": lambda value: str(value.__html__()),
    "_member_map_": lambda member: member.value,
    "isoformat": lambda time: time.isoformat(),
    "__dataclass_fields__": lambda value: {name: getattr(value, name) for name in value.__dataclass_fields__},
    "splitlines": str,
    "keys": dict,
    "__iter__": list,
}


def as_json(value: Any) -> object:
    """What stands in JSON for a value that it has no form for."""
    kind = value.__class__  # A proxy gives its target's.
    forms = (form for mark, form in _JSON_FORMS.items() if hasattr(kind, mark))
    form: Callable[[Any], object] = next(forms, str)
    return _PROXIED_SCALARS.get(kind, form)(value)


def number_text(value: object) -> str | None:
    """The digits of a number that is no `int` or `float`, such as a `Decimal` or one of NumPy's."""
    import numbers  # noqa: PLC0415 - keeps `import tympan` quick

    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    return str(value) if isinstance(value, numbers.Number) and not isinstance(value, numbers.Complex) else None


def to_json(value: object) -> str:
    # Alone, a proxy of a string would be taken for one.
    return script_json([value], default=as_json, ensure_ascii=False)[1:-1]


def trusted_url(url: object) -> str:
    """Mark a URL as one that may have any scheme under `autoescape="context"`. It is still escaped as text."""
    return TrustedUrl(url)


def trusted_code(code: object) -> str:
    """Mark JavaScript, CSS or attributes, so that `autoescape="context"` writes them unescaped where code belongs.

    Under "json", "csv" and "shell" the text is written as it is.
    """
    return TrustedCode(code)
