"""Chooses the proofs in `proofs.csv`, by CP Optimizer's times alone: our solver is never run.

    python -m benchmarks.general.choose DATA > benchmarks/general/proofs.csv

Each half's instances are tried in their order, until it has five proofs. The first bound is the best known makespan
less 1; for a generated instance, that makespan is what CP Optimizer finds in a second. While the proof takes too long,
the bound falls by 6%, twice at most. Times differ between machines, so another run gives another list.
"""

import csv
import math
import sys
from collections.abc import Iterator
from functools import partial
from itertools import islice

from benchmarks import command
from benchmarks.general.cases import CLASSES, HALVES, Data, Proof
from benchmarks.general.peers import FDS_SETTINGS, TooLargeError, solve_with
from benchmarks.journal import Journal, Record

PROOFS_PER_HALF = 5
LEAST_SECONDS, MOST_SECONDS = 1.0, 4.0
TRIES, FALL = 3, 0.06


def _hard_bound(data: Data, name: str) -> Record:
    instance = data.load(name)
    try:
        upper = data.published[name].upper if name in data.published else solve_with("cpo", instance, 1).makespan
        bound = instance.horizon if upper is None or math.isinf(upper) else int(upper) - 1
        for _ in range(TRIES):
            result = solve_with("cpo", instance, MOST_SECONDS, bound=bound, **FDS_SETTINGS)
            if result.status == "infeasible":
                return {"bound": bound, "seconds": result.seconds}
            bound = (result.makespan or bound) - math.ceil(FALL * bound)
    except TooLargeError:
        pass
    return {"bound": None, "seconds": 0}


def _proofs(data: Data, journal: Journal, group: str, half: str) -> Iterator[tuple[Proof, float]]:
    for name in data.half(group, half):
        found = journal.recall([name], partial(_hard_bound, data, name))
        if found["seconds"] >= LEAST_SECONDS:
            yield Proof(group, half, name, found["bound"]), found["seconds"]


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    command.add_journal(parser)
    parser.add_argument("--classes", nargs="+", choices=CLASSES, default=CLASSES)
    options = parser.parse_args()
    data, journal, table = Data(options.data), Journal(options.journal), csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["class", "half", "instance", "bound", "cpo_seconds"])
    for half in HALVES:
        for group in options.classes:
            for proof, seconds in islice(_proofs(data, journal, group, half), PROOFS_PER_HALF):
                table.writerow([*proof, f"{seconds:.2f}"])
    return []


if __name__ == "__main__":
    command.run(main)
