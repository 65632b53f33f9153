"""Breeds schedules: a child combines two parents, and local search then improves it.

Members must differ from each other by a distance that falls to 0 over an *epoch*, as in Constantino and Segura's
memetic algorithm (2022). Each epoch starts afresh beside the best schedule.
"""

import math

import numpy as np

from solver.model import ENDLESS, Ints
from solver.modes.breeds import Breed, Child
from solver.modes.epochs import Epoch
from solver.modes.slices import SLICE, run_slice
from solver.modes.standing import Standing

FIRST_EPOCH = 20_000_000  # work
FEWEST_MEMBERS, MOST_MEMBERS = 2, 200


class Population:
    def __init__(self, standing: Standing, breed: Breed) -> None:
        self.standing, self.breed = standing, breed
        self.chance = np.random.default_rng(standing.seed)
        self.children: list[Child] = []
        self.judged_at = breed.bound
        self._begin(Epoch(standing.effort, FIRST_EPOCH))

    def improve(self, allowance: int, share: float) -> None:
        """`share` is the part of all the work that this is now given."""
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause:
            effort.pause()
            if not self.children and self.epoch.progress >= 1:
                self._begin(self.epoch.next(share))
            if not self.children:
                self.children = [*filter(None, map(self._child, range(standing.threads.workers)))]
            if self.children:
                self._search_a_slice()

    def _begin(self, epoch: Epoch) -> None:
        self.epoch, self.child_work = epoch, self.breed.child_work(epoch.length)
        size = max(
            int(self.standing.params.population_size * math.sqrt(epoch.length / self.child_work)), FEWEST_MEMBERS
        )
        self.members = np.zeros((min(size, MOST_MEMBERS), self.breed.width), np.int64)  # their genes
        self.costs = np.zeros(len(self.members), np.int64)
        self.count, self.first_distance = 0, 0.0

    def _child(self, number: int) -> Child | None:
        if not self.count and number == 0 and self.standing.starts is not None:
            genes = self.breed.best_genes()
        elif self.count < len(self.members):
            genes = self.breed.random_genes(self.chance)
        else:
            one, other = self.members[self.chance.permutation(self.count)[:2]]
            genes = self.breed.crossed(one, other, self.chance)
        child, set_up = self.breed.child(genes, int(self.chance.integers(1 << 31)))
        self.epoch.spend(set_up)
        return child

    def _search_a_slice(self) -> None:
        standing, effort, children = self.standing, self.standing.effort, self.children
        wanted = min(max(self.child_work - children[0].work, 1), SLICE)
        allowed = min(wanted, (effort.work_limit - effort.work) // len(children))
        self.epoch.spend(*run_slice(standing.threads, self.breed.improve, children, allowed))
        if allowed < wanted:
            return  # a run with a higher limit would not look now
        for child in sorted(children, key=lambda child: child.cost):
            self.breed.report(child)
        if children[0].work >= self.child_work:
            self.children = []
            for child in children:
                if child.cost < ENDLESS:
                    self._admit(self.breed.genes_of(child))

    def _admit(self, genes: Ints) -> None:
        """A child replaces the nearest member if it beats all that are too like it, and with none such the dearest."""
        if self.judged_at != self.breed.bound:
            self.judged_at, self.costs[:] = self.breed.bound, self.breed.costs(self.members)
        cost = self.breed.costs(genes)
        distances, place = self.breed.distances(self.members[: self.count], genes), self.count
        if self.count < len(self.members):
            self.first_distance = self.standing.params.population_spread * float(distances.sum()) / max(self.count, 1)
            self.count += 1
        else:
            rivals = self.costs[distances <= self.first_distance * max(1 - self.epoch.progress, 0)]
            place = int(distances.argmin() if len(rivals) else self.costs.argmax())
            if cost > rivals.min(initial=self.costs[place]):
                return
        self.members[place], self.costs[place] = genes, cost
