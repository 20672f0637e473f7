"""What docs/jinja2.md says of Jinja2 is what Jinja2 does."""

import json
import re

import jinja2
import pytest
from test_docs import ROOT, blocks_of, enter_folder_of

import tympan

PAGE = "docs/jinja2.md"
BLOCKS = blocks_of(PAGE)
PHRASES = re.findall(r"^\| `(.*\{[{%#].*)` \| `(.*)` \|$", (ROOT / PAGE).read_text(encoding="utf-8"), re.MULTILINE)


def first_after(line, language):
    return next(block for block in BLOCKS if block.line > line and block.language == language)


@pytest.mark.parametrize(("theirs", "ours"), PHRASES, ids=range(len(PHRASES)))
def test_both_sides_of_a_row_agree(theirs, ours):
    names = json.loads([block for block in BLOCKS if block.language == "json"][1].text)
    expected = jinja2.Environment(autoescape=True).from_string(theirs.replace(r"\|", "|")).render(names)
    # The two spell an escaped quote differently.
    found = tympan.Environment(autoescape=True).from_string(ours, "cheetah").render(names).replace("&quot;", "&#34;")
    assert found == expected


@pytest.mark.once
@pytest.mark.parametrize("block", [b for b in BLOCKS if b.language == "jinja" and not b.options], ids=lambda b: b.line)
def test_a_whole_template_gives_the_output_shown(block, tmp_path, monkeypatch):
    enter_folder_of(PAGE, tmp_path, monkeypatch)
    names = json.loads(first_after(0, "json").text)
    found = jinja2.Environment(loader=jinja2.FileSystemLoader(tmp_path)).from_string(block.text).render(names)
    assert found.rstrip("\n") == first_after(block.line, "output").text.rstrip("\n")
