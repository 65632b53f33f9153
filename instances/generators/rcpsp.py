"""RCPSP instances generated to PSPLIB's design. They are not PSPLIB's instances, and their names say so."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from instances.generators.lehmer import Lehmer
from instances.generators.network import ENDS, random_network
from instances.model import Instance

_RESOURCES = 4
LARGEST = 10  # duration and demand
_NAME = re.compile(r"gen(30|60|90|120)_c(15|18|21)_f(25|50|75|100)_s([1-9]0|100)_([1-9][0-9]{0,5})")


class Design(NamedTuple):
    """A cell of PSPLIB's factorial design, and which instance of that cell."""

    tasks: int  # without the dummy source and sink
    complexity: int  # arcs per ten nodes
    factor: int  # the share of the resources that a task uses, in percent
    strength: int  # in percent: 0 gives the least capacity that is feasible, 100 enough never to delay a task
    replicate: int = 1

    @property
    def name(self) -> str:
        return f"gen{self.tasks}_c{self.complexity}_f{self.factor}_s{self.strength}_{self.replicate}"

    @classmethod
    def from_name(cls, name: str) -> "Design | None":
        match = _NAME.fullmatch(name)
        return cls(*map(int, match.groups())) if match else None


def generate(design: Design) -> Instance:
    """Shipped bounds rely on what this returns: a change to it needs new names, and a test pins it."""
    random = Lehmer.named(design.name)
    arcs = -(-design.complexity * (design.tasks + 2) // 10) - 2 * ENDS
    successors = random_network(design.tasks, arcs, random)
    durations = [random.draw(1, LARGEST) for _ in range(design.tasks)]
    demands = _demands(design, random)
    starts = earliest_starts(durations, successors)
    capacities = [
        capacity_at_strength(column, starts, durations, design.strength) for column in zip(*demands, strict=True)
    ]
    idle, sink = [0] * _RESOURCES, design.tasks + 1
    return Instance.rcpsp(
        name=design.name,
        durations=[0, *durations, 0],
        demands=[idle, *demands, idle],
        capacities=capacities,
        successors=[range(1, ENDS + 1), *([task + 1 for task in row] or [sink] for row in successors), []],
    )


def _demands(design: Design, random: Lehmer) -> list[list[int]]:
    """Each task uses one resource, and then further pairs are drawn until the factor is reached."""
    used = {(task, random.draw(0, _RESOURCES - 1)) for task in range(design.tasks)}
    cells = [(task, resource) for task in range(design.tasks) for resource in range(_RESOURCES)]
    unused = random.shuffled([cell for cell in cells if cell not in used])
    used.update(unused[: len(cells) * design.factor // 100 - len(used)])
    flat = [random.draw(1, LARGEST) if cell in used else 0 for cell in cells]
    return [flat[start : start + _RESOURCES] for start in range(0, len(flat), _RESOURCES)]


def earliest_starts(durations: list[int], successors: list[list[int]]) -> list[int]:
    starts = [0] * len(durations)
    for task, row in enumerate(successors):
        for after in row:
            starts[after] = max(starts[after], starts[task] + durations[task])
    return starts


def capacity_at_strength(demands: Sequence[int], starts: list[int], durations: list[int], strength: int) -> int:
    use = [0] * (max(starts) + LARGEST)
    for demand, start, duration in zip(demands, starts, durations, strict=True):
        for time in range(start, start + duration):
            use[time] += demand
    return max(demands) + (strength * (max(use) - max(demands)) + 50) // 100
