"""Each mistake is reported at its place, in the template's terms, with a hint where one is likely right."""

import os
import pickle
import traceback

import pytest

import tympan

CONTEXT = {"name": "n", "items": [1], "user": {"name": 1}}


@pytest.mark.parametrize(
    ("source", "place", "message", "hint"),
    [
        ("a\n  #if $name\nb", "2:3", "'#if' is never closed", "add '#end if'"),
        ("#if $name\n#endif", "1:1", "never closed", "'#endif' on line 2 is plain text: write '#end if'"),
        ("#if $name\n# end if", "1:1", "never closed", "'# end if' on line 2"),
        ("#if $name\n#fi", "1:1", "never closed", "'#fi' on line 2"),
        ("#defmacro m\n#enddefmacro", "1:1", "never closed", "write '#end defmacro'"),
        ("#for $i in $items\n#if $i\n#end for", "3:1", "does not close the '#if' of line 2", "must come first"),
        ("#for $i in $items\n#if $i\n#endif\n#end for", "4:1", "does not close", "'#endif' on line 3"),
        ("#if $name\n#end", "2:1", "'#end' does not close", "write '#end if'"),
        ("#block b\n#end def", "2:1", "does not close the '#block'", "write '#end block'"),
        ("#fro $i in $items\n#end for", "2:1", "closes nothing", "'#fro' on line 1 is plain text: write '#for'"),
        ("#if $name: a\n#end if", "2:1", "closes nothing", "text follows the colon"),
        ("#if $name: a\n#else\nb\n#end if", "2:1", "no directive to continue", "text follows the colon"),
        ("#if 1\n#else\n#elif 2\n#end if", "3:1", "'#elif' cannot follow the '#else' of line 2", ""),
        ("#if 1\n#except\n#end if", "2:1", "cannot follow the '#if'", ""),
        ("#if 1\n#else $name\n#end if", "2:7", "takes no expression", "'#elif'"),
        ("#try\n#end try", "1:1", "expected 'except' or 'finally'", ""),
        ("#if\n#end if", "1:1", "needs a condition", ""),
        ("#if $name then\n#end if", "1:11", "'then' needs", "leave 'then' out"),
        ("#if $name = 1\n#end if", "1:6", "'=='", ""),
        ("#if $name && $items\n#end if", "1:12", "invalid syntax", "'and'"),
        ("#if !$name\n#end if", "1:5", "'!'", "'not'"),
        ("#if ${name}\n#end if", "1:5", "cannot stand inside an expression", "write $name"),
        ("#for $i $items\n#end for", "1:1", "expected '#for $item in $items'", ""),
        ("#set $x", "1:7", "expected '=' and a value", ""),
        ("#set $class = 1", "1:7", "keyword", ""),
        ("é #set $x = 'a", "1:13", "string is never closed", ""),
        ("#set $x = [1, 2\ntext\nit's", "1:11", "'[' is never closed", ""),
        ("${name", "1:2", "'{' is never closed", ""),
        ("#def f($a=1, $b)\n#end def", "1:15", "default", ""),
        ("#break", "1:2", "outside loop", ""),
        ("#include <stdio.h>", "1:10", "invalid syntax", "write '\\#include'"),
        ("#set the value here", "1:6", "expected '='", "write '\\#set'"),
        ("#if you want, change this\n", "1:1", "never closed", "write '\\#if'"),
        ("#if ready and not done\n", "1:1", "never closed", "add '#end if'"),
        ("#attr $x = $name", "1:12", "cannot hold a placeholder", "'#set'"),
        ("\n#import absent_module", "2:2", "No module named 'absent_module'", ""),
        ("#extends grammar_bse", "1:10", "did you mean 'grammar_base.tmpl'?", ""),
        ("a\n#extends bool", "2:1", "cannot make the template's class", ""),
        ("#cache timer=x\n#end cache", "1:14", "expected an interval", ""),
        ("#compiler useFilters = Fals", "1:1", "'Fals' is not defined", ""),
        ("#compiler expressionFilterHooks = [id]", "1:1", "not supported", ""),
        ("<% if 1: %>a", "1:1", "never closed", "<% end %>"),
        ("<%= 1", "1:1", "never closed by '%>'", ""),
        ("#arg x", "1:1", "inside '#call'", ""),
        ("#compiler directiveStartToken = '%'\n%if 1\n%endif", "2:1", "'%if' is never closed", "write '%end if'"),
    ],
)
def test_compile_errors(folder, source, place, message, hint):
    with pytest.raises(tympan.TemplateSyntaxError) as caught:
        tympan.Environment(folder).from_string(source, "cheetah", "t.tmpl")
    error = pickle.loads(pickle.dumps(caught.value))
    assert f"{error.filename}:{error.lineno}:{error.offset}" == f"t.tmpl:{place}"
    assert message in error.msg
    assert hint in error.hint if hint else not error.hint


