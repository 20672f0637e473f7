"""Prints the CPU time that `tympan lsp` takes for each answer on a template of 2,000 lines. It needs Linux."""

import asyncio
import statistics
import sys
import tempfile
from pathlib import Path

from lsprotocol import types
from pytest_lsp import make_test_lsp_client

ROUNDS = 15
# Each has ten lines, and a name to ask about on its sixth.
SECTIONS = {
    "page.tmpl": """#def row_N($item)
<tr><td>$item.name</td><td>${'%.2f' % $item.price}</td></tr>
#end def
<h2>$title</h2>
#for $entry in $section_N.items
   $entry.name
  #if $entry.price > 10
    $row_N($entry)
  #end if
#end for
""",
    "page.kid": """<tr py:def="row_N(item)">
<td>$item.name</td><td>${'%.2f' % item.price}</td>
</tr>
<h2>$title</h2>
<div py:for="entry in section_N.items">
   $entry.name
  <b py:if="entry.price > 10">
    ${row_N(entry)}
  </b>
</div>
""",
}


def cpu_ms(process):
    return sum(int(each.read_text().split()[0]) for each in Path(f"/proc/{process}/task").glob("*/schedstat")) / 1e6


async def measure(client, uri, text):
    document, at = types.TextDocumentIdentifier(uri), types.Position(1005, 6)

    async def change(new):
        changes = [types.TextDocumentContentChangeWholeDocument(new)]
        client.text_document_did_change(
            types.DidChangeTextDocumentParams(types.VersionedTextDocumentIdentifier(2, uri), changes)
        )
        await client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        return client.diagnostics[uri] or new == text

    steps = {
        "diagnostics, faulty": lambda: change(text.replace("$title", "${title +}", 1)),
        "diagnostics, sound": lambda: change(text),
        "completion": lambda: client.text_document_completion_async(types.CompletionParams(document, at)),
        "definition": lambda: client.text_document_definition_async(types.DefinitionParams(document, at)),
        "hover": lambda: client.text_document_hover_async(types.HoverParams(document, at)),
        "outline": lambda: client.text_document_document_symbol_async(types.DocumentSymbolParams(document)),
    }
    client.text_document_did_open(types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "text", 1, text)))
    await client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    times = {name: [] for name in steps}
    for _ in range(ROUNDS):
        for name, step in steps.items():
            before = cpu_ms(client._server.pid)
            assert await step(), name
            times[name].append(cpu_ms(client._server.pid) - before)
    for name, each in times.items():
        print(f"{Path(uri).name:10} {name:20} median {statistics.median(each):5.1f} ms, worst {max(each):5.1f} ms")


async def main(folder):
    client = make_test_lsp_client()
    await client.start_io(sys.executable, "-m", "tympan", "lsp")
    await client.initialize_session(types.InitializeParams(types.ClientCapabilities(), root_uri=folder.as_uri()))
    for name, section in SECTIONS.items():
        text = "".join(section.replace("_N", f"_{number}") for number in range(200))
        if name.endswith(".kid"):
            text = f'<div xmlns:py="http://purl.org/kid/ns#">{text}</div>'
        await measure(client, (folder / name).as_uri(), text)
    await client.shutdown_session()
    await client.stop()


with tempfile.TemporaryDirectory() as temporary:
    asyncio.run(main(Path(temporary)))
