"""Greenlets take turns on one thread and one stack, so nothing of a render or a compilation may belong to either."""

import gc
import sys

import greenlet
import pytest
from spellings import CHEETAH, DIALECTS, KID, PTL

import tympan

# greenlet copies whole stacks, with the guard zones in them.
pytestmark = pytest.mark.unsanitized


def wait(result=""):
    greenlet.getcurrent().parent.switch()
    return result


def interleaved(request, count=3):
    """What `request(n)` gives or raises for each n. All start before any ends, and they end in the same order."""
    results = {}

    def run(number):
        try:
            results[number] = request(number)
        except Exception as error:
            results[number] = error

    waiting = [greenlet.greenlet(lambda number=number: run(number)) for number in range(count)]
    while waiting := [each for each in waiting if not each.dead]:
        for each in waiting:
            each.switch()
        # It walks what waiting renders hold, while their part of the stack is copied away.
        gc.collect(0)
    return [results[number] for number in range(count)]


def fail(number):
    raise ValueError(number)


class Waiting:
    def __init__(self, text):
        self.text = text

    def __str__(self):
        return wait(self.text)

    def __enter__(self):
        wait()

    def __exit__(self, *_):
        wait()


class WaitsWhenFreed:
    def __del__(self):
        wait()


NAMES = {"wait": wait, "fail": fail, "Waiting": Waiting, "WaitsWhenFreed": WaitsWhenFreed, "sys": sys}
WAYS = {"render": lambda t, names: t.render(names), "stream": lambda t, names: "".join(t.stream(names))}
each_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


@each_way
@pytest.mark.parametrize("dialect", DIALECTS, ids=str)
def test_each_request_gets_its_own_text(dialect, way):
    template = dialect.compile(dialect.loop("x", "rows", f"<p {dialect.attribute('x')}>{dialect.value('x')}</p>"))
    rows = [[f"{word}{row}" * 100 for row in range(3)] for word in "aé語"]
    results = interleaved(lambda n: way(template, {"rows": list(map(Waiting, rows[n]))}))
    assert results == [template.render(rows=each) for each in rows]


@each_way
@pytest.mark.parametrize(
    ("dialect", "body"),
    [
        (CHEETAH, "#try#$fail($n)#except $wait(KeyError)#x#end try#"),
        (CHEETAH, "\n#try\n$fail($n)\n#except ValueError\n$wait()\n#raise\n#end try\n"),
        (CHEETAH, "\n#try\n$fail($n)\n#finally\n$wait()\n#end try\n"),
        (CHEETAH, "$max($WaitsWhenFreed(), $fail($n))"),
        (PTL, "<?try?><?fail(n)?><?except ValueError?><?wait()?><?raise?><?/try?>"),
        (PTL, "<?[(WaitsWhenFreed(), fail(n)) for each in 'a']?>"),
        (KID, "<?python\nwith Waiting(n): fail(n)\n?>"),
        (KID, """<i py:match="item.tag == 'b'">${wait()}${fail(n)}</i><b/>"""),
    ],
    ids=["class", "raise", "finally", "argument", "ptl", "comprehension", "with", "match"],
)
def test_each_request_gets_its_own_exception(dialect, body, way):
    template = dialect.compile(body)
    errors = interleaved(lambda n: way(template, {**NAMES, "n": n}))
    assert [(type(each), each.args, each.__context__) for each in errors] == [
        (ValueError, (n,), None) for n in range(3)
    ]


@each_way
def test_each_request_handles_its_own_exception(way):
    template = PTL.compile("<?try?><?fail(n)?><?except?><?wait()?><?sys.exception()?><?/try?> <?sys.exception()?>")
    assert interleaved(lambda n: way(template, {**NAMES, "n": n})) == [f"<div>{n} None</div>" for n in range(3)]


class TestCallDepth:
    @pytest.mark.parametrize("dialect", DIALECTS, ids=str)
    def test_requests_of_one_template(self, dialect):
        template = dialect.compile(dialect.value("x"))
        assert set(interleaved(lambda _: template.render(x=Waiting("a")), 500)) == {template.render(x="a")}

    def test_requests_that_call_one_instance(self):
        instances = []
        CHEETAH.compile("\n#def show($x): $x\n$keep($self)").render(keep=instances.append)
        assert interleaved(lambda n: instances[0].show(Waiting(str(n))), 500) == list(map(str, range(500)))

    def test_requests_that_call_one_library(self, write, tmp_path):
        write({"waiting_forms.kid": KID.document('<b py:def="show(x)">$x</b>')})
        source = "<?python import waiting_forms ?><p>${waiting_forms.show(x)}</p>"
        template = tympan.Environment(tmp_path).from_string(source, "kid")
        assert set(interleaved(lambda _: template.render(x=Waiting("a")), 500)) == {template.render(x="a")}

    def test_each_has_the_whole_depth_and_no_more(self):
        template = CHEETAH.compile(
            "\n#def down(n)\n#if $n\n$down($n - 1)\n#else\n$wait()\n#end if\n#end def\n$down($n)"
        )
        results = interleaved(lambda n: template.render(wait=wait, n=[390, 390, 410][n]))
        assert [isinstance(each, tympan.TemplateError) for each in results] == [False, False, True]
        assert results[0] == results[1] == template.render(wait=str, n=390)


def test_a_killed_request_runs_its_finally():
    ended = []
    template = CHEETAH.compile("\n#try\n$wait()\n#except Exception\n#pass\n#finally\n$end(1)\n#end try\n")
    request = greenlet.greenlet(template.render)
    request.switch(wait=wait, end=ended.append)
    request.throw()
    assert request.dead
    assert ended == [1]


def test_a_stream_moves_between_greenlets():
    template = KID.compile(KID.loop("x", "rows", "<p>$x</p>"))
    stream = template.stream(rows=range(2000))
    chunks = list(iter(lambda: greenlet.greenlet(next).switch(stream, None), None))
    assert len(chunks) > 3
    assert "".join(chunks) == template.render(rows=range(2000))


@pytest.mark.once
def test_each_compilation_has_its_own_budget():
    """Each spends most of the limit on code, and the first does half of that before the second starts."""
    macros = {"wait": lambda src, **_: wait(src), "spend": lambda src, **_: "##" + "a" * 4_000_000}
    environment = tympan.Environment(cheetah_settings={"macroDirectives": macros})
    sources = ["#spend: a\n#wait: a\n#spend: a\n$n", "#spend: a\n#spend: a\n#wait: a\n$n"]
    results = interleaved(lambda n: environment.from_string(sources[n], "cheetah").render(n=n)[-1], 2)
    assert results == ["0", "1"]
    with pytest.raises(tympan.TemplateSyntaxError, match="too much code"):
        environment.from_string("#spend: a\n" * 3, "cheetah")
