"""Members of generated families by name: the catalogue's, and job shops of several shapes.

`15x12s3d20_4` is the fourth shop with 15 jobs, 12 machines in 3 stages, and durations from 20 to 99. Each job visits
all the machines of a stage, in any order, before those of the next. `late_jobs:due9x9_a10_t130_1` has that objective.
"""

import random
import re
from collections.abc import Iterable
from dataclasses import replace

from instances import Instance, load

_SHOP = re.compile(r"(\d+)x(\d+)s(\d+)d(\d+)_\d+")

Routes = list[list[tuple[int, int]]]


def stated(name: str) -> Routes | str:
    """As every release can read it: a shop's routes, or a name in the catalogue."""
    if not (match := _SHOP.fullmatch(name)):
        return name
    (jobs, machines, stages, shortest), chance = map(int, match.groups()), random.Random(name)
    width = machines // stages
    return [
        [
            (first + machine, chance.randint(shortest, 99))
            for first in range(0, machines, width)
            for machine in chance.sample(range(width), width)
        ]
        for _ in range(jobs)
    ]


def member(name: str) -> Instance:
    objective, _, plain = name.rpartition(":")
    instance = load(found) if isinstance(found := stated(plain), str) else Instance.jobshop(found)
    return replace(instance.minimising(objective) if objective else instance, name=name)


def members(families: str, numbers: Iterable[int]) -> list[Instance]:
    return [member(f"{family}_{number}") for number in numbers for family in families.split()]
