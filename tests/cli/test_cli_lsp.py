"""`tympan lsp`, as an editor meets it through pytest-lsp's client."""

import asyncio
import sys

import pytest
from lsprotocol import types
from namespaces import PY, C
from pytest_lsp import make_test_lsp_client

pytestmark = pytest.mark.once

PAGE = """\
#extends base
#include "part.inc"
#block content
  #def row($item)
    \U0001f600 $item.name $badge($title)
  #end def
  #set $count = 2
  $row($count) $shared
#end block
"""


class Editor:
    def __init__(self, folder, loop):
        self.folder = folder
        self.run = loop.run_until_complete
        self.client = self.run(self._start())

    async def _start(self):
        client = make_test_lsp_client()
        await client.start_io(sys.executable, "-m", "tympan", "lsp", cwd=self.folder)
        await client.initialize_session(types.InitializeParams(types.ClientCapabilities(), root_uri=self.uri("")))
        return client

    def uri(self, name):
        return (self.folder / name).as_uri()

    async def _tell(self, method, told):
        self.client.protocol.notify(method, told)
        await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        found = self.client.diagnostics[told.text_document.uri]
        return [(each.range.start.line, each.range.start.character, each.code) for each in found]

    def open(self, name, text, language="text"):
        item = types.TextDocumentItem(self.uri(name), language, 1, text)
        return self.run(self._tell(types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams(item)))

    def change(self, name, text):
        told = types.DidChangeTextDocumentParams(
            types.VersionedTextDocumentIdentifier(2, self.uri(name)),
            [types.TextDocumentContentChangeWholeDocument(text)],
        )
        return self.run(self._tell(types.TEXT_DOCUMENT_DID_CHANGE, told))

    def ask(self, request, name, *position):
        kind = {"definition": types.DefinitionParams, "hover": types.HoverParams, "completion": types.CompletionParams}
        document = types.TextDocumentIdentifier(self.uri(name))
        asked = kind[request](document, types.Position(*position)) if position else types.DocumentSymbolParams(document)
        return self.run(getattr(self.client, f"text_document_{request}_async")(asked))

    def definition(self, *at):
        found = self.ask("definition", *at)
        return found and (found.uri.rpartition("/")[2], found.range.start.line, found.range.start.character)

    def words(self, name, text):
        """The completions at the `|`."""
        before = text.partition("|")[0].split("\n")
        self.open(name, text.replace("|", ""))
        return {each.label for each in self.ask("completion", name, len(before) - 1, len(before[-1]))}


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "base.tmpl").write_text("#def badge($text): [$text]\n#block content\n#end block\n")
    (folder / "part.inc").write_text("#set global $shared = 1\n")
    with asyncio.Runner() as runner:
        opened = Editor(folder, runner.get_loop())
        assert opened.open("page.tmpl", PAGE) == []
        yield opened
        runner.run(opened.client.shutdown_session())
        runner.run(opened.client.stop())
        assert opened.client._server.returncode == 0


def test_diagnostics_follow_the_typing(editor):
    assert editor.open("a.tmpl", "\U0001f600\f\u2028é ${1 ?}\r\n#endif") == [
        (0, 10, None),
        (1, 0, "mistyped-directive"),
    ]
    assert editor.change("a.tmpl", "$fine") == []
    assert editor.open("a.inc", "#if $a") == editor.open("snippet", "#if $a", "cheetah") == [(0, 0, None)]
    assert editor.open("notes.txt", "#if $a") == []
    assert editor.ask("hover", "notes.txt", 0, 1) is None


def test_an_unsaved_galaxy_tool(editor):
    tool = "<tool id='t'><macros><token name='@A@'>a</token></macros>\n<command>@A@ $no</command></tool>"
    assert editor.open("tool.xml", tool) == [(1, 13, "unknown-name")]


def test_no_template_code_runs(editor):
    editor.open("b.tmpl", "#attr $a = open('ran', 'w')\n#compiler useNameMapper = open('ran', 'w')\n")
    assert not (editor.folder / "ran").exists()


@pytest.mark.parametrize(
    ("position", "target"),
    [
        ((0, 10), ("base.tmpl", 0, 0)),
        ((1, 12), ("part.inc", 0, 0)),
        ((2, 9), ("base.tmpl", 1, 7)),
        ((4, 9), ("page.tmpl", 3, 12)),
        ((4, 19), ("base.tmpl", 0, 5)),
        ((7, 4), ("page.tmpl", 3, 7)),
        ((7, 9), ("page.tmpl", 6, 8)),
        ((7, 18), ("part.inc", 0, 13)),
        ((4, 27), None),
        ((99, 99), None),
    ],
)
def test_definition(editor, position, target):
    assert editor.definition("page.tmpl", *position) == target


def test_hover(editor):
    shown = [editor.ask("hover", "page.tmpl", *at).contents.value for at in [(4, 20), (4, 27), (6, 4)]]
    assert "#def badge($text)" in shown[0]
    assert "`title` comes from the context" in shown[1]
    assert "Sets a variable" in shown[2]


def test_completion(editor):
    assert {"if", "include"} <= editor.words("c.tmpl", "#i|")
    assert editor.words("c.tmpl", "#extends base\n#for $row in $rows\n$r|") == {"row", "rows", "badge", "content"}
    assert editor.words("c.tmpl", "$user.name $user.age $other.x\n$user.|") == {"name", "age"}
    assert editor.words("c.tmpl", "$user and pro|") == set()
    assert "content" in editor.words("c.kid", f"<p {PY}><b py:|/></p>")
    assert editor.words("c.kid", f"<p {PY}><b py:def='f()'>$a</b>${{|}}</p>") == {"a", "f"}
    assert {"for", "total"} <= editor.words("c.ptl", "<? total ?><? |")


def test_outline(editor):
    (block,) = editor.ask("document_symbol", "page.tmpl")
    assert (block.name, block.range.end.line, [each.name for each in block.children]) == ("content", 8, ["row"])
    editor.open("d.ct", f"<p {C}><b c:slot='main'/></p>")
    assert [(each.name, each.detail) for each in editor.ask("document_symbol", "d.ct")] == [("main", "slot")]


def test_a_path_that_needs_escapes_in_its_uri(editor):
    assert editor.open("my skin/é 100%25.tmpl", "#def f\n#end def\n$f\n#endif") == [(3, 0, "mistyped-directive")]
    assert editor.ask("definition", "my skin/é 100%25.tmpl", 2, 1).range.start.line == 0
