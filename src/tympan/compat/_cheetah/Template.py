"""The class through which applications compile and fill Cheetah templates."""

from collections.abc import Mapping
from typing import Any, ClassVar

from tympan import _native
from tympan._base.source import Source
from tympan._dialects.cheetah.helpers import catch_with, choose_filter
from tympan._dialects.cheetah.state import cache_regions
from tympan.compat._cheetah import _preprocess
from tympan.compat._cheetah._build import ClassIncluder, read_source
from tympan.compat._cheetah._compile import Job
from tympan.compat._cheetah._internals import Internals
from tympan.compat._cheetah._preprocess import TemplatePreprocessor
from tympan.compat._cheetah.Compiler import Compiler
from tympan.compat._cheetah.NameMapper import NotFound
from tympan.compat._cheetah.Parser import ParseError
from tympan.compat._cheetah.Unspecified import Unspecified

__all__ = ["NotFound", "ParseError", "Template", "TemplatePreprocessor"]


def _given(value: Any, default: Any) -> Any:
    return default if value is Unspecified else value


class Template(Internals):
    """With a source or a file, an instance of that template. Each template's class derives from this one."""

    __module__ = "Cheetah.Template"

    # The defaults of `compile`, for a subclass to override.
    _CHEETAH_compilerSettings: ClassVar[Mapping[str, Any] | None] = None
    _CHEETAH_compilerClass: ClassVar[type] = Compiler
    _CHEETAH_defaultModuleNameForTemplates: ClassVar[str | None] = None
    _CHEETAH_defaultClassNameForTemplates: ClassVar[str | None] = None
    _CHEETAH_defaultMainMethodNameForTemplates: ClassVar[str | None] = None
    _CHEETAH_defaultBaseclassForTemplates: ClassVar[type | str | None] = None
    _CHEETAH_defaultModuleGlobalsForTemplates: ClassVar[Mapping[str, Any] | None] = None
    _CHEETAH_preprocessors: ClassVar[Any] = None
    _CHEETAH_cacheCompilationResults: ClassVar[bool] = True
    _CHEETAH_useCompilationCache: ClassVar[bool] = True
    _CHEETAH_keepRefToGeneratedCode: ClassVar[bool] = True

    _CHEETAH_generatedModuleCode: ClassVar[str | None] = None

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
        if source is not None or file is not None:
            self._become(source, file, compilerSettings)
        settings = _given(compilerSettings, self._CHEETAH_compilerSettings)
        self._initCheetahInstance(
            searchList, namespaces, filter, filtersLib, errorCatcher, _globalSetVars, settings, _preBuiltSearchList
        )

    def _become(self, source: str | None, file: Any, settings: Mapping[str, Any] | None) -> None:
        own = type(self)
        base: dict[str, Any] = (
            {} if own is Template or own._CHEETAH_defaultBaseclassForTemplates else {"baseclass": own}
        )
        compiled = own.compile(source, file, compilerSettings=settings, **base)
        if not issubclass(compiled, own):
            # It extends something else, and the application still expects its own members.
            compiled = type(compiled.__name__, (compiled, own), {"__module__": compiled.__module__})
        self.__class__ = compiled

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
            scope.search_list[place:place] = given if isinstance(given, list | tuple) else [given]
        if filtersLib is not None:
            self._CHEETAH__filtersLib = filtersLib
        if filter is not None:
            scope.filter = scope.initial_filter = choose_filter(self, filter)
        if errorCatcher is not None:
            catch_with(self, errorCatcher)

    @classmethod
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
        settings = dict(_given(compilerSettings, cls._getCompilerSettings(source, file)) or {})
        if main := _given(mainMethodName, cls._CHEETAH_defaultMainMethodNameForTemplates):
            settings["mainMethodName"] = main
        if preprocessors := _given(preprocessors, cls._CHEETAH_preprocessors):
            source, file = _preprocess.preprocess(source, file, preprocessors, Template)
        job = Job(
            read_source(source, file, settings.get("encoding")),
            Template,
            settings=settings,
            compiler_class=_given(compilerClass, cls._getCompilerClass(source, file)),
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
    def _getCompilerSettings(cls, source: Any = None, file: Any = None) -> Mapping[str, Any] | None:
        return cls._CHEETAH_compilerSettings

    @classmethod
    def _getCompilerClass(cls, source: Any = None, file: Any = None) -> type:
        return cls._CHEETAH_compilerClass

    @classmethod
    def _normalizePreprocessorSettings(cls, settings: Any) -> Any:
        return _preprocess.complete_settings(settings, cls)

    def _handleCheetahInclude(self, srcArg: Any, trans: Any, includeFrom: str = "file", raw: bool = False) -> None:
        includer = ClassIncluder(Template, Source("", ""))
        find = getattr(includer, ("raw_" if raw else "") + ("file" if includeFrom == "file" else "source"))
        part = find(self, srcArg)
        part(trans=trans.response() if raw else trans)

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

    def getFileContents(self, path: str) -> str:
        return read_source(None, path).text

    def shutdown(self) -> None:
        """Let go of the context now, and not when the garbage collector finds this instance."""
        _native.scope_of(self).search_list = []
        self._CHEETAH__cheetahIncludes.clear()

    def runAsMainProgram(self) -> None:
        from tympan.compat._cheetah.TemplateCmdLineIface import CmdLineIface  # noqa: PLC0415 - it loads argparse

        CmdLineIface(self).run()
