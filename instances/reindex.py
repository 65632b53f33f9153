"""Recompute the derived columns of data/published.csv from the files: `python -m instances.reindex MIRROR`."""

import argparse
import csv
import hashlib
from pathlib import Path

import numpy as np

from instances.data import FOLDER, read_rows
from instances.files import load_all
from instances.graph import successor_lists
from instances.identity import content_key
from instances.model import Instance
from instances.published import KEY_DIGITS, TABLE


def derived_columns(path: Path) -> dict[str, object]:
    (instance,) = load_all(path)
    return {
        "tasks": instance.tasks,
        "simple_lower": simple_lower_bound(instance),
        "key": content_key(instance)[:KEY_DIGITS],
        "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
    }


def simple_lower_bound(instance: Instance) -> int:
    """The longest chain of precedences, or the time that the busiest resource needs at full capacity."""
    successors, durations = successor_lists(instance.tasks, instance.precedences), instance.durations.tolist()
    tails = [0] * instance.tasks
    for task in reversed(instance.order.tolist()):
        tails[task] = durations[task] + max((tails[after] for after in successors[task]), default=0)
    task, resource, demand = instance.usage.T
    energy = np.zeros(instance.resources, dtype=np.int64)
    np.add.at(energy, resource, instance.durations[task] * demand)
    return max(*tails, *(-(-energy // np.maximum(instance.capacities, 1))).tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirror", type=Path, help="a folder that holds jobshop/ and rcpsp/")
    mirror = parser.parse_args().mirror
    rows = [row | derived_columns(mirror / row["file"]) for row in read_rows(TABLE)]
    with (FOLDER / TABLE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
