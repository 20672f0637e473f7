import pytest

import tympan

ROOT = '<stl:block xmlns:stl="http://www.hforge.org/xml-namespaces/stl" xmlns="http://www.w3.org/1999/xhtml"\n>'


@pytest.fixture
def compile_stl():
    """Compiles content that starts at the second column of the second line, with the usual namespaces."""
    return lambda content, **options: tympan.Environment(**options).from_string(
        f"{ROOT}{content}</stl:block>", "stl", "page.stl"
    )
