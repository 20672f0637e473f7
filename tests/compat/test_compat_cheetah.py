"""The `Cheetah` package, used as applications use it."""

import gc
import importlib
import io
import os
import pickle
import sys
import traceback
import types
from collections import UserDict
from pathlib import Path

import pytest

import tympan


def test_sources(Template, write):
    write({"a.html.tmpl": "é\r\n$x", "old.tmpl": "é\n$x".encode("latin-1")})
    with open("a.html.tmpl", encoding="utf-8") as text, open("a.html.tmpl", "rb") as binary:
        for file in ["a.html.tmpl", Path("a.html.tmpl"), text, binary, io.StringIO("é\n$x")]:
            assert Template(file=file, searchList=[{"x": "<"}]).respond() == "é\n<"
    assert str(Template("é\r\n$x", {"x": 1})) == "é\r\n1"
    assert str(Template(file="old.tmpl", searchList=UserDict(x=1), compilerSettings={"encoding": "latin-1"})) == "é\n1"


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"source": "a", "file": "b"}, TypeError),
        ({"source": 1}, TypeError),
        ({"file": 1}, TypeError),
        ({"file": "absent.tmpl"}, FileNotFoundError),
        ({"source": "a", "searchList": [], "namespaces": []}, TypeError),
        ({"source": "a", "filter": "Absent"}, tympan.TemplateError),
        ({"source": "#import absent_module"}, ModuleNotFoundError),
        ({"source": "#extends absent_module"}, ModuleNotFoundError),
        ({"source": "#attr $x = 1 / 0"}, ZeroDivisionError),
        ({"source": "a", "compilerSettings": {"expressionFilterHooks": [id]}}, tympan.TemplateError),
    ],
)
def test_refusals(Template, arguments, error):
    with pytest.raises(error):
        Template(**arguments)


def test_the_search_list_is_live_and_the_instance_is_in_it(Template):
    template = Template("$a $b $m(1)\n#def m($n): <$n>", searchList=[{"a": "context"}])
    template.searchList().append(types.SimpleNamespace(b=2))
    assert str(template) == "context 2 <1>\n"
    template.a = "own"
    assert (str(template), template.m(3), template.getVar("b")) == ("own 2 <1>\n", "<3>", 2)


def test_settings_stop_at_an_include(Template, write):
    write({"part.tmpl": "#if $name\n$name#end if"})
    settings = {"directiveStartToken": "<!--#", "directiveEndToken": "#-->", "prioritizeSearchListOverSelf": True}
    source = "<!--#set global $name = 'global'#--><!--#attr $b = 0#-->$b #if <!--#include 'part.tmpl'#-->"
    assert Template(source, searchList=[{"name": "context", "b": 1}], compilerSettings=settings).respond() == (
        "1 #if context"
    )


def test_a_filter_from_a_library_reaches_includes(Template):
    from Cheetah.Filters import Filter, WebSafe

    class Spelled(Filter):
        def filter(self, val, **kw):
            return f"{kw['rawExpr']}={super().filter(val)}"

    source = "$x #include source='${x}'"
    library = types.SimpleNamespace(Spelled=Spelled)
    assert str(Template(source, {"x": "<"}, filter="Spelled", filtersLib=library)) == "$x=< ${x}=<"
    assert str(Template(source, {"x": "<"}, filter=WebSafe)) == "&lt; &lt;"


def test_classes_added_to_the_libraries_are_found(Template, monkeypatch):
    from Cheetah import ErrorCatchers, Filters

    monkeypatch.setattr(Filters, "Mine", Filters.WebSafe, raising=False)
    monkeypatch.setattr(ErrorCatchers, "Mine", ErrorCatchers.Echo, raising=False)
    assert str(Template("#errorCatcher Mine\n#filter Mine: $x('<')")) == "$x('&lt;')"


def test_a_transaction_collects_the_output(Template):
    from Cheetah.DummyTransaction import DummyTransaction

    transaction = DummyTransaction()
    assert Template("a#block b: $x", {"x": 1}).respond(trans=transaction) == ""
    assert transaction.response().getvalue() == "a1"


def test_a_python_subclass_keeps_its_members(Template, write):
    class Page(Template):
        def greeting(self):
            return "hi"

    write({"layout.tmpl": "[$writeBody]"})
    for source, expected in [("$greeting", "hi"), ("#extends layout\n$greeting", "[hi]")]:
        page = Page(source)
        assert (str(page), isinstance(page, Page)) == (expected, True)


