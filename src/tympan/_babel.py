"""The Babel extraction method `tympan`."""

from collections.abc import Collection, Iterator, Mapping
from typing import IO, Any

from tympan import _dialects
from tympan._analysis.facts import Call, Facts
from tympan._analysis.inspection import Inspection
from tympan._base.options import Options
from tympan._base.source import Source, decode
from tympan._loading.loader import Loader

Message = tuple[int, Any, Any, list[str]]


def _texts_of(call: Call) -> object:
    """A call's arguments as Babel takes them: None for each that is no text, and one without a tuple."""
    texts = tuple(call.texts)
    return texts if len(texts) > 1 else texts[0]


def _translator_notes(facts: Facts, tags: Collection[str]) -> dict[int, list[str]]:
    """The comments that start with one of `tags`, by the line on which they end."""
    texts = ((comment.range.end_line, comment.text.strip("#*! \t\n")) for comment in facts.comments)
    return {line: [each.strip() for each in text.split("\n")] for line, text in texts if text.startswith(tuple(tags))}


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

    # Cheetah's #i18n makes a message only if there is something to translate it. Under html5, XML is read too.
    loader = Loader(_dialects.named, Options("html5", translate=lambda msgid, _domain, _context: msgid))
    facts = Inspection.of(source, dialect, loader).facts
    found: list[tuple[Any, str | None, object]] = [
        (at, None, text) for at, text, domain in facts.messages if is_wanted(domain)
    ]
    if is_wanted(None):
        # Lowering may repeat a piece of code.
        calls = {repr(call): call for function in facts.functions for call in function.calls if call.name in keywords}
        found += [(call.range, call.name, _texts_of(call)) for call in calls.values()]
    notes = _translator_notes(facts, comment_tags)
    for at, function, text in sorted(found, key=lambda message: message[0]):
        yield at.line, function, text, notes.pop(at.line, []) or notes.pop(at.line - 1, [])
