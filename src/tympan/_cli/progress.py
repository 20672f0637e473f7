"""The progress bar of a run that writes many files, which only a terminal gets."""

import sys
from collections.abc import Callable

from tympan._cli import console


class Progress:
    def __init__(self, count: Callable[[], int | None], unit: str) -> None:
        self._bar = None
        if not console.is_terminal(sys.stderr):
            return
        try:
            from tqdm import tqdm  # noqa: PLC0415 - an optional extra
        except ImportError:
            console.print_report("tympan: for a progress bar, pip install tqdm")
        else:
            self._bar = tqdm(total=count(), unit=f" {unit}s")

    def advance(self, report: str) -> None:
        """Count one task, and print its report, if it has one, above the bar."""
        if self._bar is not None:
            self._bar.update()
            if report:
                self._bar.write(console.styled(report, sys.stderr), sys.stderr)
        elif report:
            console.print_report(report)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
