"""Each example renders to the file that is stored beside it."""

import json
import tomllib
from pathlib import Path

import pytest

import tympan

EXAMPLES = Path(__file__).parent.parent / "examples"
READERS = {".json": json.loads, ".toml": tomllib.loads}


@pytest.mark.parametrize(
    ("folder", "template", "data", "autoescape"),
    [("cheetah", "site.conf.tmpl", "site.toml", None), ("ptl", "report.html.ptl", "builds.json", "context")],
)
def test_example(folder, template, data, autoescape):
    folder = EXAMPLES / folder
    context = READERS[Path(data).suffix]((folder / data).read_text(encoding="utf-8"))
    expected = (folder / template).with_suffix("").read_text(encoding="utf-8")
    assert tympan.Environment(folder, autoescape=autoescape).get_template(template).render(context) == expected
