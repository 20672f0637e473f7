"""What a section finds, and how it is checked and shown."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import canonicalize


class WrongOutputError(Exception):
    """Engines disagree, so their times cannot be compared."""


@dataclass
class Findings:
    figures: str
    """Markdown."""
    goals: dict[str, bool] = field(default_factory=dict)
    """Whether each claim holds."""
    speeds: dict[str, dict[str, float]] = field(default_factory=dict)
    """For the chart: by workload, each engine's speed over the fastest peer's."""


def require_same_tree(workload: str, outputs: Mapping[str, str]) -> None:
    """Engines may differ in how they spell an escape and in white space around text, and in nothing else."""
    trees = {engine: canonicalize(output, strip_text=True) for engine, output in outputs.items()}
    *_, reference = trees
    if others := [engine for engine, tree in trees.items() if tree != trees[reference]]:
        raise WrongOutputError(f"{workload}: the output of {', '.join(others)} differs from that of {reference}")


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table that also reads well in a terminal. All columns but the first hold figures."""
    lines = [heads, *rows]
    first, *widths = (max(4, *map(len, column)) for column in zip(*lines, strict=True))
    lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    return "\n".join(f"| {' | '.join([name.ljust(first), *map(str.rjust, cells, widths)])} |" for name, *cells in lines)


def _rounded(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def ratio(value: float) -> str:
    return f"{_rounded(value)}x"


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{_rounded(seconds * scale)} {unit}"


def megabytes(size: float) -> str:
    return f"{_rounded(size / 1e6)} MB"
