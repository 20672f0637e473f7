"""Runs the examples in the README and the docs. docs/development.md says how to write them."""

import doctest
import json
import re
import subprocess
import sys
import textwrap
import traceback
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
import yaml

import tympan

ROOT = Path(__file__).parent.parent
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
DIALECTS = {"cheetah", "curtain", "kid", "ptl", "stl"}
FENCE = re.compile(r"^( *)(`{3,})([^`\n]*)\n(.*?)^\1\2$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    line: int
    language: str
    options: dict
    text: str


def blocks_of(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = []
    for fence in FENCE.finditer(text):
        language, *words = fence[3].split() or [""]
        options = {
            name: {"true": True, "false": False}.get(value, value)
            for name, _, value in (w.partition("=") for w in words)
        }
        body = textwrap.dedent(fence[4]) if fence[1] else fence[4]
        blocks.append(Block(text.count("\n", 0, fence.start()) + 1, language, options, body))
    return blocks


def examples():
    """Each result, with the template and the context that stand before it."""
    for page in PAGES:
        template = context = None
        for block in blocks_of(page):
            if block.language in ("output", "error"):
                yield pytest.param(page, template, context, block, id=f"{page}:{block.line}")
            elif "file" in block.options:
                continue
            elif block.language in DIALECTS:
                template, context = block, None
            elif block.language == "json":
                context = block


def write_workbook(path, table):
    """Cells stand between bars. As a spreadsheet does with what is typed, YAML finds the numbers and dates."""
    book = openpyxl.Workbook()
    for line in table.splitlines():
        book.active.append([yaml.safe_load(cell) for cell in line.split("|")])
    book.save(path)


def enter_folder_of(page, folder, monkeypatch, last_line=float("inf")):
    """Work in a folder that holds the files that the page shows up to this line."""
    for block in blocks_of(page):
        if "file" in block.options and block.line < last_line:
            path = folder / block.options["file"]
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.suffix == ".xlsx":
                write_workbook(path, block.text)
            else:
                path.write_text(block.text, encoding="utf-8")
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)


@pytest.mark.parametrize(("page", "template", "context", "result"), list(examples()))
def test_template(page, template, context, result, tmp_path, monkeypatch):
    assert template is not None, "no template stands before this result"
    enter_folder_of(page, tmp_path, monkeypatch, result.line)
    options = {**template.options, **result.options}
    name = options.pop("name", None)
    names = json.loads(context.text) if context else {}

    def render():
        return tympan.Environment(**options).from_string(template.text, template.language, name).render(names)

    if result.language == "output":
        # A fenced block cannot show whether its last line ends.
        assert render().removesuffix("\n") == result.text.removesuffix("\n")
    else:
        with pytest.raises(Exception) as caught:  # noqa: PT011 - the report names the type
            render()
        assert result.text in "".join(traceback.format_exception_only(caught.value))


@pytest.mark.parametrize("page", [page for page in PAGES if any(b.language == "pycon" for b in blocks_of(page))])
def test_python_sessions(page, tmp_path, monkeypatch):
    enter_folder_of(page, tmp_path, monkeypatch)
    names = {"__name__": "__main__"}
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    for block in blocks_of(page):
        if block.language == "pycon":
            session = doctest.DocTestParser().get_doctest(block.text, names, page, page, block.line)
            assert runner.run(session, clear_globs=False).failed == 0
            names = session.globs


@pytest.mark.once
@pytest.mark.parametrize(
    ("page", "block"),
    [
        pytest.param(page, block, id=f"{page}:{block.line}")
        for page in ("docs/recipes.md", "docs/tutorial.md")
        for block in blocks_of(page)
        if block.language == "console"
    ],
)
def test_shell_sessions(page, block, tmp_path, monkeypatch):
    enter_folder_of(page, tmp_path, monkeypatch, block.line)
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.text, re.MULTILINE):
        script = f'tympan() {{ "$0" -m tympan "$@"; }}; {command}'
        done = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, encoding="utf-8", check=False)
        assert done.stdout + done.stderr == shown


@pytest.mark.once
@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", (ROOT / page).read_text(encoding="utf-8")))
    targets = re.findall(r"\]\(([^):#]+)[)#]", prose)
    assert [target for target in targets if not (ROOT / page).parent.joinpath(target).exists()] == []
