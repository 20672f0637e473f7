"""Gives the Python module for a template."""

from collections.abc import Mapping
from typing import Any

from tympan._base.errors import TemplateError
from tympan._base.source import Source
from tympan.compat._cheetah import _build, _stored
from tympan.compat._cheetah.Unspecified import Unspecified

DEFAULT_COMPILER_SETTINGS: dict[str, Any] = {
    "cheetahVarStartToken": "$",
    "directiveStartToken": "#",
    "directiveEndToken": "#",
    "commentStartToken": "##",
    "multiLineCommentStartToken": "#*",
    "multiLineCommentEndToken": "*#",
    "PSPStartToken": "<%",
    "PSPEndToken": "%>",
    "EOLSlurpToken": "#",
    "mainMethodName": "respond",
    "mainMethodNameForSubclasses": "writeBody",
    "useNameMapper": True,
    "useSearchList": True,
    "useAutocalling": True,
    "useFilters": True,
    "useErrorCatcher": False,
    "useLegacyImportMode": True,
    "alwaysFilterNone": True,
    "includeRawExprInFilterArgs": True,
    "allowNestedDefScopes": True,
    "allowWhitespaceAfterDirectiveStartToken": False,
    "gobbleWhitespaceAroundMultiLineComments": True,
    "includeBlockMarkers": False,
    "blockMarkerStart": ("\n<!-- START BLOCK: ", " -->\n"),
    "blockMarkerEnd": ("\n<!-- END BLOCK: ", " -->\n"),
    "enabledDirectives": [],
    "disabledDirectives": [],
    "prioritizeSearchListOverSelf": False,
    "encoding": None,
}
"""The settings that have an effect."""


class Compiler:
    """A subclass may override `getModuleCode`, and `Template.compile` then runs the text that it returns."""

    def __init__(
        self,
        source: str | Source | None = None,
        file: Any = None,
        moduleName: str = _build.DEFAULT_NAME,
        mainClassName: str | None = None,
        mainMethodName: str | None = None,
        baseclassName: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self._settings = dict(settings or {})
        if mainMethodName:
            self._settings["mainMethodName"] = mainMethodName
        is_read = isinstance(source, Source)
        self._source: Any = source if is_read else _build.read_source(source, file, self.setting("encoding"))
        self._recipe = _build.Recipe(mainClassName or moduleName, self._settings, baseclassName)
        self._shebang: str | None = None
        self._moduleDef: str | None = None

    def setting(self, name: str, default: Any = Unspecified) -> Any:
        return self.settings()[name] if default is Unspecified else self.settings().get(name, default)

    def settings(self) -> dict[str, Any]:
        return DEFAULT_COMPILER_SETTINGS | self._settings

    def setSetting(self, name: str, value: Any) -> None:
        self._settings[name] = value

    def setShBang(self, shBang: str) -> None:
        self._shebang = shBang

    def compile(self) -> None:
        """Raise a ParseError if the template has a fault."""
        self._shebang = _build.check(self._source, self._recipe).get("shBang", self._shebang)

    def getModuleCode(self) -> str:
        if self._moduleDef is None:
            for name, value in self._settings.items():
                if not _stored.is_literal(value):
                    raise TemplateError(f"a compiled module cannot store the value of the setting '{name}'")
            self.compile()
            self._moduleDef = _stored.module_text(self._source, self._recipe, self._shebang)
        return self._moduleDef

    def getModuleEncoding(self) -> str:
        return "utf-8"

    def __str__(self) -> str:
        return self.getModuleCode()


ModuleCompiler = Compiler
