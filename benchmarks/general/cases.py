"""The instances of each class, in two halves: one to develop on, and one to report.

A class's pool is ordered by the SHA-256 of the names, and dealt to the halves in turn.
"""

import csv
import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import instances
from benchmarks.public_data import PublicData
from instances import Instance

HALVES = ("develop", "report")
PROOFS = Path(__file__).with_name("proofs.csv")

# The pools leave out the smallest instances, which every solver finishes at once, and the largest, which none does.
_PUBLIC = {
    "flexible": r"mk\d+|(abz[56]|car\d|orb\d+|ft[12]0|la([012]\d|3[6-9]|40))_[er]data|mt10.*|set.*|fattahi(1[7-9]|20)"
    r"|behnke[24]?[1-6]|kacem4",
    "openshop": r"gp(09|10).*|j[678]-.*|tai_(7x7|10x10).*",
    "multimode": r"j30.*|J50.*",
    "timelags": r"j30_.*|ubo(50|100)_.*",
}
_GENERATED = {
    "setups": ["setups10x6_a10_f0_s30", "setups10x6_a15_f0_s30", "setups12x6_a10_f4_s50", "setups10x8_a15_f4_s50"],
    "nowait": ["nowait10x8_a10_w0", "nowait11x6_a10_w0", "nowait10x6_a15_w0", "nowait10x8_a10_w40"],
}
_REPLICATES = 10
CLASSES = (*_PUBLIC, *_GENERATED)


class Proof(NamedTuple):
    group: str
    half: str
    name: str
    bound: int


class Data(PublicData):
    def load(self, name: str) -> Instance:
        return super().load(name) if name in self.published else instances.load(name)

    def pool(self, group: str) -> list[str]:
        if group in _GENERATED:
            return shuffled(f"{name}_{number + 1}" for name in _GENERATED[group] for number in range(_REPLICATES))
        names = (name for name, row in self.published.items() if row.problem == group)
        return shuffled(name for name in names if re.fullmatch(_PUBLIC[group], name))

    def half(self, group: str, half: str) -> list[str]:
        return self.pool(group)[HALVES.index(half) :: 2]


def shuffled(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: hashlib.sha256(name.encode()).digest())


def listed_proofs() -> list[Proof]:
    with PROOFS.open(newline="") as file:
        return [Proof(row["class"], row["half"], row["instance"], int(row["bound"])) for row in csv.DictReader(file)]
