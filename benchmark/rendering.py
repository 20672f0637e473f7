"""Rendering compiled templates, in every engine."""

from benchmark.data import WORKLOADS
from benchmark.engines import DIALECTS, ENGINES, label, renders_of
from benchmark.measure import best_times
from benchmark.report import Findings, duration, ratio, require_same_tree, table


def _standing(workload: str, times: dict[str, float], peer: str) -> list[str]:
    ours = sorted((engine for engine in times if engine in DIALECTS), key=times.__getitem__)
    best, worst = (f"{dialect}, {ratio(times[peer] / times[dialect])}" for dialect in (ours[0], ours[-1]))
    losses = [dialect for dialect in ours if times[dialect] > times[peer]]
    return [workload, f"{peer}, {duration(times[peer])}", best, worst, ", ".join(losses) or "none"]


def run(quick: bool) -> Findings:
    speeds, standings = {}, []
    for workload, context in WORKLOADS.items():
        renders = renders_of(workload, context())
        require_same_tree(workload, {engine: render() for engine, render in renders.items()})
        times = best_times(renders, rounds=1 if quick else 20)
        peer = min((engine for engine in times if engine not in DIALECTS), key=times.__getitem__)
        speeds[workload] = {engine: times[peer] / seconds for engine, seconds in times.items()}
        standings.append(_standing(workload, times, peer))
    rows = [[label(e), *(ratio(of[e]) if e in of else "n/a" for of in speeds.values())] for e in ENGINES]
    tables = [
        table(["Speed over the fastest peer", *speeds], rows),
        table(["Workload", "Fastest peer", "Fastest dialect", "Slowest dialect", "Slower than that peer"], standings),
    ]
    holds = all(standing[-1] == "none" for standing in standings)
    return Findings("\n\n".join(tables), {"No dialect is slower than any other engine on any workload": holds}, speeds)
