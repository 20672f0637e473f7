"""The members that hosts call and override. Where CT3 is installed, it must give each expected value too."""

import builtins
import errno
import gc
import importlib
import os
import pickle
import sys
import time
import types
import weakref

import pytest

import tympan


@pytest.fixture(params=["Tympan", "CT3"])
def Cheetah(request, tmp_path, monkeypatch):
    if request.param == "Tympan":
        request.getfixturevalue("installed")
    # CT3's command replaces this function.
    monkeypatch.setattr(builtins, "__import__", builtins.__import__)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    pytest.importorskip("Cheetah.CheetahWrapper")
    return sys.modules["Cheetah"]


def test_compile_as_an_instance_method(Cheetah, write):
    class Page(Cheetah.Template.Template):
        _CHEETAH_compilerSettings = types.MappingProxyType({"cheetahVarStartToken": "@"})

        def compile(self, source, file, **keywords):
            self.seen = file, sorted(keywords)
            return super().compile(source, file, **keywords | {"compilerSettings": dict(keywords["compilerSettings"])})

    write({"page.tmpl": "@x $x #include 'part.inc'", "part.inc": "@x $x"})
    page = Page(file="page.tmpl", searchList={"x": 1})
    assert str(page) == "1 $x @x 1"
    keywords = ["compilerSettings", "keepRefToGeneratedCode", "mainMethodName", "moduleName"]
    assert page.seen == (os.path.abspath("page.tmpl"), keywords)


def test_the_constructor_of_a_base_runs(Cheetah, monkeypatch):
    class frame(Cheetah.Template.Template):  # noqa: N801
        def __init__(self, *arguments, **keywords):
            super().__init__(*arguments, **keywords)
            self.title = "set"

    monkeypatch.setitem(sys.modules, "frame", types.SimpleNamespace(frame=frame))
    assert str(Cheetah.Template.Template("#extends frame\n#implements respond\n$title $x", {"x": 1})) == "set 1"


def test_a_template_knows_its_base_and_its_file(Cheetah, write, monkeypatch):
    frame = Cheetah.Template.Template.compile("#attr size = 2")
    monkeypatch.setitem(sys.modules, "frame", types.SimpleNamespace(frame=frame))
    write({"a": "#extends frame\n#def respond(n=frame.size): $n $self._CHEETAH_src #echo __CHEETAH_versionTuple__[0]"})
    assert str(Cheetah.Template.Template(file="a")) == f"2 {os.path.abspath('a')} 3"


def test_a_class_names_its_main_method_and_the_age_of_its_file(Template, write):
    write({"page": "#implements body\n"})
    os.utime("page", (0, 86_400))
    with Template._CHEETAH_compileLock:
        page = Template.compile(file="page", className="Page")
    assert (page._mainCheetahMethod_for_Page, page._CHEETAH_srcLastModified) == ("body", time.ctime(86_400))


def test_an_override_sees_each_include_of_a_loop(Template, write):
    class Own(Template):
        def _handleCheetahInclude(self, *arguments, **keywords):
            seen.append(arguments[0])
            super()._handleCheetahInclude(*arguments, **keywords)

    seen = []
    write({"row": "x"})
    assert str(Own.subclass("#for _ in range(3)\n#include 'row'\n#end for")()) == "xxx"
    assert seen == ["row"] * 3


def test_hooks_that_steer_includes(Cheetah, write):
    Template = Cheetah.Template.Template

    class Other(Template):
        _CHEETAH_compilerSettings = {"cheetahVarStartToken": "@"}  # noqa: RUF012

    class Host(Template):
        def serverSidePath(self, path=None):
            return os.path.join("theme", path)

        def getFileContents(self, path):
            return f"<{path}>"

        def _getTemplateAPIClassForIncludeDirectiveCompilation(self, source, file):
            return Other

        def _handleCheetahInclude(self, srcArg, trans=None, includeFrom="file", raw=False):
            trans.response().write(f"[{includeFrom}]")
            super()._handleCheetahInclude(srcArg, trans, includeFrom, raw)

    write({"theme/a": "@x$x", "a": "not this one"})
    page = Template.compile("#include 'a'# #include raw 'b'# #include source='@x'", baseclass=Host)
    assert str(page(searchList={"x": 1})) == "[file]1$x [file]<theme/b> [str]1"