def test_compile(Template):
    base = Template.compile("[$title]\n#def title: base", className="Base", moduleName="os")
    child = base.subclass("#implements other\n#def title: $word", moduleGlobals={"word": "child"})
    assert (base.__name__, base.__module__, sys.modules["os"]) == ("Base", "os", os)
    assert str(child()) == "[child]\n"
    assert str(Template.compile("$x $y", baseclass=dict)({"x": 1}, searchList=[{"y": 2}])) == "1 2"
    assert Template.compile("a", mainMethodName="page")().page() == "a"


def test_preprocessors(Template):
    steps = [lambda source, file: (source + "!", file), {"tokens": "@ %", "searchList": [{"x": "$y"}]}]
    assert str(Template.compile("%if @x: @x $y", preprocessors=steps)(searchList=[{"y": 1}])) == "1 1!"


def test_macros_from_the_application(Template):
    settings = {"macroDirectives": {"times": lambda src, n=1: src * n}}
    assert str(Template("#times n=2: $x", {"x": 1}, compilerSettings=settings)) == "11"


def test_includes_compile_through_an_override(Template):
    class Host(Template):
        @classmethod
        def compile(cls, *arguments, **keywords):
            def fetch(source, file):
                return (f"no {os.path.basename(file)}" if source is None else source.replace("::", "$")), None

            return super().compile(*arguments, preprocessors=[fetch], **keywords)

    borrowed = Template.compile("#def snippet($text)\n#include source=$text\n#end def")
    page = Host.compile("::x #include 'absent'", baseclass=Host)(searchList=[{"x": 1}])
    assert str(page) == "1 no absent"
    text = "#def m: from the part\n::x"
    assert borrowed.snippet(page, text) == "1"
    page.searchList().extend(page._CHEETAH__cheetahIncludes[text].searchList())
    assert page.getVar("m") == "from the part"


def test_cached_regions_last_as_long_as_the_instance(Template):
    names = {"x": 1}
    template = Template("#cache id='c': $x\n$*x", names)
    assert str(template) == "1\n1"
    names["x"] = 2
    assert str(template) == "1\n1"
    template.refreshCache("c")
    assert str(template) == "2\n1"
    template.refreshCache()
    assert str(template) == "2\n2"


def test_the_compile_cache(Template, write):
    assert Template.compile("$x") is Template.compile("$x")
    assert Template.compile("$x") is not Template.compile("$x", useCache=False)
    assert Template.compile("$x") is not Template.compile("$x", compilerSettings={"useAutocalling": False})
    assert [str(Template.compile("$x", moduleGlobals={"x": x})()) for x in (1, True, [1])] == ["1", "True", "[1]"]
    write({"page.tmpl": "#extends layout", "layout.tmpl": "old"})
    assert str(Template(file="page.tmpl")) == "old"
    write({"layout.tmpl": "newer"})
    assert str(Template(file="page.tmpl")) == "newer"


@pytest.mark.once
@pytest.mark.parametrize(("source", "most_kept"), [("#include 'part.inc'", 3), ("#include source=$text", 500)])
def test_caches_are_bounded(Template, write, source, most_kept):
    def alive():
        gc.collect()
        return len(Template.__subclasses__()) + len(sys.modules)

    before = alive()
    for number in range(1000):
        write({"part.inc": f"{number}"})
        assert str(Template(source, {"text": f"{number}"})) == f"{number}"
    assert alive() - before <= most_kept


@pytest.mark.parametrize("source", ["\n#if 1", "\n#set $x = = 1", "#include source='\\n#if 1'"])
def test_parse_errors(Template, source):
    from Cheetah.Parser import ParseError

    with pytest.raises(ParseError) as caught:
        str(Template(source))
    assert pickle.loads(pickle.dumps(caught.value)).lineno == 2
    assert isinstance(caught.value, tympan.TemplateSyntaxError)


@pytest.mark.parametrize("call", [str, lambda template: template.respond(), lambda template: template.m()])
def test_a_failure_names_the_templates_line(Template, call):
    from Cheetah.NameMapper import NotFound

    with pytest.raises(NotFound) as caught:
        call(Template("$m\n#def m\n  $nme\n#end def", {"name": 1}))
    (note,) = caught.value.__notes__
    assert note.startswith("<cheetah template>:3:3: NotFound: cannot find 'nme'")
    assert "did you mean 'name'?" in note
    assert traceback.extract_tb(caught.value.__traceback__)[-1].line == "$nme"


def test_an_error_catcher_for_the_whole_template(Template):
    template = Template("$x", errorCatcher="ListErrors", compilerSettings={"useErrorCatcher": True})
    assert str(template) == "$x"
    assert [error["lineCol"] for error in template.errorCatcher().listErrors()] == [(1, 1)]


