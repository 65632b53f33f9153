"""Chooses the cases in `cases.csv`, by the peers' times alone: our solver is never run.

    python -m benchmarks.peers.choose DATA --peer-python PYTHON > benchmarks/peers/cases.csv

The instances of a group are tried in the order of their names' SHA-256. On each, the bound climbs from a simple lower
bound until the judge's proof takes 2.2 to 8 CPU seconds (CP Optimizer), or 2 to 12 for the large job shops (CP-SAT).
An instance with no such bound is passed over. The last third of the cases found is held out.

The free CP Optimizer takes about 140 tasks and few public job shops of that size are hard, so after the 10x10 ones come
larger ones cut down to 14x10 or 12x11. An RCPSP instance is tight when its busiest resource must be at least 85% full
over the published lower bound, and loose otherwise. Times differ between machines, so another run gives another list.
"""

import csv
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

import numpy as np

from benchmarks import command
from benchmarks.journal import Journal
from benchmarks.peers.process import Peers
from benchmarks.public_data import PublicData, Published
from instances import Instance
from instances.published import entries
from instances.simple_bound import simple_lower_bound
from tuner.targets.peers.process import CP_OPTIMIZER, CP_SAT

TIGHT_LOAD = 0.85
COLUMNS = ("list", "group", "instance", "bound", "judge", "judge_seconds")

Candidate = tuple[str, Instance, int]  # with a bound that is not worth trying


@dataclass(frozen=True)
class Group:
    name: str
    candidates: Callable[[PublicData], Iterator[Candidate]]
    lists: list[str]  # where each case that is found goes
    judge: str = CP_OPTIMIZER
    least_seconds: float = 2.2  # on a busy machine; alone on its core, a proof can take 0.6 of that
    cap_seconds: float = 8


def shuffled(data: PublicData, problem: str) -> list[Published]:
    rows = (row for row in data.published.values() if row.problem == problem)
    return sorted(rows, key=lambda row: hashlib.sha256(row.name.encode()).digest())


def small_job_shops(data: PublicData) -> Iterator[Candidate]:
    rows = shuffled(data, "jssp")
    yield from ((row.name, data.load(row.name), row.lower) for row in rows if entries()[row.name].tasks == 100)
    for position, row in enumerate(row for row in rows if entries()[row.name].tasks >= 150):
        machines = data.load(row.name).resources
        name = f"{row.name}@{'12x11' if machines > 10 and position % 2 else '14x10'}"
        yield name, data.load(name), row.upper


def large_job_shops(data: PublicData) -> Iterator[Candidate]:
    for row in shuffled(data, "jssp"):
        if 400 <= entries()[row.name].tasks <= 1000 and (instance := data.load(row.name)).resources == 20:
            yield row.name, instance, row.lower


def projects(data: PublicData, *, tight: bool) -> Iterator[Candidate]:
    for row in shuffled(data, "rcpsp"):
        instance = data.load(row.name)
        if (load_bound(instance) >= TIGHT_LOAD * row.lower) == tight:
            yield row.name, instance, row.lower


def load_bound(instance: Instance) -> float:
    task, resource, demand = instance.usage.T
    energy = np.bincount(resource, demand * instance.durations[task], instance.resources)
    return float((energy / instance.capacities).max())


def climb(peers: Peers, journal: Journal, group: Group, instance: Instance, ceiling: int) -> tuple[int, float] | None:
    """The first bound on the way up whose proof is slow enough. Steps shrink as the proofs slow down."""
    proved, share = simple_lower_bound(instance) - 1, 0.0
    while proved + 1 < ceiling:
        bound = min(proved + max(1, round(share * proved)), (proved + ceiling) // 2)
        run = partial(peers.solve, group.judge, instance, bound, 1, group.cap_seconds)
        answer = journal.recall([group.judge, instance.name, bound, group.cap_seconds], run)
        if answer["status"] == "unknown" and bound - proved <= 0.01 * proved + 1:
            return None
        if answer["status"] != "infeasible":
            ceiling = bound
        elif answer["seconds"] >= group.least_seconds:
            return bound, answer["seconds"]
        else:
            proved, share = bound, 0.03 if answer["seconds"] < group.least_seconds / 8 else 0.01
    return None


def cases(peers: Peers, journal: Journal, data: PublicData, group: Group) -> Iterator[tuple[object, ...]]:
    climbs = (
        (name, climb(peers, journal, group, instance, ceiling)) for name, instance, ceiling in group.candidates(data)
    )
    found = ((name, *top) for name, top in climbs if top)
    for part, (name, bound, seconds) in zip(group.lists, found, strict=False):
        yield part, group.name, name, bound, group.judge, f"{seconds:.2f}"


GROUPS = (
    Group("jssp", small_job_shops, ["main"] * 12 + ["holdout"] * 6),
    Group("rcpsp-loose", partial(projects, tight=False), ["main"] * 6 + ["holdout"] * 3),
    Group("rcpsp-tight", partial(projects, tight=True), ["main"] * 6 + ["holdout"] * 3),
    Group("jssp-large", large_job_shops, ["large"] * 5, judge=CP_SAT, least_seconds=2, cap_seconds=12),
)


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("--peer-python", default=sys.executable, help="an interpreter that has the peers")
    command.add_journal(parser)
    options = parser.parse_args()
    data, journal = PublicData(options.data), Journal(options.journal)
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(COLUMNS)
    with closing(Peers(options.peer_python)) as peers:
        for rows in zip_longest(*(cases(peers, journal, data, group) for group in GROUPS)):
            table.writerows(filter(None, rows))
            sys.stdout.flush()
    return []


if __name__ == "__main__":
    command.run(main)
