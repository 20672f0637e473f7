import gc
import io
import traceback
import weakref

import pytest
from namespaces import PY, STL, C

import tympan

CHEETAH_LOOP = "#for $row in $rows\n<p>$row</p>\n#end for\n"
KID_LOOP = '<p py:for="row in rows">$row</p>'

SITES = {
    "ptl": {"main.ptl": "<? for row in rows ?><p><? row ?></p><? /for ?>"},
    "ptl continue": {"main.ptl": "<? for row in rows ?><p><? row ?></p><? continue ?><? /for ?>"},
    "ptl function": {
        "main.ptl": "<? block ?>\ndef cell(n):\n  if n:\n    return f'<p>{n}</p>'\n<? /block ?>"
        "<? for row in rows ?><? cell(row) ?><? /for ?>"
    },
    "stl": {"main.stl": f'<div {STL}><p stl:repeat="row rows">${{row}}</p></div>'},
    "cheetah": {"main.tmpl": CHEETAH_LOOP},
    "cheetah inner loop": {"main.tmpl": f"#for $once in 'a'\n{CHEETAH_LOOP}#end for\n"},
    "cheetah try": {"main.tmpl": f"#try\n{CHEETAH_LOOP}#except KeyError\n#end try\n"},
    "cheetah include": {"main.tmpl": "a\n#include 'part.tmpl'\nb", "part.tmpl": CHEETAH_LOOP},
    "cheetah block": {
        "main.tmpl": f"#extends frame\n#def body\n{CHEETAH_LOOP}#end def",
        "frame.tmpl": "[#block body##end block#]",
    },
    "cheetah writeBody": {"main.tmpl": f"#extends frame\n{CHEETAH_LOOP}", "frame.tmpl": "[$writeBody]"},
    "cheetah call": {"main.html.tmpl": f"#def body\n{CHEETAH_LOOP}#end def\n[$self.body()]"},
    "cheetah arguments": {
        "main.html.tmpl": f"#def table($rows, $title='')\n$title\n{CHEETAH_LOOP}#end def\n[$table($rows, title='<')]"
    },
    "cheetah choice": {"main.tmpl": f"#def body\n{CHEETAH_LOOP}#end def\n${{'' if not $rows else $body if 1 else 0}}"},
    "cheetah frame": {"main.tmpl": f"#if 0\n$figure.set_trace(1)\n#end if\n$len(locals())\n{CHEETAH_LOOP}"},
    "cheetah super": {
        "main.tmpl": "#extends frame\n#block body\nbefore\n#super\n#end block",
        "frame.tmpl": f"#block body\n{CHEETAH_LOOP}#end block",
    },
    "kid": {"main.kid": f"<div {PY}>\n{KID_LOOP}\n</div>"},
    "kid choice": {"main.kid": f'<div {PY}><b py:def="body()">{KID_LOOP}</b>${{body() if rows else 0}}</div>'},
    "kid generator": {"main.kid": f"<div {PY}>${{(str(row) + ' and more' for row in rows)}}</div>"},
    "kid match": {"main.kid": f"""<div {PY}><b py:match="item.tag == 'p'">${{item.text}}</b>{KID_LOOP}</div>"""},
    "kid layout": {
        "main.kid": f"""<a {PY} py:layout="'frame.kid'"><main py:def="body()">{KID_LOOP}</main></a>""",
        "frame.kid": f'<html {PY} xmlns="urn:other">${{body()}}</html>',
    },
    "curtain": {"main.ct": f'<div {C}><p c:loop="row rows" c:cont="row"/></div>'},
    "curtain macro": {
        "main.ct": f'<c:c {C} c:use="frame"><p c:fill="body" c:loop="row rows" c:cont="row"/></c:c>',
        "frame.ct": f'<html {C}><i c:slot="body"/></html>',
    },
}


class Rows:
    """Counts how many it has given."""

    def __init__(self, count):
        self.count = count
        self.given = 0

    def __len__(self):
        return self.count

    def __iter__(self):
        for number in range(1, self.count + 1):
            self.given = number
            yield number


@pytest.fixture(params=SITES)
def template(request, tmp_path):
    files = SITES[request.param]
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    environment = tympan.Environment([tmp_path])
    if "frame.ct" in files:
        environment.globals["frame"] = environment.get_template("frame.ct")
    return environment.get_template(next(iter(files)))


