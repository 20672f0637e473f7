import io
import pickle

import pytest

import tympan

FILES = {
    "part.tmpl": "a:\n  $v\n\nb: 1\n",
    "outer.tmpl": "  #include 'part.tmpl'\nc: 2\n",
    "empty.tmpl": "",
    "lone.tmpl": "$v\n",
    "bad.tmpl": "x\n$missing",
}


@pytest.fixture
def render(tmp_path, write):
    write(FILES)

    def render(source, dialect="cheetah", autoescape=None, v="1\n2"):
        template = tympan.Environment(tmp_path, keep_indent=True, autoescape=autoescape).from_string(source, dialect)
        text, file = template.render(v=v), io.StringIO()
        template.render_to(file, v=v)
        assert text == file.getvalue() == "".join(template.stream(v=v))
        assert text == pickle.loads(pickle.dumps(template)).render(v=v)
        return text

    return render


@pytest.mark.parametrize("autoescape", [False, True, "context"])
@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("k:\n \t$v\nend", "k:\n \t1\n \t2\nend"),
        ("  k: $v", "  k: 1\n2"),
        ("  $v$v", "  1\n  21\n2"),
        ("  #if 1#$v#end if#", "  1\n  2"),
        ("  ${''}$v", "  1\n  2"),
        ("  $*v", "  1\n  2"),
        ("  #echo $v\n", "  1\n  2"),
        ("  #include 'part.tmpl'\nend", "  a:\n    1\n    2\n\n  b: 1\nend"),
        ("  #include 'part.tmpl'#end", "  a:\n    1\n    2\n\n  b: 1\nend"),
        (" #include 'outer.tmpl'\n", "   a:\n     1\n     2\n\n   b: 1\n c: 2\n"),
        ("  #include raw 'part.tmpl'\n", "  a:\n    $v\n\n  b: 1\n"),
        ("  #include 'empty.tmpl'\nend", "end"),
        ("  #include 'lone.tmpl'#", "  1\n  2\n"),
        ("k: #include 'lone.tmpl'#", "k: 1\n2\n"),
        ("#def f\n$v\n $v\n#end def\n  $f()", "  1\n  2\n   1\n   2\n"),
        ("#try\n  #include 'bad.tmpl'\n#except Exception\n $v\n#end try\n", "  x\n 1\n 2\n"),
    ],
)
def test_cheetah(render, source, expected, autoescape):
    assert render(source, autoescape=autoescape) == expected


def test_ptl(render):
    assert render("k:\n  <? v ?>\n <? try ?><? v ?><? except ?><? /try ?>", "ptl") == "k:\n  1\n  2\n 1\n 2"
    assert render("  <? v ?>.", "ptl", v="é\r\n\r\n😀\n") == "  é\r\n\r\n  😀\n."


def test_chunk_may_end_inside_the_indentation(render):
    source = "#for i in range(700)\n#for j in range(i % 7 + 1)# #end for#$v\n#end for\n"
    assert render(source) == "".join(f"{' ' * (i % 7 + 1)}{line}\n" for i in range(700) for line in "12")


@pytest.mark.parametrize(("mode", "written"), [("shell", "'1\n2'"), ("csv", '"1\n2"'), ("json", '"1\\n2"')])
def test_quoted_value_keeps_its_lines(render, mode, written):
    assert render("  #include 'part.tmpl'\n", autoescape=mode) == f"  a:\n    {written}\n\n  b: 1\n"


def test_it_is_off_by_default():
    assert tympan.Environment().from_string("  $v", "cheetah").render(v="1\n2") == "  1\n2"
