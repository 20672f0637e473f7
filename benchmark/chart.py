"""The chart of the rendering workloads."""

from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from benchmark.engines import DIALECTS, ENGINES, label
from benchmark.report import ratio

# The background is transparent, and these have the same contrast with a white page as with a dark one.
INK, OURS, PEERS = "#737b86", "#2f7de1", "#8c949e"
STYLE = {
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "text.color": INK,
    "svg.fonttype": "none",
    # The same figures give the same file.
    "svg.hashsalt": "tympan",
}


def draw(speeds: dict[str, dict[str, float]], path: Path) -> None:
    with mpl.rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(9, 6.6), layout="constrained")
        figure.suptitle("Rendering speed as a multiple of the fastest other engine's (longer is faster)", weight="bold")
        panels = figure.subplots(2, 3, sharex=True, sharey=True)
        longest = max(max(of.values()) for of in speeds.values())
        for panel, (workload, of) in zip(panels.flat, speeds.items(), strict=True):
            colours = [OURS if engine in DIALECTS else PEERS for engine in ENGINES]
            bars = panel.barh([label(e) for e in ENGINES], [of.get(e, 0) for e in ENGINES], 0.72, color=colours)
            panel.bar_label(bars, [ratio(of[e]) if e in of else "n/a" for e in ENGINES], padding=3, fontsize=9)
            panel.set_title(workload, loc="left", weight="bold", fontsize=11)
            panel.set(xlim=(0, longest * 1.25), ylim=(len(ENGINES) - 0.4, -0.6), xticks=[])
            panel.tick_params(length=0, labelcolor=INK)
            panel.spines[["top", "right", "bottom"]].set_visible(False)
            panel.spines["left"].set_color(INK)
        figure.savefig(path, transparent=True, metadata={"Date": None, "Creator": None})
