"""The figures in docs/performance.md."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import tympan

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
CHART = PAGE.with_suffix(".svg")
PEERS = [
    "wheezy.template",
    "wheezy.html",
    "Mako",
    "Jinja2",
    "MarkupSafe",
    "MiniJinja",
    "Chameleon",
    "CT3",
    "Kajiki",
    "Genshi",
]


def machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = f"{models[0]}, " if models else ""
    return (
        f"- Machine: {processor}{os.cpu_count()} cores, {platform.system()} on {platform.machine()}\n"
        f"- Tympan {tympan.__version__} on {platform.python_implementation()} {platform.python_version()}\n"
        f"- Peers: {', '.join(f'{name} {version(name)}' for name in PEERS)}"
    )


def rewrite(blocks: dict[str, str]) -> None:
    """Put each block between the markers of its name."""
    text = PAGE.read_text(encoding="utf-8")
    for name, block in blocks.items():
        opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
        before, _, rest = text.partition(opening)
        if closing not in rest:
            raise ValueError(f"{PAGE} has no {opening} with {closing} after it")
        text = f"{before}{opening}\n\n{block}\n\n{rest[rest.index(closing) :]}"
    PAGE.write_text(text, encoding="utf-8")
