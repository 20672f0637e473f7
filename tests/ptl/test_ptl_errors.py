import traceback

import pytest

import tympan


def compiled(source):
    return tympan.Environment().from_string(source, "ptl", "page.ptl")


@pytest.mark.parametrize(
    ("source", "line", "words"),
    [
        ("a\n<??>", 2, "empty directive"),
        ("a\n<?ptl ?>", 2, "empty directive"),
        ("a\n<? b\n\n", 2, "never closed"),
        ("a\n<? b >\n<? c ?>", 2, "never closed"),
        ("a\n<? 'b ?>\n' ?>", 2, "never closed"),
        ("\n<?xml version='1.0'?>", 2, "XML declaration"),
        ("\n<? a = 1 ?>", 2, "stmt"),
        ("<? if 0 ?>\n<? 1 + ?><? /if ?>", 2, "invalid syntax"),
        ("\n<? (1,\n 2 +* 3) ?>", 2, "invalid syntax"),
        ('\n<? expr "1 +" ?>', 2, "invalid syntax"),
        ("\n<? stmt a = 1\nb = 2 ?>", 2, "one line"),
        ("\n<? stmt if a: b ?>", 2, "simple statements"),
        ("\n<? stmt return ?>", 2, "outside function"),
        ("<? block ?>\nif a:\n  def f(): return 1\n  return 2\n<? /block ?>", 4, "outside function"),
        ("\n<? print a=1 ?>", 2, "invalid syntax"),
        ("\n<? import ?>", 2, "import|invalid syntax"),
        ("\n<? raise A, b, c ?>", 2, "at most one value"),
        ("\n<? for a in b: ?><? /for ?>", 2, "no colon"),
        ("\n<? for a ?>\n<? /for ?>", 2, "invalid syntax|expected"),
        ("\n<? if ?>\n<? /if ?>", 2, "needs an argument"),
        ("<? if a ?>\n<? elif b c ?>\n<? /if ?>", 2, "invalid syntax"),
        ("<? if a ?>\n<? else if b ?>\n<? /if ?>", 2, "elif"),
        ("\n<? try a ?><? except ?><? /try ?>", 2, "no argument"),
        ("<? while a ?>\n<? break 2 ?><? /while ?>", 2, "no argument"),
        ("\n<? /for ?>", 2, "closes nothing"),
        ("\n<? /block ?>", 2, "closes nothing"),
        ("<? for a in b ?>\n<? /while ?>", 2, "cannot close 'for'"),
        ("\n<? if a ?>\n<? for b in c ?><? /for ?>\n", 2, "'if' is never closed"),
        ("\n<? else ?>", 2, "no statement"),
        ("<? for a in b ?>\n<? else ?><? /for ?>", 2, "cannot follow 'for'"),
        ("<? while a ?>\n<? else ?><? /while ?>", 2, "cannot follow 'while'"),
        ("<? if a ?><? else ?>\n<? else ?><? /if ?>", 2, "cannot follow 'else'"),
        ("<? if a ?>\n<? except ?><? /if ?>", 2, "cannot follow 'if'"),
        ("<? try ?>\n<? else ?><? /try ?>", 2, "cannot follow 'try'"),
        ("<? try ?><? except ?><? else ?>\n<? except ?><? /try ?>", 2, "cannot follow 'else'"),
        ("<? try ?>\n<? except E, 1 ?><? /try ?>", 2, "expected a name"),
        ("\n<? try ?>\n<? /try ?>", 2, "at least one 'except'"),
        ("<? for a in b ?><? /for ?>\n<? break ?>", 2, "outside a loop"),
        ("<? if a ?>\n<? continue ?><? /if ?>", 2, "outside a loop"),
        ("\n<? block ?> a = 1\n<? /block ?>", 2, "next line"),
        ("\n<? block ?>\na = 1 <? /block ?>", 2, "never closed"),
        ("<? block ?>\n a = 1\n\n b = = 2\n<? /block ?>", 4, "invalid syntax"),
        ("<? block ?>\n a = 1\n   b = 2\n<? /block ?>", 3, "indent"),
        ("<? block ?>\n a = 1\n if a:\n<? /block ?>\ntext", 3, "indented block"),
        ("<? block ?>\n try: a\n<? /block ?>\ntext", 2, "except"),
        ("<? block ?>\n if a:\n b\n<? /block ?>", 3, "indented block"),
        ("<? block ?>\n   a = 1\n b = 2\n<? /block ?>", 3, "indent"),
        ("<? if a ?><? /if ?><? block ?>\nelse:\n  b\n<? /block ?>", 2, "no statement"),
    ],
)
def test_syntax_errors(source, line, words):
    with pytest.raises(tympan.TemplateSyntaxError) as caught:
        compiled(source)
    error = caught.value
    assert (error.filename, error.lineno) == ("page.ptl", line)
    assert any(each in error.msg + error.hint for each in words.split("|"))


@pytest.mark.parametrize(
    ("source", "kind", "line"),
    [
        ("a\r\nb\r<? nobody ?>", NameError, 3),
        ("\n<? (1,\n 1 / 0) ?>", ZeroDivisionError, 2),
        ("\n<?\n\n nobody ?>", NameError, 2),
        ('\n<? expr "[][0]" ?>', IndexError, 2),
        ("\n<? for a in 1 ?>\n<? /for ?>", TypeError, 2),
        ("\n<? for a, b in ['xy', 'z'] ?>\n<? a ?>\n<? /for ?>", ValueError, 2),
        ("<? stmt a = [1] ?>\n<? while a[0] ?>\n<? stmt a.pop() ?>\n<? /while ?>", IndexError, 2),
        ("<? if 0 ?>\n\n<? elif nobody ?>\n<? /if ?>", NameError, 3),
        ("\n<? print nobody ?>", NameError, 2),
        ("\n<? import no_such_module ?>", ImportError, 2),
        ("<? try ?>\n<? raise KeyError ?>\n<? except OSError ?><? /try ?>", KeyError, 2),
        ("<? try ?><? try ?>\n<? {}[0] ?>\n<? except OSError ?><? /try ?><? except OSError ?><? /try ?>", KeyError, 2),
        ("<? try ?><? 1/0 ?>\n<? except Nobody ?>\n<? /try ?>", NameError, 2),
        ("<? block ?>\na = 1\nb = (a,\n  a / 0)\n<? /block ?>", ZeroDivisionError, 4),
        ("<? block ?>\ndef f():\n  return {}[0]\n<? /block ?>\n<? f() ?>", KeyError, 3),
    ],
)
def test_render_errors(source, kind, line):
    template = compiled(source)
    with pytest.raises(kind) as caught:
        template.render()
    last = traceback.extract_tb(caught.tb)[-1]
    assert (last.filename, last.lineno) == ("page.ptl", line)
