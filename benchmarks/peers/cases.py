"""The fixed list of cases, in `cases.csv`. `choose` states the rule that made it."""

import csv
from pathlib import Path
from typing import NamedTuple

from benchmarks.proofs import Case

TABLE = Path(__file__).with_name("cases.csv")
LISTS = ("main", "large", "holdout")


class Listed(NamedTuple):
    case: Case
    list: str
    group: str  # jssp, rcpsp-loose, rcpsp-tight or jssp-large

    @property
    def problem(self) -> str:
        return self.group.partition("-")[0]


def listed_cases() -> list[Listed]:
    with TABLE.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return [Listed(Case(row["instance"], int(row["bound"])), row["list"], row["group"]) for row in rows]
