"""The files that make every Python process of an environment use the drop-ins."""

import contextlib
import os
import shlex
import site
import sys
import sysconfig
from pathlib import Path

from tympan.compat import _startup

_MARK = "# Written by `tympan switch on`, and removed by `tympan switch off`.\n"
_COMMANDS = {"cheetah": "_cheetah", "cheetah-compile": "_cheetah_compile"}


def _folder(kind: str) -> Path:
    """A folder of this environment, which is the user's own if `pip install --user` put Tympan there."""
    is_users = site.ENABLE_USER_SITE and Path(__file__).is_relative_to(site.getusersitepackages())
    return Path(sysconfig.get_path(kind, sysconfig.get_preferred_scheme("user" if is_users else "prefix")))


def hook_file() -> Path:
    return _folder("purelib") / "tympan-switch.pth"


def command_files() -> list[Path]:
    return [_folder("scripts") / name for name in _COMMANDS]


def is_on() -> bool:
    return _is_ours(hook_file())


def _is_ours(path: Path) -> bool:
    return path.is_file() and _MARK.encode() in path.read_bytes()


def _hook() -> str:
    """Python runs a line that starts with `import`. With no module beside it, there is no bytecode to leave behind."""
    trigger = Path(_startup.TRIGGER).read_text(encoding="utf-8")
    return f"{_MARK}import sys; exec({trigger!a}, {{'__name__': 'tympan_switch'}})\n"


def _script(function: str) -> str:
    start = f"#!{sys.executable}"
    if " " in start or len(start) > 127:
        # The kernel cannot take such a path, so a shell passes it on.
        start = f"#!/bin/sh\n'''exec' {shlex.quote(sys.executable)} \"$0\" \"$@\"\n' '''"
    return f"{start}\n{_MARK}from Cheetah.CheetahWrapper import {function}\n\n{function}()\n"


def _write(path: Path, text: str, mode: int) -> None:
    """A Python that starts meanwhile sees all of the file or none. Services of other users must be able to read it."""
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(os.fsencode(text))
        draft.chmod(mode)
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def turn_on() -> None:
    """CT3's own commands stay as they are: they import `Cheetah`, and so get Tympan."""
    for path, function in zip(command_files(), _COMMANDS.values(), strict=True):
        if not os.path.lexists(path) or _is_ours(path):
            _write(path, _script(function), 0o755)
    _write(hook_file(), _hook(), 0o644)


def turn_off() -> None:
    for path in [hook_file(), *command_files()]:
        if _is_ours(path):
            path.unlink()