def test_paths_with_backslashes(Cheetah, write):
    write({"d/page": r"$self._fileBaseName #include 'd\\part'", "d/part": "part"})
    page = Cheetah.Template.Template(file="d\\page")
    assert (str(page), page.serverSidePath(), page.i18n("a", n=1)) == ("page part", os.path.abspath("d/page"), "a")


def test_hooks_that_steer_preprocessors(Cheetah):
    class Loud(Cheetah.Template.TemplatePreprocessor):
        def preprocess(self, source, file):
            return super().preprocess(source, file)[0].upper(), None

    class Host(Cheetah.Template.Template):
        _CHEETAH_defaultPreprocessorClass = Loud

        @classmethod
        def _preprocessSource(cls, source, file, preprocessors):
            return super()._preprocessSource(f"{source}!", file, preprocessors)

    assert str(Host.compile("@x", preprocessors={"tokens": "@ %", "searchList": [{"x": "a"}]})()) == "A!"


@pytest.mark.parametrize("source", ["#include 'gone'", "#include raw 'gone'"])
def test_a_missing_include(Cheetah, source):
    with pytest.raises(FileNotFoundError) as caught:
        str(Cheetah.Template.Template(source))
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.errno, error.args[0], error.filename) == (errno.ENOENT, errno.ENOENT, os.path.abspath("gone"))


def test_shutdown(Cheetah):
    Template = Cheetah.Template.Template
    assert str(Template("$getVar('shutdown', 0)$x", {"x": 1})) == "1"
    data = Template("a")
    gone, page = weakref.ref(data), Template("$x", {"x": data})
    del data
    page.shutdown()
    gc.collect()
    assert gone() is None


def test_a_build_step_uses_the_compiler(Cheetah, write, tmp_path):
    class Stamping(Cheetah.Compiler.Compiler):
        def moduleFooter(self):
            return "STAMP = 1"

    write({"source.tmpl": "#from os import sep, getcwd as cwd\n$sep $EXTRA $cwd()"})
    compiler = Stamping(None, "source.tmpl", "built", None, None, None, None, {"useAutocalling": False})
    compiler.addModuleGlobal("EXTRA = 'é'")
    compiler.addModuleHeader("do not edit")
    compiler.addModuleDocString("A page.")
    compiler.addSpecialVar("author", " me ")
    compiler.compile()
    write({"built.py": str(compiler)})
    assert "# do not edit\n" in (tmp_path / "built.py").read_text()
    built = importlib.import_module("built")
    del sys.modules["built"]
    built.cwd = lambda: "patched"
    assert str(built.built()) == "/ é patched"
    assert (built.__doc__.strip(), built.__author__, built.STAMP) == ("A page.", "me", 1)


def test_imports_from_the_compiler(installed):
    from Cheetah.Compiler import Compiler

    compiler = Compiler("$math.floor(2.5) $sep", moduleName="page", extraImportStatements=["import math"])
    compiler.addImportStatement("from os import sep")
    exec(str(compiler), names := {"__name__": "page"})
    assert str(names["page"]()) == "2 /"


def test_the_compilers_settings(Cheetah):
    compiler = Cheetah.Compiler.Compiler("a", settings={"own": {"a": 1}})
    compiler.updateSettings({"own": {"b": 2}})
    compiler.updateSettingsFromConfigStr("useFilters = false\nSize = 2\n")
    compiler.copySettings()["Size"] = 3
    compiler.settings()["live"] = 1
    assert [compiler.setting(name) for name in ("own", "useFilters", "Size")] == [{"a": 1, "b": 2}, False, 2]
    assert (compiler.hasSetting("live"), compiler.hasSetting("other")) == (True, False)


def test_a_subclass_of_the_command(Cheetah, write, tmp_path):
    said = []

    class Command(Cheetah.CheetahWrapper.CheetahWrapper):
        BACKUP_SUFFIX = ".old"

        def parseOpts(self, args):
            super().parseOpts([*args, "--oext", "txt"])
            self.searchList.append({"x": self.opts.oext})

        def chatter(self, format, *args):  # noqa: A002
            said.append(format % args)

    write({"a.tmpl": "$x $x", "a.txt": "before"})
    Command().main(["cheetah", "fill", "a"])
    assert [(tmp_path / name).read_text() for name in ("a.txt", "a.txt.old")] == [".txt .txt", "before"]
    assert "a.tmpl -> a.txt" in "".join(said)


