"""Time and memory."""

import ctypes
import gc
import math
import multiprocessing
import os
import re
import resource
import subprocess
import time
import timeit
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")

TURN_SECONDS = 0.03
BATCH_SECONDS = 0.002


def best_times(jobs: Mapping[Key, Callable[[], object]], rounds: int) -> dict[Key, float]:
    """The least processor time that each job takes. They take turns, so that noise meets them all alike."""
    # timeit would turn the collector off, which no application does.
    timers = {key: timeit.Timer(job, setup=gc.enable, timer=time.process_time) for key, job in jobs.items()}
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for key, timer in timers.items():
            deadline = time.process_time() + TURN_SECONDS
            while time.process_time() < deadline:
                # A job of a microsecond is repeated, or reading the clock would be part of its time.
                calls = max(1, int(BATCH_SECONDS / best[key]))
                best[key] = min(best[key], timer.timeit(calls) / calls)
    return best


def child_seconds(command: list[str], variables: Mapping[str, str] | None = None) -> float:
    """The processor time of a whole process, with bytecode cached as it is for an installed package."""

    def so_far() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = so_far()
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(variables or {})}
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return so_far() - before


def _peak_bytes() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def extra_memory(job: Callable[[], object]) -> int:
    """By how many bytes the job raises the resident memory of the process, at its peak."""
    gc.collect()
    # Memory that is free but still resident would hide what the job takes.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = _peak_bytes()
    job()
    return _peak_bytes() - before


def in_new_process(job: Callable[[], Result]) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job).result()
