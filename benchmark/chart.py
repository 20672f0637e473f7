"""The chart of the rendering workloads."""

from pathlib import Path
from statistics import geometric_mean

import matplotlib as mpl
from matplotlib.figure import Figure

from benchmark.engines import DIALECTS
from benchmark.report import ratio

# The background is transparent, and these have the same contrast with a white page as with a dark one.
INK, OURS, PEERS = "#737b86", "#2f7de1", "#8c949e"
STYLE = {
    "font.size": 11,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "text.color": INK,
    "svg.fonttype": "none",
    # The same figures give the same file.
    "svg.hashsalt": "tympan",
}
SHOWN = ["wheezy.template", "MiniJinja", "Mako", "Jinja2", "Chameleon", "CT3", "Genshi"]


def overall(speeds: dict[str, dict[str, float]]) -> dict[str, float]:
    """Each engine's mean speed over Jinja2's, the fastest first. Tympan's is that of its slowest dialect each time."""
    means = {engine: geometric_mean(of[engine] / of["Jinja2"] for of in speeds.values()) for engine in SHOWN}
    means["Tympan"] = geometric_mean(min(of[d] for d in DIALECTS if d in of) / of["Jinja2"] for of in speeds.values())
    return dict(sorted(means.items(), key=lambda item: -item[1]))


def draw(speeds: dict[str, dict[str, float]], path: Path) -> None:
    means = overall(speeds)
    with mpl.rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(7, 2.8), layout="constrained")
        panel = figure.subplots()
        bars = panel.barh(
            list(means), list(means.values()), 0.72, color=[OURS if e == "Tympan" else PEERS for e in means]
        )
        panel.bar_label(bars, [ratio(mean) for mean in means.values()], padding=3)
        panel.set_title("Rendering speed as a multiple of Jinja2's", loc="left", weight="bold", fontsize=12)
        panel.set(xlim=(0, max(means.values()) * 1.12), ylim=(len(means) - 0.4, -0.6), xticks=[])
        panel.tick_params(length=0, labelcolor=INK)
        panel.spines[["top", "right", "bottom"]].set_visible(False)
        panel.spines["left"].set_color(INK)
        figure.savefig(path, transparent=True, metadata={"Date": None, "Creator": None})
