"""The breeds of a model with breaks or with costs by job. The last gene is the rank that the guide gave."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.general.model import GeneralModel
from solver.local_search import annealing, guided_walk
from solver.model import Ints
from solver.modes.breeds import LARGEST_FRESH_START, MODE_WALK_PER_TASK, Child, GeneralBreed
from solver.modes.standing import Standing
from solver.schedules.ordering import jobs_of

JOB_SPREAD = 0.7  # of the longest path: how far apart the jobs of a new member begin
CHILD_DIVISOR = 4000  # a child's work grows with the cube of the size, and with the root of the epoch


class WalkingBreed(GeneralBreed):
    bound = 0

    def __init__(self, standing: Standing, model: GeneralModel) -> None:
        super().__init__(standing, model)
        self.width, self.is_shop, self.improve = 2 * model.tasks + 1, False, guided_walk.improve
        self.jobs = jobs_of(model) if 2 * len(np.unique(jobs_of(model))) <= model.tasks else None

    def random_genes(self, chance: Generator) -> Ints:
        genes = super().random_genes(chance)
        if self.jobs is not None and self.model.tasks <= LARGEST_FRESH_START:
            delays = chance.integers(int(JOB_SPREAD * self.heads.max()) + 1, size=self.model.tasks)
            genes[: self.model.tasks] = self.heads + delays[self.jobs]
        return genes

    def crossed(self, one: Ints, other: Ints, chance: Generator) -> Ints:
        """Each job comes whole from one parent. Which jobs go first is what a local search can hardly change."""
        if self.jobs is None:
            return super().crossed(one[:-1], other[:-1], chance)
        return np.where(np.tile(chance.integers(2, size=self.model.tasks)[self.jobs], 2), one[:-1], other[:-1])

    def search_from(self, sequence: Ints, modes: Ints, seed: int) -> Child:
        return guided_walk.build_guided_walk(self.model, sequence, modes, seed)

    def report(self, child: Child) -> None:
        if child.cost < self.standing.upper:
            self.standing.found(child.starts.copy(), child.modes.copy())

    def genes_of(self, child: Child) -> Ints:
        return np.concatenate([child.starts, child.modes, [child.cost]])

    def costs(self, genes: Ints) -> Ints:
        return genes[..., -1]

    def distances(self, members: Ints, genes: Ints) -> NDArray[Any]:
        return super().distances(members[:, :-1], genes[:-1])


class AnnealingBreed(WalkingBreed):
    def __init__(self, standing: Standing, model: GeneralModel) -> None:
        super().__init__(standing, model)
        self.improve, self.length = annealing.improve, 0

    def child_work(self, epoch: int) -> int:
        size = (self.model.tasks + self.model.modes) / 2
        usual = max(math.sqrt(epoch) * size**3 / CHILD_DIVISOR, MODE_WALK_PER_TASK * size)
        self.length = int(self.standing.params.child_length * usual)
        return self.length

    def search_from(self, sequence: Ints, modes: Ints, seed: int) -> Child:
        heats = annealing.heats_for(self.model, self.standing.starts is not None, self.standing.params.annealing_heat)
        return annealing.build_annealing(self.model, sequence, modes, seed, self.length, (heats.warm, heats.cold))
