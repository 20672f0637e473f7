"""What the adapters share that hand XML to an application as events."""

import re
from collections.abc import Iterator

from tympan import _native
from tympan._base.errors import TemplateError
from tympan._base.markup import parse_if_well_formed

XML = "http://www.w3.org/XML/1998/namespace"
XMLNS = "http://www.w3.org/2000/xmlns/"
XHTML = "http://www.w3.org/1999/xhtml"

Name = tuple[str, str | None, str]
"""The URI, the prefix if one was written, and the local name."""


def allowed_in_xml(text: str) -> str:
    """The text with U+FFFD for each character that XML forbids, as the serializer writes it."""
    return text if text.isprintable() else re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def events_of(fragment: _native.Recording) -> Iterator[tuple[str, str, Name | None]]:
    """The recorded events, with those of any markup that came as a string."""
    for event in fragment._events():
        if event[0] != "raw":
            yield event
        elif (parsed := parse_if_well_formed(event[1])) is not None:
            yield from parsed._events()
        else:
            raise TemplateError(f"markup that is not well-formed cannot become events: {event[1]!r:.80}")
