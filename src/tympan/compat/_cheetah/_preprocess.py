"""Preprocessors, which rewrite a template before it is compiled."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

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


def complete_settings(given: Any, template_class: type) -> SimpleNamespace:
    """`given` is the two tokens in a string, or a mapping or an object with settings."""
    if isinstance(given, str):
        given = {"tokens": given}
    elif not isinstance(given, Mapping):
        given = {name: getattr(given, name) for name in dir(given) if not name.startswith("_")}
    settings = {"templateAPIClass": template_class, "outputTransformer": str, **given}
    settings.setdefault("templateInitArgs", {"searchList": given.get("searchList") or given.get("namespaces")})
    if tokens := given.get("tokens"):
        pair = tokens.split() if isinstance(tokens, str) else tokens
        if len(pair) != 2:
            raise ValueError(f"a preprocessor needs two tokens, such as '@ %', not {tokens!r}")
        settings["compilerSettings"] = token_settings(*pair) | dict(given.get("compilerSettings") or {})
    return SimpleNamespace(**settings)


def preprocess(source: Any, file: Any, preprocessors: Any, template_class: type) -> tuple[Any, Any]:
    for each in preprocessors if isinstance(preprocessors, list | tuple) else [preprocessors]:
        step = getattr(each, "preprocess", each)
        if not callable(step):
            step = TemplatePreprocessor(complete_settings(each, template_class)).preprocess
        source, file = step(source, file)
    return source, file
