"""Each example renders to the file that is stored beside it."""

import json
import tomllib
from pathlib import Path

import pytest

import tympan

EXAMPLES = Path(__file__).parent.parent / "examples"
READERS = {".json": json.loads, ".toml": tomllib.loads}


@pytest.mark.parametrize(
    ("folder", "template", "data"),
    [("cheetah", "site.conf.tmpl", "site.toml"), ("ptl", "report.html.ptl", "builds.json")],
)
def test_example(folder, template, data):
    folder = EXAMPLES / folder
    context = READERS[Path(data).suffix]((folder / data).read_text(encoding="utf-8"))
    expected = (folder / template).with_suffix("").read_text(encoding="utf-8")
    assert tympan.Environment(folder).get_template(template).render(context) == expected
