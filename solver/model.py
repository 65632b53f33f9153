"""An instance as the solver sees it: only what constrains a schedule."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances import Instance

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

MAX_HORIZON = 10**9  # sums of two times must fit 32 bits
ENDLESS = 1 << 60  # beyond any time or cost


class DerivedResource(NamedTuple):
    """One that every schedule respects, although the instance does not state it."""

    capacity: int
    demands: list[int]  # [task]
    multipliers: list[int]  # [resource]: a hint with which that is quickly confirmed


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A task's *head* is the least time before its start, and its *tail* the least time after its end.

    They are its two *edges*, numbered `2 * task + side`, with side 0 for the head and 1 for the tail. Mirroring time
    swaps the sides, so each rule is written once.
    """

    is_jobshop: bool
    durations: Ints
    precedences: Ints  # rows of (before, after)
    order: Ints  # a topological order
    capacities: Ints
    usage: Ints  # rows of (task, resource, demand), sorted; no task of duration 0
    margins: Ints  # [task, side]: the least head and tail
    deadlines: Ints | None = None  # [task]; `within` turns them into tails
    unit: int = 1  # the instance's time units in one of ours

    @classmethod
    def of(cls, instance: Instance) -> "Model":
        # Some shortest schedule starts every task at a release date plus durations, so their common divisor can go.
        releases = instance.windows[:, 0]
        unit = max(int(np.gcd.reduce(np.concatenate([instance.durations, releases]))), 1)
        usage = instance.usage[instance.durations[instance.usage[:, 0]] > 0]
        scarce = scarce_resources(instance)
        usage = usage[scarce[usage[:, 1]]]
        usage[:, 1] = (np.cumsum(scarce) - 1)[usage[:, 1]]
        return cls(
            is_jobshop=instance.problem == "jssp",
            durations=instance.durations // unit,
            precedences=instance.precedences,
            order=instance.order,
            capacities=instance.capacities[scarce],
            usage=usage,
            margins=np.column_stack([releases // unit, np.zeros_like(releases)]),
            deadlines=None if instance.deadlines is None else instance.deadlines // unit,
            unit=unit,
        )

    def within(self, bound: int) -> "Model":
        """For schedules that end by `bound`, a deadline is a least tail."""
        if self.deadlines is None:
            return self
        tails = np.maximum(self.margins[:, 1], bound - self.deadlines)
        bounded = replace(self, margins=np.column_stack([self.margins[:, 0], tails]), deadlines=None)
        vars(bounded).update(ranks=self.ranks, followers=self.followers, energies=self.energies)
        return bounded

    def with_resource(self, derived: DerivedResource) -> "Model":
        added = [(task, self.resources, demand) for task, demand in enumerate(derived.demands) if demand]
        usage = np.array(sorted([*map(tuple, self.usage.tolist()), *added]), np.int64)
        return replace(self, capacities=np.append(self.capacities, derived.capacity), usage=usage)

    def meets_deadlines(self, starts: Ints) -> bool:
        return self.deadlines is None or bool((starts + self.durations <= self.deadlines).all())

    def part(self, tasks: Ints, margins: Ints) -> "Model":
        """The model of `tasks` alone, numbered in the order given, which must be topological."""
        position = np.full(self.tasks, -1)
        position[tasks] = np.arange(len(tasks))
        precedences = position[self.precedences]
        usage = self.usage[position[self.usage[:, 0]] >= 0]
        usage[:, 0] = position[usage[:, 0]]
        resources, usage[:, 1] = np.unique(usage[:, 1], return_inverse=True)
        return Model(
            is_jobshop=self.is_jobshop,
            durations=self.durations[tasks],
            precedences=precedences[(precedences[:, 0] >= 0) & (precedences[:, 1] >= 0)],
            order=np.arange(len(tasks)),
            capacities=self.capacities[resources],
            usage=usage[np.argsort(usage[:, 0], kind="stable")],
            margins=margins,
        )

    @property
    def tasks(self) -> int:
        return len(self.durations)

    @property
    def resources(self) -> int:
        return len(self.capacities)

    @cached_property
    def horizon(self) -> int:
        """If there is any schedule, there is one that ends by then."""
        serial = int(self.margins[:, 0].max() + self.durations.sum())
        return serial if self.deadlines is None else min(serial, int(self.deadlines.max()))

    @cached_property
    def ranks(self) -> Ints:
        """Each task's place in `order`."""
        return inverse(self.order)

    @cached_property
    def followers(self) -> tuple[Ints, Ints]:
        """Grouped by edge, the edges that it pushes: successors' heads, or predecessors' tails."""
        before, after = 2 * self.precedences.T
        return grouped(np.concatenate([before, after + 1]), np.concatenate([after, before + 1]), 2 * self.tasks)

    @cached_property
    def energies(self) -> Ints:
        """For each resource, the sum of demand times duration."""
        task, resource, demand = self.usage.T
        return totals(resource, demand * self.durations[task], self.resources)


def scarce_resources(instance: Instance) -> Flags:
    """Those that can run short."""
    _, resource, demand = instance.usage[instance.durations[instance.usage[:, 0]] > 0].T
    return totals(resource, demand, instance.resources) > instance.capacities


def totals(groups: Ints, amounts: Ints, count: int) -> Ints:
    sums = np.zeros(count, np.int64)
    np.add.at(sums, groups, amounts)
    return sums


def group_starts(groups: Ints, count: int) -> Ints:
    """Where each of `count` groups begins once the items are sorted by group, and where the last one ends."""
    starts = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(groups, minlength=count), out=starts[1:])
    return starts


def grouped(groups: Ints, items: NDArray[Any], count: int) -> tuple[Ints, NDArray[Any]]:
    return group_starts(groups, count), items[np.argsort(groups, kind="stable")]


def inverse(permutation: Ints) -> Ints:
    places = np.empty_like(permutation)
    places[permutation] = np.arange(len(permutation))
    return places
