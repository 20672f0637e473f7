"""Preprocessors, which rewrite a template before it is compiled."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, ClassVar

from tympan._dialects.cheetah.macros import token_settings

_COMPILE_ARGUMENTS = ("compilerSettings", "compilerClass", "baseclass", "moduleGlobals", "preprocessors", "useCache")


class TemplatePreprocessor:
    """Renders the source as a template with tokens of its own. The output is the source to compile."""

    def __init__(self, settings: Any) -> None:
        self._settings = settings

    def preprocess(self, source: str | None, file: Any) -> tuple[str, None]:
        settings = self._settings
        arguments = {name: getattr(settings, name) for name in _COMPILE_ARGUMENTS if hasattr(settings, name)}
        cls = settings.templateAPIClass.compile(source=source, file=file, **arguments)
        return settings.outputTransformer(cls(**settings.templateInitArgs)), None


class Preprocessing:
    """The class methods of `Template` that turn its `preprocessors` into calls. Applications override them."""

    _CHEETAH_defaultPreprocessorClass: ClassVar[type] = TemplatePreprocessor

    @classmethod
    def _preprocessSource(cls, source: Any, file: Any, preprocessors: Any) -> tuple[Any, Any]:
        for each in preprocessors if isinstance(preprocessors, list | tuple) else [preprocessors]:
            source, file = cls._normalizePreprocessorArg(each).preprocess(source, file)
        return source, file

    @classmethod
    def _normalizePreprocessorArg(cls, arg: Any) -> Any:
        if hasattr(arg, "preprocess"):
            return arg
        if callable(arg):
            return SimpleNamespace(preprocess=arg)
        return cls._CHEETAH_defaultPreprocessorClass(cls._normalizePreprocessorSettings(arg))

    @classmethod
    def _normalizePreprocessorSettings(cls, settings: Any) -> SimpleNamespace:
        """`settings` is the two tokens in a string, or a mapping or an object with settings."""
        given: Any = {"tokens": settings} if isinstance(settings, str) else settings
        if not isinstance(given, Mapping):
            given = {name: getattr(given, name) for name in dir(given) if not name.startswith("_")}
        # A subclass would preprocess the preprocessor's own template, without end.
        root = next(each for each in cls.__mro__ if Preprocessing in each.__bases__)
        complete = {"templateAPIClass": root, "outputTransformer": str, **given}
        complete.setdefault("templateInitArgs", {"searchList": given.get("searchList") or given.get("namespaces")})
        if tokens := given.get("tokens"):
            pair = tokens.split() if isinstance(tokens, str) else tokens
            if len(pair) != 2:
                raise ValueError(f"a preprocessor needs two tokens, such as '@ %', not {tokens!r}")
            complete["compilerSettings"] = dict(given.get("compilerSettings") or {})
            cls._updateSettingsWithPreprocessTokens(complete["compilerSettings"], *pair)
        return SimpleNamespace(**complete)

    @classmethod
    def _updateSettingsWithPreprocessTokens(
        cls, compilerSettings: dict[str, Any], placeholderToken: str, directiveToken: str
    ) -> None:
        compilerSettings.update(token_settings(placeholderToken, directiveToken) | compilerSettings)
