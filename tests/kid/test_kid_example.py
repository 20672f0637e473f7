import json
from pathlib import Path

import tympan

FOLDER = Path(__file__).parents[2] / "examples" / "kid"


def test_the_example_renders_to_the_file_beside_it():
    context = json.loads((FOLDER / "loans.json").read_text(encoding="utf-8"))
    template = tympan.Environment(FOLDER, output="html5", autoescape="context").get_template("loans.html.kid")
    assert template.render(context) == (FOLDER / "loans.html").read_text(encoding="utf-8")