def test_the_chunks_are_the_whole_output(template):
    chunks = list(template.stream(rows=Rows(3000)))
    assert len(chunks) > 2
    assert all(type(chunk) is str and chunk for chunk in chunks)
    assert "".join(chunks) == template.render(rows=Rows(3000))


def test_data_is_read_only_as_chunks_are_asked_for(template):
    rows = Rows(100_000)
    stream = template.stream(rows=rows)
    assert rows.given == 0
    next(stream)
    assert 0 < rows.given < 200


def test_a_file_gets_text_long_before_the_data_ends(template):
    rows = Rows(30_000)
    progress = []

    class File(io.StringIO):
        def write(self, text):
            progress.extend([rows.given] if text else [])
            return super().write(text)

    file = File()
    template.render_to(file, rows=rows)
    assert progress[0] < 10_000
    assert file.getvalue() == template.render(rows=Rows(30_000))


def test_stopping_early_frees_the_data(template):
    rows = Rows(100_000)
    alive = weakref.ref(rows)
    stream = template.stream(rows=rows)
    next(stream)
    del rows, stream
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize("clause", ["finally", "except (KeyError, BaseException)", "except GeneratorExit"])
def test_closing_never_leaves_a_handler_half_run(clause):
    source = f"#try\n{CHEETAH_LOOP}#{clause}\n#for $n in range(9000)\n$n\n#end for\n$log.append(1)\n#end try"
    log = []
    stream = tympan.Environment().from_string(source, "cheetah").stream(rows=range(9000), log=log)
    next(stream)
    stream.close()
    assert log == ([1] if clause == "finally" else [])


def test_two_streams_of_one_template_take_turns(template):
    pairs = list(zip(template.stream(rows=Rows(2000)), template.stream(rows=Rows(2000)), strict=True))
    assert [first for first, _ in pairs] == [second for _, second in pairs]


def test_an_error_has_only_template_frames_at_their_lines():
    source = "#block outer\n#for $row in $rows\n$row\n${1 / (row - 900)}\n#end for\n#end block\n"
    template = tympan.Environment().from_string(source, "cheetah", name="t.tmpl")
    with pytest.raises(ZeroDivisionError) as caught:
        list(template.stream(rows=range(1000)))
    assert [frame.lineno for frame in traceback.extract_tb(caught.tb) if frame.filename == "t.tmpl"] == [1, 4]
    assert "t.tmpl:4:" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("cheetah", f"{CHEETAH_LOOP}#return 'instead'"),
        ("cheetah", f"#def body\n{CHEETAH_LOOP}#return 1\n#end def\n$body"),
        ("cheetah", f"#def body\n{CHEETAH_LOOP}#end def\n#filter WebSafe\n$body\n#end filter"),
        ("cheetah", f"#def body\n{CHEETAH_LOOP}$missing\n#end def\n[$!body]"),
        ("cheetah", f"#try\n{CHEETAH_LOOP}#except\n#end try"),
        ("cheetah", f"#capture text\n{CHEETAH_LOOP}#end capture\n$len($text)"),
        ("cheetah", "#def f($trans): a\n$f(None)$f(trans=None)"),
        ("cheetah", "#def f($a, *b, **c): $list($a) $b $c\n$f([1], 2, k=3)$f(n for n in 'ab')$f(*['c'], **{'d': 4})"),
        ("ptl", "<? try ?><? for row in rows ?><? row ?><? /for ?><? 1 / 0 ?><? except ?>lost<? /try ?>"),
        ("ptl", "<? for row in rows ?><? eval('row') ?><? /for ?>"),
        ("kid", f'<a {PY}><b py:for="row in rows">\n\n<c py:if="row % 2"/>\n</b>]]${{">"}}\n</a>'),
    ],
)
def test_text_that_may_be_taken_back_is_not_sent_early(dialect, source):
    template = tympan.Environment().from_string(source, dialect)
    file = io.StringIO()
    template.render_to(file, rows=range(9000))
    assert "".join(template.stream(rows=range(9000))) == file.getvalue() == template.render(rows=range(9000))


def test_endless_recursion_is_an_error():
    template = tympan.Environment().from_string(f'<a {PY}><b py:def="f()">${{f()}}</b>${{f()}}</a>', "kid")
    with pytest.raises(RecursionError):
        list(template.stream())
