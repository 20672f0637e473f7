"""Speaks the Language Server Protocol, on pygls."""

import gc
import os
import sys
from collections.abc import Iterator

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path
from pygls.workspace import TextDocument

import tympan
from tympan import _dialects
from tympan._analysis.facts import Definition, Range
from tympan._base.diagnostics import Diagnostic
from tympan._base.errors import TemplateError
from tympan._base.excerpt import Location
from tympan._base.source import Source
from tympan._tools.checker import File
from tympan._tools.galaxy.tool import kind_of
from tympan._tools.lsp.document import Document
from tympan._tools.project import Projects

_COMPLETION_KINDS = {
    "directive": types.CompletionItemKind.Keyword,
    "function": types.CompletionItemKind.Function,
    "variable": types.CompletionItemKind.Variable,
}


def _path_of(uri: str) -> str:
    """A document that was never saved stands in the working directory."""
    return os.path.abspath(to_fs_path(uri) or uri)


class Server(LanguageServer):
    def __init__(self) -> None:
        # With whole texts, lines are split in one place only, and as the protocol says.
        super().__init__("tympan", tympan.__version__, types.TextDocumentSyncKind.Full)
        self._documents: dict[str, Document | None] = {}

    def _opened(self) -> dict[str, TextDocument]:
        """By URI as the editor spells it. pygls's own keys have lost their %-escapes."""
        return {each.uri: each for each in self.workspace.text_documents.values()}

    def _sources(self) -> dict[str, Source]:
        """The open files, by URI."""
        paths = {uri: _path_of(uri) for uri in self._opened()}
        texts = {uri: each.source.replace("\r\n", "\n") for uri, each in self._opened().items()}
        return {uri: Source(path, texts[uri].replace("\r", "\n"), os.path.dirname(path)) for uri, path in paths.items()}

    def _range(self, source: Source, at: Range) -> types.Range:
        units = self.workspace.position_codec.client_num_units
        ends = (types.Position(line - 1, units(source.line(line)[: column - 1])) for line, column in (at[:2], at[2:]))
        return types.Range(*ends)

    def _column(self, text: str, units: int) -> int:
        for column, character in enumerate(text, 1):
            units -= self.workspace.position_codec.client_num_units(character)
            if units < 0:
                return column
        return len(text) + 1

    def _diagnose(self, uri: str) -> Iterator[Diagnostic]:
        sources = self._sources()
        source, unsaved = sources[uri], {each.name: each.text for each in sources.values()}
        projects = Projects()
        file = File(source.name, projects.options_for(source.name), self.workspace.root_path or os.curdir)
        if projects.of(source.name).excludes(source.name):
            return
        if kind := source.name.endswith(".xml") and kind_of(source.text):
            yield from file.check_tool(source, unsaved) if kind == "tool" else ()
            return
        language = self.workspace.get_text_document(uri).language_id
        by_suffix = _dialects.by_suffix(source.name)
        dialect = file.options.dialect or by_suffix or (language if language in _dialects.SUFFIXES.values() else None)
        if dialect := dialect or (_dialects.guess(source.text) if source.name.endswith(".inc") else None):
            document = self._documents[uri] = Document(source, dialect, file, unsaved)
            yield from document.diagnostics

    def _published(self, found: Diagnostic, path: str) -> types.Diagnostic:
        location, message = found.location, found.message + (f"\nhint: {found.hint}" if found.hint else "")
        at = self._range(Source("", location.text), Range(1, location.column, 1, location.end_column))
        at.start.line = at.end.line = max(location.line - 1, 0)
        if location.filename != path:
            at, message = self._range(Source("", ""), Range(1, 1, 1, 1)), f"{location}: {message}"
        severity = types.DiagnosticSeverity.Warning if found.name else types.DiagnosticSeverity.Error
        return types.Diagnostic(at, message, severity, found.name or None, source="tympan")

    def refresh(self, uri: str) -> None:
        """Read a document again, and publish its faults."""
        self._documents[uri] = None
        path, opened = _path_of(uri), self._opened().get(uri)
        try:
            found = list(self._diagnose(uri)) if opened else []
        except (TemplateError, OSError) as error:
            found = [Diagnostic(Location(path, 1, 1, 1, ""), str(error))]
        published = [self._published(each, path) for each in found]
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, published, opened.version if opened else None)
        )

    def refresh_all(self) -> None:
        for uri in self._opened():
            self.refresh(uri)

    def _at(self, uri: str, position: types.Position) -> tuple[Document | None, int, int]:
        document, line = self._documents.get(uri), position.line + 1
        return document, line, self._column(document.source.line(line), position.character) if document else 1

    def definition(self, asked: types.DefinitionParams) -> types.Location | None:
        document, line, column = self._at(asked.text_document.uri, asked.position)
        target = document.definition(line, column) if document else None
        if document is None or target is None:
            return None
        uri = asked.text_document.uri if target.source is document.source else from_fs_path(target.source.name)
        return types.Location(uri or "", self._range(*target))

    def hover(self, asked: types.HoverParams) -> types.Hover | None:
        document, line, column = self._at(asked.text_document.uri, asked.position)
        found = document.hover(line, column) if document else None
        if document is None or found is None:
            return None
        return types.Hover(
            types.MarkupContent(types.MarkupKind.Markdown, found[0]), self._range(document.source, found[1])
        )

    def completions(self, asked: types.CompletionParams) -> list[types.CompletionItem]:
        document, line, column = self._at(asked.text_document.uri, asked.position)
        if document is None:
            return []
        found, typed = document.completions(line, column)
        # Editors take a word to start after any `-`.
        at = self._range(document.source, typed)
        return [
            types.CompletionItem(
                word,
                kind=_COMPLETION_KINDS[kind],
                detail=detail or None,
                text_edit=types.TextEdit(at, word) if "-" in word else None,
            )
            for word, kind, detail in found
        ]

    def _symbol(self, source: Source, definition: Definition) -> types.DocumentSymbol:
        kind = types.SymbolKind.Function if definition.kind in ("def", "closure") else types.SymbolKind.Method
        extent, name = (self._range(source, each) for each in (definition.extent, definition.range))
        return types.DocumentSymbol(definition.name or definition.kind, kind, extent, name, definition.kind)

    def outline(self, asked: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
        document = self._documents.get(asked.text_document.uri)
        if document is None:
            return []
        top: list[types.DocumentSymbol] = []
        around: list[tuple[Definition, list[types.DocumentSymbol]]] = []
        for definition in document.outline:
            while around and around[-1][0].extent[2:] < definition.extent[2:]:
                around.pop()
            symbol, children = self._symbol(document.source, definition), list[types.DocumentSymbol]()
            symbol.children = children
            (around[-1][1] if around else top).append(symbol)
            around.append((definition, children))
        return top


def serve() -> None:
    """On standard input and output, until the editor ends it."""
    server = Server()
    for change in (types.TEXT_DOCUMENT_DID_OPEN, types.TEXT_DOCUMENT_DID_CHANGE, types.TEXT_DOCUMENT_DID_CLOSE):
        server.feature(change)(lambda asked: server.refresh(asked.text_document.uri))
    # Other templates may name the file that was saved.
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(lambda _: server.refresh_all())
    triggers = types.CompletionOptions(trigger_characters=list("#$:.{"))
    # pygls marks each handler, which a bound method does not allow.
    server.feature(types.TEXT_DOCUMENT_COMPLETION, triggers)(lambda asked: server.completions(asked))  # noqa: PLW0108
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(lambda asked: server.definition(asked))  # noqa: PLW0108
    server.feature(types.TEXT_DOCUMENT_HOVER)(lambda asked: server.hover(asked))  # noqa: PLW0108
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)(lambda asked: server.outline(asked))  # noqa: PLW0108
    # Or each full collection would go through all of the protocol's classes, and delay an answer.
    gc.freeze()
    # pygls closes what it writes to.
    server.start_io(stdout=os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
