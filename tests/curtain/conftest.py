import re

import pytest

import tympan

DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'


@pytest.fixture
def compile_curtain():
    """Compiles a template, after declaring the prefix `c` at the end of its first tag."""

    def compile_source(source, name="page.ct", **options):
        declared = re.sub(
            r"(<\w[^>]*?)(/?>)", r'\1 xmlns:c="http://curtain.sourceforge.net/NS/curtain"\2', source, count=1
        )
        return tympan.Environment(**options).from_string(declared, "curtain", name)

    return compile_source


@pytest.fixture
def render(compile_curtain):
    """Renders content as the second line of a root element, and gives that content's result."""

    def render_content(content, names=None, **options):
        text = compile_curtain(f"<r>\n{content}</r>", **options).render(names)
        return text.removeprefix(DECLARATION).removeprefix("<r>\n").removesuffix("</r>")

    return render_content
