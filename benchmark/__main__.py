"""Times Tympan beside other template engines. The status is 1 if a goal is missed or an output is wrong."""

import argparse
import sys

from benchmark import calls, chart, compiling, overhead, page, rendering, scaling, streaming, weewx
from benchmark.report import WrongOutputError, table

SECTIONS = {
    "rendering": rendering.run,
    "calls": calls.run,
    "weewx": weewx.run,
    "compiling": compiling.run,
    "overhead": overhead.run,
    "streaming": streaming.run,
    "scaling": scaling.run,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="few rounds and a short stream, for rough figures")
    parser.add_argument("--write", action="store_true", help="put the figures and the chart in docs/performance.md")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"no section {unknown[0]!r}: choose from {', '.join(SECTIONS)}")
    if arguments.write and (arguments.quick or arguments.sections):
        parser.error("the page shows one full run, so --write takes no section and no --quick")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    blocks = {"machine": page.machine()}
    print(blocks["machine"])
    found = {}
    for name in arguments.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        found[name] = SECTIONS[name](arguments.quick)
        blocks[name] = found[name].figures
        print(blocks[name])

    goals = {goal: holds for findings in found.values() for goal, holds in findings.goals.items()}
    if goals:
        blocks["goals"] = table(["Goal", "Result"], [[g, "holds" if holds else "MISSED"] for g, holds in goals.items()])
        print(f"\n## goals\n\n{blocks['goals']}")
    if arguments.write:
        page.rewrite(blocks)
        chart.draw(found["rendering"].speeds, page.CHART)
    return 0 if all(goals.values()) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except WrongOutputError as error:
        sys.exit(f"scripts/benchmark: {error}")