def test_name_mapper(installed):
    from Cheetah import NameMapper

    data = {"a": {"f": lambda: "called"}}
    assert NameMapper.valueForName(data, "a.f", True) == NameMapper.valueFromFrame("data.a.f", True) == "called"
    assert NameMapper.valueFromSearchList(iter([{}, data]), "a") is NameMapper.valueForKey(data, "a")
    assert NameMapper.valueFromFrameOrSearchList([{"data": 1}], "data") is data
    assert (NameMapper.hasName(data, "a.f"), NameMapper.hasKey(data, "b")) == (True, False)


def test_python2_syntax_gives_the_meaning_that_futurize_would(Template):
    assert str(Template("${3 / 2}")) == "1.5"
    source = "#if 1 <> 2: ${3 / 2} ${round(2.5)} #echo filter(None, 'a'), map(max, 'ab', 'c')"
    assert str(Template(source)) == "1 2 (['a'], ['c'])"


def test_a_hint_names_no_option_that_the_drop_in_lacks(Template):
    with pytest.raises(NameError) as caught:
        str(Template("#echo xrange(2)"))
    assert caught.value.__notes__[0].endswith("hint: if this is Python 2's 'xrange', rewrite it")


def converted(Template, source, code, edits):
    """What Galaxy does with a tool that failed, with replacements for its fixers."""
    from Cheetah.Compiler import Compiler

    head, mark, listing = code.partition("Nothing calls these functions.")
    for old, new in edits.items():
        listing = listing.replace(old, new)

    class Converted(Compiler):
        def getModuleCode(self):
            return f"from operator import floordiv\n{head}{mark}{listing}"

    return str(Template.compile(source, compilerClass=Converted)(searchList={"n": 7, "floordiv": None, "izip": "own"}))


def test_edits_to_the_modules_python_take_effect(Template):
    source = (
        "#import itertools\n#for $a, b in itertools.izip('é', [$n])\n$a$b $izip 'itertools.izip'\n#end for\n"
        "#if $n then abs(-1) else 0\n${abs(0)}${n + abs(-3)} $dict($k=abs(-2)) ${7 / 2}"
    )
    code = Template.compile(source)._CHEETAH_generatedModuleCode
    edits = {"itertools.izip": "zip", "abs(": "int(", "7 / 2": "floordiv(7, 2)"}
    assert converted(Template, source, code, edits) == "é7 own 'itertools.izip'\n-104 {'k': -2} 3"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("#if(abs(-1) < 0): yes", "yes"),
        ("#if 0\n#else if abs(-1) < 0\nyes#end if", "yes"),
        ("#if 'a then b' and abs(-1) < 0 then abs(-2) else 0", "-2"),
        ("#for a in [abs(-1) for b in 'c']: $a", "-1"),
        ("#set $a = abs(-1); b = 2\n$a", "-1"),
        ("#attr size = abs(-1)\n$size", "-1"),
        ("#def f\n#return abs(-1)\n#end def\n$f", "-1"),
    ],
)
def test_edits_reach_the_expression_of_each_directive(Template, source, expected):
    code = Template.compile(source)._CHEETAH_generatedModuleCode
    assert converted(Template, source, code, {"abs(": "int("}) == expected


def test_an_old_import_beside_old_syntax_asks_for_conversion(Template):
    from Cheetah.Parser import ParseError

    source = "#import StringIO\n#if 1 <> 2: #echo StringIO.StringIO('x').read()"
    with pytest.raises(ParseError, match="StringIO"):
        Template.compile(source)
    code = Template.compile(source, returnAClass=False).decode()
    assert converted(Template, source, code, {"import StringIO": "import io", "StringIO.S": "io.S"}) == "x"


def test_import_hooks(installed, write, tmp_path):
    from Cheetah import ImportHooks

    write({"shop/__init__.py": "", "shop/page.tmpl": "#extends frame\nbody", "frame.tmpl": "[$writeBody]"})
    write({"later.tmpl": "", "stale.py": "stale = None", "stale.tmpl": "fresh"})
    os.utime("stale.py", (0, 0))
    ImportHooks.install()
    page = importlib.import_module("shop.page").page
    assert (str(page()), issubclass(page, sys.modules["frame"].frame)) == ("[body]", True)
    assert str(importlib.import_module("stale").stale()) == "fresh"
    assert not (tmp_path / "frame.py").exists()
    ImportHooks.uninstall()
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("later")


def test_load_template(installed, write):
    from Cheetah.LoadTemplate import loadTemplateClass

    write({"d/page.tmpl": "#extends frame\nbody", "d/frame.tmpl": "[$writeBody]", "d/os.tmpl": "text"})
    assert str(loadTemplateClass("d/page.tmpl")()) == str(loadTemplateClass("d/page")()) == "[body]"
    assert (str(loadTemplateClass("d/os")()), sys.modules["os"]) == ("text", os)
    with pytest.raises(ImportError):
        loadTemplateClass("d/absent")
