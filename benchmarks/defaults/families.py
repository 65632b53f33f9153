"""Generated families that differ as users' instances do. Each has a size to solve, and a larger one for proofs.

`python -m benchmarks.defaults.families JOB FOLDER` writes the members to tune on, and prints their manifest's path.
"""

import math
import random
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import command
from benchmarks.families import shop
from instances import Instance
from instances.generators.rcpsp import Design, generate
from tuner.targets.saving import save_instances

HELD_OUT = range(101, 161)  # the members' numbers
TUNED_ON = {"proof": range(1, 15), "solve": range(1, 31)}
_MACHINES = 10


def plant(jobs: int, number: int) -> Instance:
    """Like an order book: skewed durations, routes that skip machines and return to them, and release dates."""
    chance = random.Random(f"plant {jobs} {number}")
    routes = []
    for _ in range(jobs):
        machines = sorted(
            chance.sample(range(_MACHINES), chance.randint(7, _MACHINES)), key=lambda m: chance.gauss(m, 2)
        )
        machines.append(chance.choice(machines[:-1]))
        routes.append([(machine, math.ceil(chance.lognormvariate(3.5, 0.6))) for machine in machines])
    releases = [chance.choice((0, 0, chance.randrange(200))) for _ in routes]
    return Instance.jobshop(routes, name=f"plant{jobs}_{number}", machines=_MACHINES, releases=releases)


def _project(tasks: int, complexity: int, factor: int, strength: int) -> Callable[[int], Instance]:
    return lambda number: generate(Design(tasks, complexity, factor, strength, number))


class Family(NamedTuple):
    solve: Callable[[int], Instance]
    proof: Callable[[int], Instance]


FAMILIES = {
    "general": Family(partial(shop, 14, 14, 1), partial(shop, 20, 20, 1)),
    "two-stage": Family(partial(shop, 12, 10, 2), partial(shop, 20, 14, 2)),
    "flow": Family(partial(shop, 11, 10, 10), partial(shop, 22, 14, 14)),
    "plant": Family(partial(plant, 15), partial(plant, 20)),
    "few-resources": Family(_project(60, 15, 50, 20), _project(120, 15, 50, 10)),
    "all-resources": Family(_project(28, 18, 100, 20), _project(60, 18, 100, 20)),
    "roomy": Family(_project(40, 15, 100, 40), _project(120, 15, 75, 30)),
    "ordered": Family(_project(50, 21, 75, 20), _project(90, 21, 75, 20)),
}


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("job", choices=TUNED_ON)
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    members = [getattr(own, options.job)(number) for own in FAMILIES.values() for number in TUNED_ON[options.job]]
    print(save_instances(members, options.folder, print))
    return []


if __name__ == "__main__":
    command.run(main)
