"""Gives the Python module for a template."""

import copy
import os
import time
from collections.abc import Iterable, Mapping
from typing import Any

from tympan._base.errors import TemplateError
from tympan.compat._cheetah import _build, _stored
from tympan.compat._cheetah.SettingsManager import SettingsManager
from tympan.compat._hooks import refuse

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
    "gettextTokens": ["_", "N_", "ngettext"],
    "prioritizeSearchListOverSelf": False,
    "encoding": None,
}
"""The settings that have an effect."""


# In CT3 the parser calls these, to generate Python.
_GENERATING_MEMBERS = (
    *("addAttribute", "addComment", "addGetTextVar", "addImportedVarNames", "classCompilerClass", "genCacheInfo"),
    *("genCacheInfoFromArgList", "genCheetahVar", "genNameMapperVar", "genPlainVar", "genTimeInterval", "parserClass"),
    *("importedVarNames", "setBaseClass", "setCompilerSetting", "setCompilerSettings", "_spawnClassCompiler"),
)
_NO_GENERATOR = "Tympan's parser is native, and generates no Python for it to work on"


class Compiler(SettingsManager):
    """A subclass may override the methods that give the module's text, and `Template.compile` runs what they return."""

    def __init__(
        self,
        source: str | None = None,
        file: Any = None,
        moduleName: str = _build.DEFAULT_NAME,
        mainClassName: str | None = None,
        mainMethodName: str | None = None,
        baseclassName: str | None = None,
        extraImportStatements: Iterable[str] | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        refuse(self, _GENERATING_MEMBERS, _NO_GENERATOR)
        super().__init__()
        if isinstance(extraImportStatements, Mapping):
            # The first release had `settings` in this place.
            settings, extraImportStatements = extraImportStatements, None
        self.updateSettings(settings or {})
        if mainMethodName:
            self.setSetting("mainMethodName", mainMethodName)
        self._source = _build.read_source(source, file, self.setting("encoding"))
        self._filePath = os.fsdecode(file) if isinstance(file, str | os.PathLike) else None
        self._moduleName = moduleName
        self._mainClassName = mainClassName or moduleName
        self._baseclassName = baseclassName
        self._moduleDef: str | None = None
        self._moduleShBang = "#!/usr/bin/env python"
        self._moduleEncoding = "utf-8"
        self._moduleHeaderLines: list[str] = []
        self._moduleDocStringLines: list[str] = []
        self._importStatements = list(extraImportStatements or ())
        self._moduleConstants: list[str] = []
        self._specialVars: dict[str, str] = {}

    def __getattr__(self, name: str) -> Any:
        reason = f": {_NO_GENERATOR}" if name in _GENERATING_MEMBERS else ""
        raise AttributeError(f"Tympan's Compiler has no member {name!r}{reason}")

    def _defaultSettings(self) -> dict[str, Any]:
        return copy.deepcopy(DEFAULT_COMPILER_SETTINGS)

    def _recipe(self) -> _build.Recipe:
        defaults = DEFAULT_COMPILER_SETTINGS
        changed = {name: v for name, v in self.settings().items() if name not in defaults or v != defaults[name]}
        return _build.Recipe(self._mainClassName, changed, self._baseclassName)

    def setShBang(self, shBang: str) -> None:
        self._moduleShBang = shBang

    def setModuleEncoding(self, encoding: str) -> None:
        self._moduleEncoding = encoding

    def getModuleEncoding(self) -> str:
        return self._moduleEncoding

    def addModuleHeader(self, line: str) -> None:
        self._moduleHeaderLines.append(line)

    def addModuleDocString(self, line: str) -> None:
        self._moduleDocStringLines.append(line)

    def addImportStatement(self, impStatement: str) -> None:
        self._importStatements.append(impStatement)

    def addModuleGlobal(self, line: str) -> None:
        self._moduleConstants.append(line)

    def addSpecialVar(self, basename: str, contents: str, includeUnderscores: bool = True) -> None:
        self._specialVars[f"__{basename}__" if includeUnderscores else basename] = contents.strip()

    def compile(self) -> None:
        """Raise a ParseError if the template has a fault."""
        self.setShBang(_build.check(self._source, self._recipe()).get("shBang", self._moduleShBang))

    def moduleHeader(self) -> str:
        coding = [] if self._moduleEncoding == "utf-8" else [f"coding: {self._moduleEncoding}"]
        return "\n".join([self._moduleShBang, *(f"# {line}" for line in [*coding, *self._moduleHeaderLines])])

    def moduleDocstring(self) -> str:
        text = "\n".join(self._moduleDocStringLines).replace("\\", "\\\\").replace('"', '\\"')
        return f'"""{text or "A Cheetah template, compiled by Tympan. Change the template, and not this file."}"""'

    def specialVars(self) -> str:
        return "\n".join(f"{name} = {value!a}" for name, value in sorted(self._specialVars.items()))

    def importStatements(self) -> str:
        return "\n".join(self._importStatements)

    def moduleConstants(self) -> str:
        return "\n".join(self._moduleConstants)

    def classDefs(self) -> str:
        recipe = self._recipe()
        for name, value in recipe.settings.items():
            if not _stored.is_literal(value):
                raise TemplateError(f"a compiled module cannot store the value of the setting '{name}'")
        return _stored.definition(self._source, recipe)

    def moduleFooter(self) -> str:
        return f'if __name__ == "__main__":\n    {self._mainClassName}().runAsMainProgram()'

    def timestamp(self, theTime: float | None = None) -> str:
        return time.ctime(theTime)

    def wrapModuleDef(self) -> str:
        self.compile()
        parts = [self.moduleHeader(), self.moduleDocstring(), self.specialVars(), self.importStatements()]
        parts += [self.moduleConstants(), self.classDefs(), self.moduleFooter()]
        self._moduleDef = "\n\n".join(part.strip("\n") for part in parts if part) + "\n"
        return self._moduleDef

    def getModuleCode(self) -> str:
        return self._moduleDef or self.wrapModuleDef()

    def __str__(self) -> str:
        return self.getModuleCode()


ModuleCompiler = Compiler
