"""The `cheetah` command, for build scripts that call it from Python."""

import sys
from collections.abc import Sequence

from tympan.compat._cheetah import _command


class CheetahWrapper:
    def main(self, argv: Sequence[str] | None = None) -> None:
        if status := _command.main((sys.argv if argv is None else argv)[1:]):
            sys.exit(status)


def _cheetah() -> None:
    """The entry point of CT3's own script, which `tympan run cheetah` reaches."""
    CheetahWrapper().main()


def _cheetah_compile() -> None:
    CheetahWrapper().main([sys.argv[0], "compile", *sys.argv[1:]])


if __name__ == "__main__":
    _cheetah()
