import pytest
from kid_grammar import KID

import tympan


def whole(source):
    """`KID` in a source stands for the declaration. A source without it goes into a root that has it."""
    return source.replace("KID", KID) if "KID" in source else f"<r {KID}>{source}</r>"


@pytest.fixture
def write(write):
    return lambda files: write({name: whole(text) if name.endswith(".kid") else text for name, text in files.items()})


@pytest.fixture
def load(tmp_path):
    return lambda source, **options: tympan.Environment(tmp_path, **options).from_string(whole(source), "kid", "t.kid")


@pytest.fixture
def render(load):
    """Gives the output without its prolog, and without the root if that was added."""

    def render_source(source, context=None, **options):
        text = load(source, **options).render(context).partition("\n")[2]
        return text if "KID" in source else text.removeprefix("<r>").removesuffix("</r>").removeprefix("<r />")

    return render_source
