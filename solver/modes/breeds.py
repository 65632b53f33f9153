"""What the population needs to know of each kind of model: its genes, how they cross, and the local search.

A schedule's *genes* are its starts, and then its modes if it has any. A new child's starts only give an order.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.general.model import GeneralModel, Schedule
from solver.local_search import flexible_tabu, justification, mode_walk, tabu
from solver.local_search.crossover import around_a_peak, between
from solver.local_search.flexible_orders import is_shop
from solver.local_search.placing import row_length
from solver.model import Ints, Model
from solver.modes.standing import Standing
from solver.schedules.greedy import meets_deadlines, mode_prices
from solver.schedules.ordering import path_lengths, sequence_by
from solver.schedules.paths import longest_paths
from solver.schedules.stock import affordable
from solver.schedules.tables import cheapest_modes, margins_within, tables_of

Child = Any  # the record of a local search, with its `work`, `pause`, `cost` and `starts`

WORK_PER_CHILD, WORK_PER_CHILD_TASK = 400_000, 500  # Python's share
WORK_PER_CHILD_MODE = 100
WALK_PER_TASK = 10_000  # work; a project gains more from many children than from long walks
LARGEST_FRESH_START = 1000  # tasks; with more, a random member would never catch up with the best schedule
MOST_REPAIRS = 100_000  # tries
LARGEST_PROJECT = 32_000  # tasks times resources, which count in eights
MODE_WALK_PER_TASK = 20_000  # at least


class ClassicBreed:
    bound = 0

    def __init__(self, standing: Standing, model: Model) -> None:
        self.standing, self.model, self.width = standing, model, model.tasks
        self.heads = longest_paths(model, model.margins)[:, 0]
        self.improve = tabu.improve if model.is_jobshop else justification.improve

    def child_work(self, epoch: int) -> int:
        per_task = math.sqrt(epoch) if self.model.is_jobshop else WALK_PER_TASK
        return int(self.standing.params.child_length * per_task * self.width)

    def best_genes(self) -> Ints:
        assert self.standing.starts is not None
        return self.standing.starts

    def random_genes(self, chance: Generator) -> Ints:
        return self.heads + chance.integers(self.standing.upper // 3 + 1, size=self.width)

    def crossed(self, one: Ints, other: Ints, chance: Generator) -> Ints:
        return between(one, other, chance) if self.model.is_jobshop else around_a_peak(self.model, one, other, chance)

    def child(self, genes: Ints, seed: int) -> tuple[Child | None, int]:
        """With the work that it took to make."""
        keys = longest_paths(self.model, np.column_stack([genes, genes]))[:, 0]
        build_tabu = partial(tabu.build_tabu, tenure=self.standing.params.tabu_tenure)
        build = build_tabu if self.model.is_jobshop else justification.build_walk
        return build(self.model, keys, seed), WORK_PER_CHILD + WORK_PER_CHILD_TASK * self.width

    def report(self, child: Child) -> None:
        if child.cost < self.standing.upper:
            self.standing.found(child.starts.copy())

    def genes_of(self, child: Child) -> Ints:
        return child.starts

    def costs(self, genes: Ints) -> Ints:
        return (genes + self.model.durations).max(axis=-1)

    def distances(self, members: Ints, genes: Ints) -> NDArray[Any]:
        return np.abs(members - genes).mean(axis=1)


class GeneralBreed:
    """A member may miss deadlines. They count as tails, so that a length within `bound` means a new best schedule."""

    def __init__(self, standing: Standing, model: GeneralModel) -> None:
        self.standing, self.model, self.width = standing, model, 2 * model.tasks
        self.heads = path_lengths(model, model.shortest, margins_within(model, 0), 0)
        self.is_shop = is_shop(model)
        self.improve: Callable[[Child], int] = flexible_tabu.improve if self.is_shop else mode_walk.improve

    @property
    def bound(self) -> int:
        return 0 if self.model.deadlines is None else self.standing.upper - 1

    def child_work(self, epoch: int) -> int:
        per_task = max(math.sqrt(epoch), 0 if self.is_shop else MODE_WALK_PER_TASK)
        return int(self.standing.params.child_length * per_task * self.model.tasks)

    def best_genes(self) -> Ints:
        assert self.standing.schedule
        return np.concatenate(self.standing.schedule)

    def random_genes(self, chance: Generator) -> Ints:
        model = self.model
        if model.tasks > LARGEST_FRESH_START and self.standing.schedule:
            return self.best_genes()
        length = model.makespan(self.standing.schedule) if self.standing.schedule else model.horizon + 1
        keys = self.heads + chance.integers(length // 3 + 1, size=model.tasks)
        costs = (1 + mode_prices(model) + model.durations) * (1 + chance.random(model.modes))
        return np.concatenate([keys, cheapest_modes(model, costs)])

    def crossed(self, one: Ints, other: Ints, chance: Generator) -> Ints:
        """Tasks that run side by side take their modes from one parent, which keeps its balance of the loads."""
        (starts, modes), (other_starts, other_modes) = one.reshape(2, -1), other.reshape(2, -1)
        is_early = starts < chance.uniform(0.2, 0.8) * starts.max()
        return np.concatenate([between(starts, other_starts, chance), np.where(is_early, modes, other_modes)])

    def child(self, genes: Ints, seed: int) -> tuple[Child | None, int]:
        """With the work that it took to make. There is none if the consumables do not suffice."""
        model, (keys, wanted) = self.model, genes.reshape(2, -1)
        modes, work = (wanted, 0) if self.is_shop else affordable(model, wanted, seed, MOST_REPAIRS)
        work += WORK_PER_CHILD + WORK_PER_CHILD_TASK * model.tasks + WORK_PER_CHILD_MODE * model.modes
        if modes is None:
            return None, work
        return self.search_from(sequence_by(model, keys, keys), modes, seed), work

    def search_from(self, sequence: Ints, modes: Ints, seed: int) -> Child:
        build_tabu = partial(flexible_tabu.build_flexible_tabu, tenure=self.standing.params.tabu_tenure)
        build = build_tabu if self.is_shop else mode_walk.build_mode_walk
        return build(self.model, sequence, modes, self.bound, seed)

    def report(self, child: Child) -> None:
        schedule = Schedule(child.starts.copy(), child.modes.copy())
        if child.cost < self.standing.upper and meets_deadlines(self.model, schedule):
            self.standing.found(*schedule)

    def genes_of(self, child: Child) -> Ints:
        return np.concatenate([child.starts, child.modes])

    def costs(self, genes: Ints) -> Ints:
        tasks, tails = self.model.tasks, margins_within(self.model, self.bound)[1::2]
        return (genes[..., :tasks] + self.model.durations[genes[..., tasks:]] + tails).max(axis=-1)

    def distances(self, members: Ints, genes: Ints) -> NDArray[Any]:
        """A different mode counts as a shift by the mean duration."""
        tasks, unit = self.model.tasks, self.model.shortest.mean()
        shifts = np.abs(members[:, :tasks] - genes[:tasks]).mean(axis=1)
        return shifts + unit * (members[:, tasks:] != genes[tasks:]).mean(axis=1)


Breed = ClassicBreed | GeneralBreed


def breed_for(standing: Standing) -> Breed | None:
    """The classic searches know no deadlines, and their pass over a project takes time quadratic in its size."""
    model = standing.model
    if isinstance(model, GeneralModel):
        return GeneralBreed(standing, model) if np.diff(tables_of(model).option_starts).all() else None
    is_small = model.is_jobshop or model.tasks * row_length(model) <= LARGEST_PROJECT
    return ClassicBreed(standing, model) if model.deadlines is None and is_small else None