def test_what_cannot_work_is_refused_by_name(Template):
    from Cheetah.CheetahWrapper import CheetahWrapper
    from Cheetah.Compiler import Compiler
    from Cheetah.DummyTransaction import DummyTransaction

    with pytest.raises(tympan.TemplateError, match=r"Own\.genCheetahVar"):
        Template.compile("a", compilerClass=type("Own", (Compiler,), {"genCheetahVar": lambda *_: ""}))
    with pytest.raises(AttributeError, match="setBaseClass"):
        Compiler("a").setBaseClass("dict")
    with pytest.raises(tympan.TemplateError, match="_compileOrFillBundle"):
        type("Own", (CheetahWrapper,), {"_compileOrFillBundle": lambda *_: None})().main(["cheetah", "fill", "a"])
    with pytest.raises(tympan.TemplateError, match="_CHEETAH_cacheStore"):
        str(type("Own", (Template,), {"_CHEETAH_cacheStore": {}})("#cache: a"))
    with pytest.raises(tympan.TemplateError, match="transaction"):
        Template("a").transaction = DummyTransaction()
    with pytest.warns(RuntimeWarning, match="monitorSrcFile"):
        Template.compile("a", compilerSettings={"monitorSrcFile": True}, useCache=False)
    assert str(Template("$transaction", {"transaction": 1})) == "1"


@pytest.mark.parametrize(
    ("part", "first", "text"),
    [
        ("$titel", "cannot find 'titel'", "cannot find 'titel' ({}:2:1)"),
        ("#filter Odd: a", "there is no filter 'Odd'", "({}:2:1)"),
        ("#include 'gone'", errno.ENOENT, "({}:2:1)"),
        ("#extends gone", "no template 'gone.tmpl'", "({}:2:10)"),
    ],
)
def test_the_text_of_an_error_has_its_place(Template, write, tmp_path, part, first, text):
    write({"part": f"\n{part}"})
    with pytest.raises((tympan.TemplateError, ImportError)) as caught:
        str(Template("#include 'part'"))
    assert str(caught.value).endswith(text.format(tmp_path / "part"))
    assert str(caught.value.args[0]).startswith(str(first))


def test_an_error_that_a_template_catches_has_ct3s_text(Cheetah):
    source = "#def m: $x\n#try\n$m()#slurp\n#except NotFound as e\n$e#slurp\n#end try"
    assert str(Cheetah.Template.Template(source)) == "cannot find 'x'"


def test_a_repeated_call_notices_every_change(Template, write, monkeypatch, tmp_path):
    def texts():
        return {str(Template(file="a", searchList={"x": 1}, compilerSettings=settings)) for _ in range(3)}

    # Files count as settled at once.
    now = time.time_ns
    monkeypatch.setattr(time, "time_ns", lambda: now() + 10**10)
    settings = {}
    write({"a": "$x@x#include 'b'", "b": "$x", "d/a": "#extends c", "d/c.tmpl": "base"})
    assert texts() == {"1@x1"}
    settings["cheetahVarStartToken"] = "@"
    assert texts() == {"$x11"}
    write({"b": "@x."})
    assert texts() == {"$x1@x."}
    with monkeypatch.context() as patch:
        patch.setattr(Template, "_CHEETAH_compilerSettings", {"cheetahVarStartToken": "@"})
        assert texts() == {"$x11."}
    with monkeypatch.context() as patch:
        fixed = Template.compile("patched")
        patch.setattr(Template, "compile", lambda *_, **__: fixed)
        assert texts() == {"patched"}
    monkeypatch.chdir(tmp_path / "d")
    assert texts() == {"base"}
    write({"d/c.tmpl": "changed"})
    assert texts() == {"changed"}
    first = type(Template("a"))
    Template._CHEETAH_compileCache.clear()
    assert type(Template("a")) is not first
