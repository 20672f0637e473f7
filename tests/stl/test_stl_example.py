import json
from pathlib import Path

import tympan

EXAMPLE = Path(__file__).parents[2] / "examples" / "stl"


def test_the_example_renders_to_the_file_beside_it():
    template = tympan.Environment(EXAMPLE, output="html5", autoescape="context").get_template("tickets.html.stl")
    data = json.loads((EXAMPLE / "tickets.json").read_text(encoding="utf-8"))
    assert template.render(data) == (EXAMPLE / "tickets.html").read_text(encoding="utf-8")
