"""`render`, `render_to`, `stream` and `fragment` agree on text, exception and traceback."""

import dataclasses
import io
import sys
import traceback

import pytest
from namespaces import PY

import tympan


def written(template, **names):
    file = io.StringIO()
    template.render_to(file, **names)
    return file.getvalue()


WAYS = {
    "render": lambda template, **names: template.render(**names),
    "render_to": written,
    "stream": lambda template, **names: "".join(template.stream(**names)),
    "fragment": lambda template, **names: template.fragment(**names).__html__(),
}


@pytest.fixture(params=WAYS)
def run(request, tmp_path):
    def run_source(source, dialect="cheetah", **names):
        return WAYS[request.param](tympan.Environment(tmp_path).from_string(source, dialect), **names)

    return run_source


@pytest.mark.parametrize("call", ["$part", "#block outer\n$part\n#end block", "#include 'calls.inc'"])
def test_a_method_that_fails_leaves_no_text(run, write, call):
    write({"calls.inc": "$part"})
    part = "#def part\n#for n in range(3000)\nhalf done\n#end for\n${1 // 0}\n#end def\n"
    assert run(f"{part}#try\n{call}\n#except ZeroDivisionError\nno\n#end try\n") == "no\n"


@pytest.mark.parametrize(
    ("source", "dialect"),
    [("$refuse()", "cheetah"), ("<? stmt import os ?><? refuse() ?>", "ptl"), ("<a>${refuse()}</a>", "kid")],
)
def test_an_exception_that_takes_no_attributes_keeps_its_type(run, source, dialect):
    @dataclasses.dataclass(frozen=True)
    class FrozenError(Exception):
        reason: str

    def refuse():
        raise FrozenError("no")

    with pytest.raises(FrozenError):
        run(source, dialect, refuse=refuse)


def test_a_template_catches_stop_iteration_from_its_own_block(run):
    block = "#block rows\n#while True\n$next($letters)\n#end while\n#end block\n"
    assert run(f"#try\n{block}#except StopIteration\nend\n#end try\n", letters=iter("xy")) == "x\ny\nend\n"


def test_a_handler_sees_the_line_that_failed(run):
    source = "#try\n\n${1 // 0}\n#except ZeroDivisionError\n$line()#slurp\n#end try\n"
    assert run(source, line=lambda: sys.exception().__traceback__.tb_lineno) == "\n3"


@pytest.mark.parametrize("shown", ["${f'{total:d}'}", "${[total for _ in 'a']}", "${(lambda: total)()}"])
def test_a_global_has_one_value_in_every_kind_of_expression(run, shown):
    assert "<a>6</a>" in run(f"<?python total = 1 ?><a><?python\nglobal total\ntotal += 5\n?>{shown}</a>", "kid")


def test_namesakes_in_one_traceback_each_show_their_own_line(run):
    environment = tympan.Environment()
    inner = environment.from_string("third ${1 // 0}", "cheetah")
    middle = environment.from_string("second $inner.render()", "cheetah")
    with pytest.raises(ZeroDivisionError) as caught:
        run("first $middle.render(inner=$inner)", inner=inner, middle=middle)
    entries = [each for each in traceback.extract_tb(caught.tb) if each.filename.startswith("<cheetah template>")]
    assert [each.line.split()[0] for each in entries] == ["first", "second", "third"]
    assert caught.value.__notes__[0].endswith("called from <cheetah template>:1:7")


def test_a_match_reads_text_that_is_marked_as_safe(run):
    class Safe(str):
        __slots__ = ()

        def __html__(self):
            return self

    source = f"<a {PY}><b py:match=\"item.tag == 'c'\">$item.text ${{item.findtext('d')}}</b><c>$x<d>$x</d></c></a>"
    assert "<b>tea tea</b>" in run(source, "kid", x=Safe("tea"))


def test_a_pages_match_comes_before_its_layouts(run, write):
    write({"frame.kid": f"<a {PY}><i py:match=\"item.tag == 'gap'\">stock</i><gap/></a>"})
    page = f"<a {PY} py:layout=\"'frame.kid'\"><b py:match=\"item.tag == 'gap'\">own</b></a>"
    assert "<a><b>own</b></a>" in run(page, "kid")


@pytest.mark.parametrize("region", ["cache", "capture text", "call str"])
def test_a_stream_goes_on_in_chunks_after_a_failure_in_held_text(region):
    held = f"#{region}\n${{1 // 0}}\n#end {region.split()[0]}\n"
    source = f"#try\n{held}#except ZeroDivisionError\n#end try\n#for n in range(50000)\n$n\n#end for\n"
    assert max(map(len, tympan.Environment().from_string(source, "cheetah").stream())) < 50000


@pytest.mark.parametrize("dialect", ["cheetah", "ptl", "kid"])
def test_a_warning_names_the_template_and_its_line(dialect):
    test = {"cheetah": "#echo x is 1#", "ptl": "<? x is 1 ?>", "kid": "${x is 1}"}[dialect]
    with pytest.warns(SyntaxWarning) as caught:
        tympan.Environment().from_string(f"<a>\n\n{test}</a>", dialect, "page")
    assert {(each.filename, each.lineno) for each in caught} == {("page", 3)}


@pytest.mark.parametrize("header", ["for n in $numbers", "while $more", "if $more", "repeat $count"])
def test_a_name_set_in_a_block_that_may_not_run_is_still_a_variable(header):
    source = f"#{header}\n#set last = 1\n#end {header.split()[0]}\n$last"
    assert "last" in tympan.Environment().from_string(source, "cheetah").variables()


@pytest.mark.parametrize("body", ['<i py:for="apply in [find]">${apply(item)}</i>', "<i>${len(item)}</i>"])
def test_a_function_with_a_usual_name_still_gets_the_whole_element(run, body):
    def find(element):
        return element.findtext("d")

    source = f"<a {PY}><b py:match=\"item.tag == 'c'\">{body}</b><c><d>tea</d></c></a>"
    assert "<i>tea</i>" in run(source, "kid", find=find, len=find)


@pytest.mark.parametrize("default", ["lambda a, **k: a", "lambda a, trans=0: a", "lambda a=1, *b: a"])
def test_a_lambdas_parameters_are_not_its_methods(run, default):
    assert run(f"#def f(g={default})\n${{g(2)}}\n#end def\n#silent self.f(trans=trans)") == "2\n"
