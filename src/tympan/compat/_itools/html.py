"""`itools.html`, as far as templates need it."""

import html.parser

from tympan._base.errors import syntax_error
from tympan._base.excerpt import Location
from tympan._base.source import UNDECLARED, Source, text_of
from tympan.compat._itools._events import COMMENT, END_ELEMENT, START_ELEMENT, TEXT, Event, from_tokens
from tympan.compat._xml import XHTML as xhtml_uri  # noqa: N811 - itools' name

__all__ = ["HTMLParser", "xhtml_uri"]

_VOID = "area base basefont br col embed frame hr img input isindex link meta param source track wbr"
_BLOCKS = (
    "address article aside blockquote center dd details div dl dt fieldset figure footer form h1 h2 h3 h4 h5 h6 header"
    " hr li main menu nav ol p pre section table tbody td tfoot th thead tr ul"
)
# The elements whose end tag may be left out, each with the start tags that end it.
_ENDED_BY = {
    name: frozenset(starts.split())
    for names, starts in [
        ("body html", ""),
        ("colgroup", "colgroup tbody tfoot thead tr"),
        ("dd dt", "dd dt"),
        ("head", "body frameset"),
        ("li", "li"),
        ("optgroup", "optgroup"),
        ("option", "optgroup option"),
        ("p", _BLOCKS),
        ("tbody tfoot thead", "tbody tfoot thead"),
        ("td th", "tbody td tfoot th thead tr"),
        ("tr", "tbody tfoot thead tr"),
    ]
    for name in names.split()
}


class _Reader(html.parser.HTMLParser):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.events: list[Event] = []
        self._source = source
        self._open: list[tuple[str, int, int]] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        while self._open and tag in _ENDED_BY.get(self._open[-1][0], ()):
            self._end()
        attributes = {(None, name): name if value is None else value for name, value in attrs}
        self.events.append((START_ELEMENT, (xhtml_uri, tag, attributes), self.getpos()[0]))
        self._open.append((tag, *self.getpos()))
        if tag in _VOID.split():
            self._end()

    def handle_endtag(self, tag: str) -> None:
        """One that closes nothing is dropped."""
        if any(name == tag for name, _, _ in self._open):
            self.end_up_to(tag)
            self._end()

    def end_up_to(self, tag: str | None) -> None:
        while self._open and self._open[-1][0] != tag:
            name, line, column = self._open[-1]
            if name not in _ENDED_BY:
                location = Location(
                    self._source.name, line, column + 1, column + len(name) + 2, self._source.line(line)
                )
                raise syntax_error(f"missing end tag </{name}>", location)
            self._end()

    def _end(self) -> None:
        self.events.append((END_ELEMENT, (xhtml_uri, self._open.pop()[0]), self.getpos()[0]))

    def handle_data(self, data: str) -> None:
        self.events.append((TEXT, data, self.getpos()[0]))

    def handle_comment(self, data: str) -> None:
        self.events.append((COMMENT, data, self.getpos()[0]))

    def handle_decl(self, decl: str) -> None:
        self.events += from_tokens([("doctype", f"<!{decl}>", None, self.getpos()[0])])


def events_in(source: Source) -> list[Event]:
    reader = _Reader(source)
    reader.feed(source.text)
    reader.close()
    reader.end_up_to(None)
    return reader.events


def HTMLParser(data: str | bytes) -> list[Event]:
    """The events of an HTML document or fragment, with the end tags that HTML lets it leave out."""
    return events_in(Source("<html>", text_of(data, "<html>", UNDECLARED)))
