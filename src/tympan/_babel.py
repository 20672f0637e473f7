"""The Babel extraction method `tympan`."""

import html
import io
import re
import tokenize
from collections.abc import Collection, Iterator, Mapping
from typing import IO, Any

from babel.messages.extract import extract_python

from tympan import _dialects
from tympan._analysis.inspection import inspect
from tympan._base.options import Options
from tympan._base.source import Source, decode

Message = tuple[int, Any, Any, list[str]]

_XML_COMMENT = r"<!--(?P<comment>.*?)-->"
_COMMENTS = {"cheetah": r"(?<!\\)#(?P<comment>#[^\n]*|\*.*?\*#)"}
_LONGEST_CALL = 10_000


def _calls(source: Source, dialect: str, keywords: Collection[str]) -> Iterator[Message]:
    """Calls such as `_("text")`, the only way to mark text in Kid and PTL. Babel reads their arguments."""
    if not keywords or dialect == "stl":
        return
    call = rf"(?<!\w)(?:{'|'.join(map(re.escape, keywords))})\(\s*[uUrR]?(?:['\"]|&quot;|&apos;)"
    # To PTL, an XML comment is text whose directives run.
    pattern = call if dialect == "ptl" else f"{_COMMENTS.get(dialect, _XML_COMMENT)}|{call}"
    for found in re.finditer(pattern, source.text, re.DOTALL):
        if found.lastgroup == "comment":
            continue
        code = source.text[found.start() : found.start() + _LONGEST_CALL]
        if dialect in ("kid", "curtain"):
            code = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), code)
        try:
            _, function, arguments, _ = next(extract_python(io.BytesIO(code.encode()), keywords, (), {}))  # type: ignore[arg-type]
        except (StopIteration, SyntaxError, tokenize.TokenError):
            # It was prose.
            continue
        yield source.text.count("\n", 0, found.start()) + 1, function, arguments, []


def _translator_notes(source: Source, dialect: str, tags: Collection[str]) -> dict[int, list[str]]:
    """The comments that start with one of `tags`, by the line on which they end."""
    notes = {}
    for found in re.finditer(_COMMENTS.get(dialect, _XML_COMMENT), source.text, re.DOTALL):
        text = found["comment"].strip("#*! \t\n")
        if text.startswith(tuple(tags)):
            notes[source.text.count("\n", 0, found.end()) + 1] = [line.strip() for line in text.split("\n")]
    return notes


def extract(
    fileobj: IO[bytes], keywords: Collection[str], comment_tags: Collection[str], options: Mapping[str, str]
) -> Iterator[Message]:
    """The messages of one template, none of whose code is run.

    The option `dialect` is for files whose suffix does not give it. `domain` keeps only the messages of the domains
    that it lists, and in it `messages` stands also for those that name none.
    """
    name = str(getattr(fileobj, "name", "<template>"))
    dialect = options.get("dialect") or _dialects.for_file(name)
    source = Source(name, decode(fileobj.read(), name, _dialects.named(dialect).DECLARATION))
    domains = options.get("domain", "").replace(",", " ").split()

    def is_wanted(domain: str | None) -> bool:
        return not domains or (domain or "messages") in domains

    # Cheetah's #i18n makes a message only if there is something to translate it.
    marked = inspect(source, dialect, Options(translate=lambda msgid, _domain, _context: msgid)).messages
    messages: list[Message] = [(line, None, msgid, []) for line, msgid, domain in marked if is_wanted(domain)]
    if is_wanted(None):
        messages += _calls(source, dialect, keywords)
    notes = _translator_notes(source, dialect, comment_tags)
    for line, function, text, _ in sorted(messages, key=lambda message: message[0]):
        yield line, function, text, notes.pop(line, []) or notes.pop(line - 1, [])
