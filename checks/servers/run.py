"""Sends mixed requests to real servers on loopback, and checks every body, the workers and their memory."""

import argparse
import collections
import contextlib
import http.client
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from client import Client, WrongAnswerError, kind_of
from servers import SERVERS, Server, running

CLIENTS = 16
ROUNDS = 10
WARM_UP_ROUNDS = 3
# Over 70,000 requests, a leak of the smallest object in each would be more.
MOST_GROWTH = 1 << 20
# Until each thread has served each kind of page a few times, memory does grow.
FEWEST_TO_JUDGE = 100_000
LOGS = Path(__file__).parents[2] / "build" / "servers"


def send(port: int, server: Server, numbers: range) -> None:
    def work(first: int) -> None:
        with contextlib.closing(Client(port, server.mounts)) as client:
            for number in numbers[first::CLIENTS]:
                client.check(number)

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(work, range(CLIENTS)))


def settled_status(port: int, server: Server) -> dict[str, Any]:
    """The worker's state, once it has noticed the clients that left."""
    deadline = time.monotonic() + 30
    with contextlib.closing(Client(port, server.mounts)) as client:
        statuses = client.statuses()
        while any(each["open"] for each in statuses):
            if time.monotonic() > deadline:
                raise WrongAnswerError(f"renders that lost their clients never ended: {statuses}")
            time.sleep(0.1)
            statuses = client.statuses()
    if len({each["copy"] for each in statuses}) != len(statuses):
        raise WrongAnswerError("the applications share an interpreter")
    return statuses[-1]


def soak(server: Server, count: int, log: Path) -> str:
    statuses = []
    with tempfile.TemporaryDirectory() as folder, running(server, Path(folder), log) as port:
        for each in range(ROUNDS):
            send(port, server, range(count * each // ROUNDS, count * (each + 1) // ROUNDS))
            statuses.append(settled_status(port, server))
    if len({each["process"] for each in statuses}) > 1:
        raise WrongAnswerError("the worker was replaced")
    sizes = [each["resident"] for each in statuses]
    memory = f"resident MB after each tenth: {' '.join(f'{size / 2**20:.1f}' for size in sizes)}"
    if count >= FEWEST_TO_JUDGE and sizes[-1] - max(sizes[:WARM_UP_ROUNDS]) > MOST_GROWTH:
        raise WrongAnswerError(f"memory grew; {memory}")
    return memory


def main() -> int:
    parser = argparse.ArgumentParser("scripts/soak", description=__doc__)
    parser.add_argument("servers", nargs="*", metavar="SERVER", help=f"of {', '.join(SERVERS)}; all by default")
    parser.add_argument("-n", "--requests", type=int, default=100_000, help="for each server (default: %(default)s)")
    arguments = parser.parse_args()
    if unknown := set(arguments.servers) - set(SERVERS):
        parser.error(f"no such server: {', '.join(sorted(unknown))}")
    kinds = collections.Counter(map(kind_of, range(arguments.requests)))
    print(f"For each server: {', '.join(f'{count} {kind}' for kind, count in kinds.most_common())}")
    LOGS.mkdir(parents=True, exist_ok=True)
    failures = 0
    for name in arguments.servers or SERVERS:
        log, started = LOGS / f"{name}.log", time.monotonic()
        try:
            result = f"ok; {soak(SERVERS[name], arguments.requests, log)}"
        except (WrongAnswerError, OSError, http.client.HTTPException) as error:
            failures += 1
            result = f"FAILED: {error!r}. Its log is {log}"
        print(f"{name}, {time.monotonic() - started:.0f} s: {result}", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
