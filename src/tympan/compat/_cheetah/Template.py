"""The class through which applications compile and fill Cheetah templates."""

import functools
import os
from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar

from tympan import _native
from tympan._base.source import Source
from tympan._dialects.cheetah.helpers import catch_with, choose_filter
from tympan._dialects.cheetah.state import cache_regions
from tympan.compat._cheetah import _shortcuts
from tympan.compat._cheetah._build import loader, read_source
from tympan.compat._cheetah._compile import CLASSES, Job
from tympan.compat._cheetah._includes import ClassIncluder
from tympan.compat._cheetah._internals import Internals
from tympan.compat._cheetah._preprocess import Preprocessing, TemplatePreprocessor
from tympan.compat._cheetah.Compiler import Compiler
from tympan.compat._cheetah.NameMapper import NotFound
from tympan.compat._cheetah.Parser import ParseError
from tympan.compat._cheetah.Unspecified import Unspecified
from tympan.compat._hooks import STOCK, are_stock, stock

__all__ = ["NotFound", "ParseError", "Template", "TemplatePreprocessor"]


def _given(value: Any, default: Any) -> Any:
    return default if value is Unspecified else value


def _joined(compiled: type, own: type) -> type:
    """The class for `Own(source)`, where the application still expects its own members."""
    if "_tympan_joined" not in vars(compiled):
        compiled._tympan_joined = {}  # type: ignore[attr-defined]
    known: dict[type, type] = vars(compiled)["_tympan_joined"]
    if own not in known:
        members = {"__module__": compiled.__module__, "_tympan_includes_with": compiled}
        known[own] = type(compiled.__name__, (compiled, own), members)
    return known[own]


