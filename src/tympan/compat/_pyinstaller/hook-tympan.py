"""Tympan imports its dialects and drop-ins by name, where PyInstaller cannot see that."""

from PyInstaller.utils.hooks import collect_submodules  # type: ignore[import-untyped, import-not-found, unused-ignore]

_UNUSED = ("tympan.compat._pyinstaller", "tympan.compat._startup", "tympan.compat._compare", "tympan.compat._switch")

hiddenimports = [
    *(name for package in ("_base", "_dialects") for name in collect_submodules(f"tympan.{package}")),
    *collect_submodules("tympan.compat", filter=lambda name: not name.startswith(_UNUSED)),
    # The extension module imports these.
    "html",
    "xml.etree.ElementTree",
]
