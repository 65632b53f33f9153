"""Breeds schedules: a child combines two parents, and local search then shortens it.

Members must differ from each other by a distance that falls to 0 over an *epoch*, as in Constantino and Segura's
memetic algorithm (2022). Each epoch is several times as long as the last, and starts afresh beside the best schedule.
"""

import math
from functools import partial

import numpy as np

from solver.local_search import justification, tabu
from solver.local_search.crossover import around_a_peak, between
from solver.local_search.placing import row_length
from solver.model import Ints, Model
from solver.modes.standing import Standing
from solver.native.jit import Entry, entry
from solver.schedules.paths import longest_paths

Child = tabu.Tabu | justification.Walk

FIRST_EPOCH, EPOCH_GROWTH = 20_000_000, 6  # work
SLICE = 5_000_000  # of a child's work, between two looks at its schedule and at the limits
WORK_PER_CHILD, WORK_PER_CHILD_TASK = 400_000, 500  # Python's share
WALK_PER_TASK = 10_000  # work; a project gains more from many children than from long walks
MEMBERS_PER_ROOT = 0.6  # of the number of an epoch's children
FEWEST_MEMBERS, MOST_MEMBERS = 2, 200
LARGEST_PROJECT = 32_000  # tasks times resources, which count in eights
FIRST_DISTANCE = 0.25  # of the mean distance between an epoch's first members


def can_breed(model: Model) -> bool:
    """The local searches know no deadlines, and a pass over a project takes time quadratic in its size."""
    return model.deadlines is None and (model.is_jobshop or model.tasks * row_length(model) <= LARGEST_PROJECT)


class Population:
    def __init__(self, standing: Standing) -> None:
        self.standing, self.model = standing, standing.model
        self.chance = np.random.default_rng(standing.seed)
        self.heads = longest_paths(self.model, self.model.margins)[:, 0]
        self.children: list[Child] = []
        self._begin_epoch(FIRST_EPOCH, 0)

    def improve(self, allowance: int, share: float) -> None:
        """`share` is the part of all the work that this is now given."""
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause:
            effort.pause()
            if not self.children and self._progress() >= 1:
                self._begin_epoch(EPOCH_GROWTH * self.length, share)
            if not self.children:
                self.children = [self._child(number) for number in range(standing.threads.workers)]
            self._search_a_slice()

    def _begin_epoch(self, length: int, share: float) -> None:
        effort = self.standing.effort
        left = share * effort.work_before_deadline if share else math.inf
        self.last_began = effort.elapsed if left < EPOCH_GROWTH * length else None  # it then ends by the clock
        self.length, self.spent = length if self.last_began is None else max(int(left), 1), 0
        tasks = self.model.tasks
        self.child_work = int(math.sqrt(self.length) * tasks) if self.model.is_jobshop else WALK_PER_TASK * tasks
        size = max(int(MEMBERS_PER_ROOT * math.sqrt(self.length / self.child_work)), FEWEST_MEMBERS)
        self.members = np.zeros((min(size, MOST_MEMBERS), tasks), np.int64)  # their starts
        self.makespans = np.zeros(len(self.members), np.int64)
        self.count, self.first_distance = 0, 0.0

    def _progress(self) -> float:
        effort = self.standing.effort
        if self.last_began is None:
            return self.spent / self.length
        return (effort.elapsed - self.last_began) / max(effort.time_limit - self.last_began, 1e-9)

    def _child(self, number: int) -> Child:
        if not self.count and number == 0:
            assert self.standing.starts is not None
            keys = self.standing.starts
        elif self.count < len(self.members):
            keys = self.heads + self.chance.integers(self.standing.upper // 3 + 1, size=self.model.tasks)
        else:
            one, other = self.members[self.chance.permutation(self.count)[:2]]
            cross = between if self.model.is_jobshop else partial(around_a_peak, self.model)
            keys = cross(one, other, self.chance)
        keys = longest_paths(self.model, np.column_stack([keys, keys]))[:, 0]
        self.standing.effort.spend(set_up := WORK_PER_CHILD + WORK_PER_CHILD_TASK * self.model.tasks)
        self.spent += set_up
        build = tabu.build_tabu if self.model.is_jobshop else justification.build_walk
        return build(self.model, keys, int(self.chance.integers(1 << 31)))

    def _search_a_slice(self) -> None:
        standing, effort, children = self.standing, self.standing.effort, self.children
        search = entry(tabu.improve if self.model.is_jobshop else justification.improve)
        before = [child.work for child in children]
        wanted = min(max(self.child_work - before[0], 1), SLICE)
        allowed = min(wanted, (effort.work_limit - effort.work) // len(children))
        standing.threads.each(partial(_proceed, search, allowed), children)
        spent = [child.work - earlier for child, earlier in zip(children, before, strict=True)]
        effort.spend(sum(spent), max(spent))
        self.spent += sum(spent)
        if allowed < wanted:
            return  # a run with a higher limit would not look now
        if (best := min(children, key=lambda child: child.makespan)).makespan < standing.upper:
            standing.found(best.starts.copy())
        if children[0].work >= self.child_work:
            self.children = []
            for child in children:
                self._admit(child.makespan, child.starts)

    def _admit(self, makespan: int, starts: Ints) -> None:
        """A child replaces the nearest member if it beats all that are too like it, and with none such the longest."""
        distances, place = np.abs(self.members[: self.count] - starts).mean(axis=1), self.count
        if self.count < len(self.members):
            self.first_distance = FIRST_DISTANCE * float(distances.sum()) / max(self.count, 1)
            self.count += 1
        else:
            rivals = self.makespans[distances <= self.first_distance * max(1 - self._progress(), 0)]
            place = int(distances.argmin() if len(rivals) else self.makespans.argmax())
            if makespan > rivals.min(initial=self.makespans[place]):
                return
        self.members[place], self.makespans[place] = starts, makespan


def _proceed(search: Entry, work: int, child: Child) -> None:
    child.pause = child.work + max(work, 1)
    search(child)