class Template(Internals, Preprocessing):
    """With a source or a file, an instance of that template. Each template's class derives from this one."""

    __module__ = "Cheetah.Template"

    # The defaults of `compile`, for a subclass to override.
    _CHEETAH_compilerSettings: ClassVar[Mapping[str, Any] | None] = None
    _CHEETAH_compilerClass: ClassVar[type] = Compiler
    _CHEETAH_defaultModuleNameForTemplates: ClassVar[str | None] = None
    _CHEETAH_defaultClassNameForTemplates: ClassVar[str | None] = None
    _CHEETAH_defaultMainMethodName: ClassVar[str | None] = None
    _CHEETAH_defaultMainMethodNameForTemplates: ClassVar[str | None] = None
    _CHEETAH_defaultBaseclassForTemplates: ClassVar[type | str | None] = None
    _CHEETAH_defaultModuleGlobalsForTemplates: ClassVar[Mapping[str, Any] | None] = None
    _CHEETAH_preprocessors: ClassVar[Any] = None
    _CHEETAH_cacheCompilationResults: ClassVar[bool] = True
    _CHEETAH_useCompilationCache: ClassVar[bool] = True
    _CHEETAH_keepRefToGeneratedCode: ClassVar[bool] = True

    _CHEETAH_generatedModuleCode: ClassVar[str | None] = None
    _CHEETAH_compileCache = CLASSES
    _CHEETAH_compileLock = CLASSES._lock
    _filePath: str | None = None

    def __init__(
        self,
        source: str | None = None,
        namespaces: Any = None,
        searchList: Any = None,
        file: Any = None,
        filter: Any = None,
        filtersLib: Any = None,
        errorCatcher: Any = None,
        compilerSettings: Mapping[str, Any] | None = Unspecified,
        _globalSetVars: dict[str, Any] | None = None,
        _preBuiltSearchList: list[Any] | None = None,
    ) -> None:
        self._initCheetahInstance(
            searchList=searchList,
            namespaces=namespaces,
            filter=filter,
            filtersLib=filtersLib,
            errorCatcher=errorCatcher,
            _globalSetVars=_globalSetVars,
            compilerSettings=self._CHEETAH_compilerSettings if compilerSettings is Unspecified else compilerSettings,
            _preBuiltSearchList=_preBuiltSearchList,
        )
        if source is not None or file is not None:
            self._compile(source, file, compilerSettings=compilerSettings)

    def _compile(
        self,
        source: str | None = None,
        file: Any = None,
        compilerSettings: Mapping[str, Any] | None = Unspecified,
        moduleName: str | None = None,
        mainMethodName: str | None = None,
    ) -> None:
        """Become an instance of this template's class."""
        own = type(self)
        if moduleName or mainMethodName:
            compiled = self._tympan_own_class(source, file, compilerSettings, moduleName, mainMethodName)
        elif (compiled := _shortcuts.find(own, source, file, compilerSettings)) is None:
            make = functools.partial(self._tympan_own_class, source, file, compilerSettings, None, None)
            compiled = _shortcuts.learn(own, source, file, compilerSettings, make)
        self.__class__ = compiled
        if compiled._tympan_start is not None:
            compiled.__init__(self)
        if own is not Template and not issubclass(compiled, own):
            self.__class__ = _joined(compiled, own)

    def _tympan_own_class(self, source: Any, file: Any, settings: Any, module: str | None, main: str | None) -> Any:
        # Messages show the name as it was given, unless an override needs the path that CT3 gives it.
        if file and isinstance(file, str) and ("\\" in file or not are_stock(self, *_shortcuts.HOOKS)):
            file = self.serverSidePath(file)
        return self.compile(
            source,
            file,
            moduleName=module,
            mainMethodName=main or self._CHEETAH_defaultMainMethodName or Unspecified,
            compilerSettings=self._getCompilerSettings(source, file) or {} if settings is Unspecified else settings,
            keepRefToGeneratedCode=True,
        )

    def _tympan_class_to_include(self, source: str | None, name: str | None, path: Callable[[], str | None]) -> Any:
        choose = self._getTemplateAPIClassForIncludeDirectiveCompilation
        if getattr(choose, "__func__", None) not in STOCK or not are_stock(self, "serverSidePath"):
            file = path()
            return choose(source, file).compile(source=source, file=file)
        api = choose(source, name)
        # The working directory comes first, so a name that was found there needs no search.
        if found := _shortcuts.find(api, source, name, Unspecified):
            return found
        file = path()
        if name is not None and file != os.path.abspath(name):
            name = file
        return _shortcuts.find(api, source, name, Unspecified) or _shortcuts.learn(
            api, source, name, Unspecified, lambda: api.compile(source=source, file=file)
        )

    def _initCheetahInstance(
        self,
        searchList: Any = None,
        namespaces: Any = None,
        filter: Any = None,
        filtersLib: Any = None,
        errorCatcher: Any = None,
        _globalSetVars: dict[str, Any] | None = None,
        compilerSettings: Mapping[str, Any] | None = None,
        _preBuiltSearchList: list[Any] | None = None,
    ) -> None:
        if self._CHEETAH__instanceInitialized:
            return
        if searchList is not None and namespaces is not None:
            raise TypeError("give namespaces or searchList, not both")
        self._CHEETAH__instanceInitialized = True
        scope = _native.scope_of(self)
        if _globalSetVars is not None:
            scope.variables = scope.search_list[0] = _globalSetVars
        given = namespaces if searchList is None else searchList
        if _preBuiltSearchList is not None:
            scope.search_list = [*_preBuiltSearchList, self]
        elif given is not None:
            comes_first = compilerSettings and compilerSettings.get("prioritizeSearchListOverSelf")
            place = 0 if comes_first else len(scope.search_list)
            scope.search_list[place:place] = given if isinstance(given, (list, tuple)) else [given]
        if filtersLib is not None:
            self._CHEETAH__filtersLib = filtersLib
        if filter is not None:
            scope.filter = scope.initial_filter = choose_filter(self, filter)
        if errorCatcher is not None:
            catch_with(self, errorCatcher)

    @classmethod
    @stock
    def compile(
        cls,
        source: str | None = None,
        file: Any = None,
        returnAClass: bool = True,
        compilerSettings: Mapping[str, Any] | None = Unspecified,
        compilerClass: type = Unspecified,
        moduleName: str | None = None,
        className: str | None = Unspecified,
        mainMethodName: str | None = Unspecified,
        baseclass: type | str | None = Unspecified,
        moduleGlobals: Mapping[str, Any] | None = Unspecified,
        cacheCompilationResults: bool = Unspecified,
        useCache: bool = Unspecified,
        preprocessors: Any = Unspecified,
        cacheModuleFilesForTracebacks: bool = False,
        cacheDirForModuleFiles: str | None = None,
        commandlineopts: Any = None,
        keepRefToGeneratedCode: bool = Unspecified,
    ) -> Any:
        """The class for a template, or with `returnAClass=False` the bytes of a Python module that defines it.

        No module files are ever cached, because tracebacks show the template's own lines.
        """
        if compilerSettings is Unspecified:
            compilerSettings = cls._getCompilerSettings(source, file)
        if compilerClass is Unspecified:
            compilerClass = cls._getCompilerClass(source, file)
        settings = dict(compilerSettings or {})
        if main := _given(mainMethodName, cls._CHEETAH_defaultMainMethodNameForTemplates):
            settings["mainMethodName"] = main
        if preprocessors := _given(preprocessors, cls._CHEETAH_preprocessors):
            source, file = cls._preprocessSource(source, file, preprocessors)
        job = Job(
            read_source(source, file, settings.get("encoding")),
            Template,
            settings=settings,
            compiler_class=compilerClass,
            module_name=moduleName or cls._CHEETAH_defaultModuleNameForTemplates,
            class_name=_given(className, cls._CHEETAH_defaultClassNameForTemplates),
            base=_given(baseclass, cls._CHEETAH_defaultBaseclassForTemplates),
            names=_given(moduleGlobals, cls._CHEETAH_defaultModuleGlobalsForTemplates) or {},
        )
        if not returnAClass:
            return job.stored_module(getattr(commandlineopts, "shbang", None))
        return job.template_class(
            reads_cache=_given(useCache, cls._CHEETAH_useCompilationCache),
            fills_cache=_given(cacheCompilationResults, cls._CHEETAH_cacheCompilationResults),
            keeps_code=_given(keepRefToGeneratedCode, cls._CHEETAH_keepRefToGeneratedCode),
        )

    @classmethod
    def subclass(cls, *arguments: Any, **keywords: Any) -> Any:
        """As `compile`, with this class as the base."""
        return cls.compile(*arguments, **{"baseclass": cls, **keywords})

    @classmethod
    @stock
    def _getCompilerSettings(cls, source: Any = None, file: Any = None) -> Mapping[str, Any] | None:
        return cls._CHEETAH_compilerSettings

    @classmethod
    @stock
    def _getCompilerClass(cls, source: Any = None, file: Any = None) -> type:
        return cls._CHEETAH_compilerClass

    @stock
    def _getTemplateAPIClassForIncludeDirectiveCompilation(self, source: Any, file: Any) -> Any:
        """As in CT3, the defaults and the `compile` of `Own` do not reach what `Own(source)` includes."""
        return vars(type(self)).get("_tympan_includes_with", type(self))

    @stock
    def _handleCheetahInclude(
        self, srcArg: Any, trans: Any = None, includeFrom: str = "file", raw: bool = False
    ) -> None:
        includer = ClassIncluder(loader(Template), Source("", "", self._filePath and os.path.dirname(self._filePath)))
        finders = (
            (includer.find_file, includer.raw_file) if includeFrom == "file" else (includer.source, includer.raw_source)
        )
        find = finders[bool(raw)]
        part = find(self, srcArg)
        part(trans=trans.response() if raw else trans)

    @stock
    def serverSidePath(self, path: str | None = None) -> str | None:
        """The absolute form of a file's name, which is the template's own by default."""
        return os.path.abspath(path.replace("\\", "/")) if path else self._filePath

    @stock
    def getFileContents(self, path: str) -> str:
        return read_source(None, path).text

    def i18n(self, message: str, *_: object, **__: object) -> str:
        return message

    def respond(self, trans: Any = None) -> str:
        raise NotImplementedError("this template has no method 'respond': see its #implements or #extends")

    def generatedModuleCode(self) -> str | None:
        return self._CHEETAH_generatedModuleCode

    generatedClassCode = generatedModuleCode

    def refreshCache(self, cacheRegionId: str | None = None, cacheItemId: object = None) -> None:
        """Forget the output of every `#cache` region, of the one with this id, or of one of its variants."""
        regions = cache_regions(self)
        if cacheRegionId is None:
            regions.clear()
        elif cacheItemId is None:
            regions.pop(cacheRegionId, None)
        else:
            regions.get(cacheRegionId, {}).pop(str(cacheItemId), None)

    def getCacheRegions(self) -> dict[Hashable, Any]:
        return cache_regions(self)

    @stock
    def getCacheRegion(self, regionID: str, cacheInfo: object = None, create: bool = True) -> Any:
        """A dict of the region's variants, whose `clear` forgets them."""
        return cache_regions(self).setdefault(regionID, {}) if create else cache_regions(self).get(regionID)

    def shutdown(self) -> None:
        """Let go of the context now, and not when the garbage collector runs. A method that is running keeps it."""
        vars(self).clear()

    def runAsMainProgram(self) -> None:
        from tympan.compat._cheetah.TemplateCmdLineIface import CmdLineIface  # noqa: PLC0415 - it loads argparse

        CmdLineIface(self).run()
