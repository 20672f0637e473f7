"""`tympan switch`: puts Tympan in place of the original engines for a whole Python environment."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence

from tympan.compat import _startup, _switch
from tympan.compat._finder import REPLACEMENTS

_PROBE = """
import importlib.util, sys
for name in sys.argv[1:]:
    try:
        spec = importlib.util.find_spec(name)
    except Exception:
        spec = None
    is_ours = spec and type(spec.loader).__module__.startswith("tympan.")
    print(f"  {name:12}" + ("Tympan" if is_ours else f"the original, {spec.origin}" if spec else "not installed"))
"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tympan switch",
        description="Make every Python process of this environment use Tympan for Cheetah, Kid, Curtain and STL.",
    )
    parser.add_argument("action", choices=("on", "off", "status"), help="'off' undoes all that 'on' did")
    return parser


def _engines() -> str:
    """What a new process gets for each name. Asking one also shows a hook that is there and does not work."""
    path = [each for each in os.environ.get("PYTHONPATH", "").split(os.pathsep) if each != _startup.FOLDER]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    command = [sys.executable, "-B", "-P", "-c", _PROBE, *REPLACEMENTS]
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=False).stdout


def main(argv: Sequence[str]) -> int:
    """Return 0, or 1 if the environment cannot be changed."""
    action = _parser().parse_args(argv).action
    was_on = _switch.is_on()
    try:
        if action == "on":
            _switch.turn_on()
        elif action == "off":
            _switch.turn_off()
    except OSError as error:
        folder = os.path.dirname(error.filename or "") or sys.prefix
        print(f"tympan switch: cannot change {folder}: {error.strerror}", file=sys.stderr)
        if not was_on:
            _switch.turn_off()
        return 1
    print(f"The switch is {'on' if _switch.is_on() else 'off'} in {sys.prefix}")
    print(_engines(), end="")
    if _switch.is_on() != was_on:
        print("Programs that are running keep their engine until they are started again.")
    return 0
