"""The instances whose optimum is not known, with their best published bounds.

flexible.csv adapts FJSPLib's table (github.com/ScheduleOpt/benchmarks at 79f0edc), and so is under CC BY-SA 4.0. Its
second-hand rows are from that table at 8a6e36e, as copied in github.com/arhancanli/quantavane-benchmark. It leaves out
the six that are no longer open there, and takes the upper bound of a published run of CP Optimizer where that is lower.
"""

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from instances import published

FAMILIES = {
    "behnke": r"behnke\d+",
    "hurink": r"\w+_[erv]data|mk\d+",
    "dauzere": r"dpp\w+",
    "two-stage": r"swv\d+|dmu(4[1-9]|[5-8]\d)",
    "job-shop": r"ta\d+|dmu([0-3]\d|40)",
    "psplib": r"j\d+_\d+",
}


class Open(NamedTuple):
    name: str
    problem: str
    lower: int
    upper: int
    source: str  # with its date

    @property
    def family(self) -> str:
        return next(family for family, names in FAMILIES.items() if re.fullmatch(names, self.name))


@cache
def open_instances() -> dict[str, Open]:
    found = [Open(e.name, e.problem, e.lower, e.upper, e.source) for e in published.entries().values() if e.is_open]
    with Path(__file__).with_name("flexible.csv").open(newline="") as file:
        found += [
            Open(r["name"], "flexible", int(r["lower"]), int(r["upper"]), r["source"]) for r in csv.DictReader(file)
        ]
    return {own.name: own for own in found}
