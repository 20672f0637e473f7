"""Named settings, and the forms that they can be read from."""

import copy
import io
from collections.abc import Mapping
from typing import IO, Any

from tympan.compat._cheetah.Unspecified import Unspecified

_CONSTANTS = {"none": None, "true": True, "false": False}


def _converted(text: str) -> object:
    if text.lower().startswith("python:"):
        return eval(text.partition(":")[2], {})
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return _CONSTANTS.get(text.lower(), text)


def _merge(old: dict[str, Any], new: Mapping[str, Any]) -> None:
    for name, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(name), dict):
            _merge(old[name], value)
        else:
            old[name] = value


class SettingsManager:
    def __init__(self) -> None:
        self._settings = self._defaultSettings()
        self._initializeSettings()

    def _defaultSettings(self) -> dict[str, Any]:
        return {}

    def _initializeSettings(self) -> None:
        """For a subclass to override."""

    def setting(self, name: str, default: Any = Unspecified) -> Any:
        return self._settings[name] if default is Unspecified else self._settings.get(name, default)

    def hasSetting(self, key: str) -> bool:
        return key in self._settings

    def setSetting(self, name: str, value: Any) -> None:
        self._settings[name] = value

    def settings(self) -> dict[str, Any]:
        """The live dict."""
        return self._settings

    def copySettings(self) -> dict[str, Any]:
        return dict(self._settings)

    def deepcopySettings(self) -> dict[str, Any]:
        return copy.deepcopy(self._settings)

    def updateSettings(self, newSettings: Mapping[str, Any], merge: bool = True) -> None:
        """With `merge`, a value that is a dict adds to the old one."""
        (_merge if merge else dict.update)(self._settings, newSettings)

    def updateSettingsFromPySrcStr(self, theString: str, merge: bool = True) -> None:
        self.updateSettings(self.readSettingsFromPySrcStr(theString), merge)

    def updateSettingsFromConfigFileObj(self, inFile: IO[str], convert: bool = True, merge: bool = True) -> None:
        self.updateSettings(self.readSettingsFromConfigFileObj(inFile, convert), merge)

    def updateSettingsFromConfigStr(self, configStr: str, convert: bool = True, merge: bool = True) -> None:
        self.updateSettingsFromConfigFileObj(io.StringIO(f"[globals]\n{configStr}"), convert, merge)

    def readSettingsFromModule(self, mod: object, ignoreUnderscored: bool = True) -> dict[str, Any]:
        return {name: value for name, value in vars(mod).items() if not (ignoreUnderscored and name.startswith("_"))}

    def readSettingsFromPySrcStr(self, theString: str) -> dict[str, Any]:
        names: dict[str, Any] = {}
        exec(theString, {}, names)
        return {name: value for name, value in names.items() if not name.startswith("_")}

    def readSettingsFromConfigFileObj(self, inFile: IO[str], convert: bool = True) -> dict[str, Any]:
        """The section `globals` is the top level, and each other section is a dict."""
        import configparser  # noqa: PLC0415 - slow to import, and seldom needed

        parser = configparser.ConfigParser()
        parser.optionxform = str  # type: ignore[assignment, method-assign]
        parser.read_file(inFile)
        found: dict[str, Any] = {}
        for section in parser.sections():
            values = {name: _converted(text) if convert else text for name, text in parser[section].items()}
            found.update(values if section.lower() == "globals" else {section: values})
        return found
