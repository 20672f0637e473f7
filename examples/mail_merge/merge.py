"""A mail merge on a Dask cluster. Run `python merge.py OUTPUT_FOLDER`.

On one machine, the command does the same:

    tympan render letter.tmpl --each subscribers.csv -o 'letters/{id}.txt' -j 2
"""

import csv
import sys
from pathlib import Path

from dask.distributed import Client, LocalCluster, as_completed

import tympan

HERE = Path(__file__).parent


def letter(subscriber, template):
    """Runs in a worker, which gets the template by pickle."""
    return int(subscriber["id"]), template.render(subscriber)


def main(folder):
    template = tympan.Environment(HERE).get_template("letter.tmpl")
    with (HERE / "subscribers.csv").open(encoding="utf-8", newline="") as file:
        subscribers = list(csv.DictReader(file))
    folder.mkdir(parents=True, exist_ok=True)

    # For a cluster of many machines, pass its scheduler's address to Client instead.
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        futures = client.map(letter, subscribers, template=client.scatter(template, broadcast=True))
        for _, (number, text) in as_completed(futures, with_results=True):
            (folder / f"{number}.txt").write_text(text, encoding="utf-8")
    print(f"wrote {len(subscribers)} letters to {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "letters"))