def test_the_whole_report(render):
    with pytest.raises(tympan.TemplateSyntaxError) as caught:
        render("<ul>\n  #for $item in $items\n  <li>$item\n  #endfor\n")
    assert str(caught.value) == (
        "t.tmpl:2:3: '#for' is never closed\n"
        "    2 |   #for $item in $items\n"
        "      |   ^^^^\n"
        "  hint: '#endfor' on line 4 is plain text: write '#end for'"
    )


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    ("source", "place", "parts"),
    [
        ("a\n b $nme", "2:4", ["NotFound: cannot find 'nme'", "   ^^^^\n", "did you mean 'name'?"]),
        ("$user.nme", "1:1", ["while searching for 'user.nme'", "did you mean 'name'?"]),
        ("#set $total = 1\n$totl", "2:1", ["did you mean 'total'?"]),
        ("\n#set $x = $items[3]", "2:11", ["IndexError"]),
        ("#set $x = name", "1:11", ["NameError", "'name' is in the context"]),
        ("#set $name += 'x'", "1:7", ["UnboundLocalError", "'name' is in the context"]),
        ("#set $x = 1\n#def f: $x\n$f", "2:9", ["'x' is a local of the caller", "called from t.tmpl:3:1"]),
        ("#def f($a): x\n$f", "2:1", ["missing 1 required positional argument: 'a'"]),
        ("#include 'prt.inc'", "1:1", ["no file 'prt.inc'", "did you mean 'part.inc'?"]),
        ("#include $items", "1:1", ["needs a file name, not list"]),
        ("#filter Websafe: a", "1:1", ["did you mean 'WebSafe'?"]),
        ("#errorCatcher Eco", "1:15", ["did you mean 'Echo'?"]),
        ("#defmacro m: $nme\n\n#m: a", "3:1", ["cannot find 'nme'"]),
    ],
)
def test_render_errors(render, source, place, parts):
    with pytest.raises(Exception) as caught:  # noqa: PT011 - the report names the type
        render(source, CONTEXT)
    (note,) = caught.value.__notes__
    assert note.startswith(f"t.tmpl:{place}: ")
    assert [part for part in parts if part not in note] == []


def test_a_traceback_has_a_frame_for_each_template_line(tmp_path, write):
    write(
        {
            "base.tmpl": "top\n#block body\n#end block\n",
            "page.tmpl": "#extends base\n#def body\n#for $i in [0]\n#include 'part.inc'\n#end for\n#end def\n",
            "part.inc": "\n\n${1 / 0}\n",
        }
    )
    with pytest.raises(ZeroDivisionError) as caught:
        tympan.Environment(tmp_path).get_template("page.tmpl").render()
    frames = traceback.extract_tb(caught.value.__traceback__)[1:]
    assert [(os.path.basename(frame.filename), frame.lineno, frame.line) for frame in frames] == [
        ("base.tmpl", 2, "#block body"),
        ("page.tmpl", 4, "#include 'part.inc'"),
        ("part.inc", 3, "${1 / 0}"),
    ]


@pytest.mark.parametrize("source", ["#extends broken", "#include 'broken.tmpl'"])
def test_a_fault_in_another_file_names_that_file(render, write, source):
    write({"broken.tmpl": "\n#if 1\n"})
    with pytest.raises(tympan.TemplateSyntaxError, match=r"broken\.tmpl:2:1: '#if' is never closed"):
        render(source)


def test_loading_warns_of_a_call_of_jquery():
    with pytest.warns(SyntaxWarning, match=r"jQuery's, write '\\\$' \[text-as-code\]") as caught:
        tympan.Environment().from_string('$("#a").0()\n$("#a").hide()', "cheetah")
    assert [each.lineno for each in caught] == [2]
