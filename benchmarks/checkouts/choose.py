"""Writes cases.csv by an older solver alone, with a seed that is not used again.

A family gives the first six of its first 24 members whose solve takes from 5e7 to 4e9 of work. Of its first three
that take longer, the first that takes at most 3e10 is a long solve. For the proofs, a family gives its first two
members, each with the highest bound that a climb of 2e10 refutes.
"""

import csv
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from benchmarks import command
from benchmarks.checkouts.cases import FAMILIES, TABLE, Case
from benchmarks.checkouts.checkout import Checkout
from benchmarks.journal import Journal

SOLVES, PROOFS, MEMBERS = 6, 2, 24
LEAST_WORK, MOST_WORK, LONG, CLIMB = 5 * 10**7, 4 * 10**9, 3 * 10**10, 2 * 10**10


def _members(family: str) -> list[str]:
    return [f"{family}_{number + 1}" for number in range(MEMBERS)]


def _suitable(checkout: Checkout, family: str, is_proof: bool) -> Iterator[tuple[str, int | None]]:
    for name in _members(family):
        if is_proof:
            if (run := checkout.run(name, "raise_lower_bound", work_limit=CLIMB))["status"] != "optimal":
                yield name, run["lower_bound"] - 1
        elif (run := checkout.run(name, work_limit=MOST_WORK))["status"] == "optimal" and run["work"] >= LEAST_WORK:
            yield name, None


def _long_solve(checkout: Checkout, family: str) -> Iterator[str]:
    hard = (name for name in _members(family) if checkout.run(name, work_limit=MOST_WORK)["status"] != "optimal")
    return islice((name for name in islice(hard, 3) if checkout.run(name, work_limit=LONG)["status"] == "optimal"), 1)


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("classic", type=Path, help="a checkout of commit 10170fb")
    parser.add_argument("general", type=Path, help="one of commit d6a2b1f, which has the general model")
    command.add_journal(parser)
    options = parser.parse_args()
    journal, cases = Journal(options.journal), list[Case]()
    for half, groups in FAMILIES.items():
        for group, families in groups.items():
            with closing(Checkout(options.general if group == "general" else options.classic, journal)) as checkout:
                for family in families.split():
                    found = _suitable(checkout, family, group == "proofs")
                    cases += [Case(half, group, *own) for own in islice(found, PROOFS if group == "proofs" else SOLVES)]
                    if half == "report" and group != "proofs":
                        cases += [Case(half, "long", name) for name in _long_solve(checkout, family)]
        with TABLE.open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([Case._fields, *cases])
    return []


if __name__ == "__main__":
    command.run(main)
