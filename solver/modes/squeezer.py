"""Tries again and again to squeeze a project's best schedule into a shorter time."""

from functools import partial

import numpy as np

from solver.general.model import GeneralModel
from solver.local_search import squeeze
from solver.modes.slices import SLICE, run_slice
from solver.modes.standing import Standing
from solver.schedules.greedy import justified

WORK_PER_ATTEMPT, WORK_PER_TASK = 400_000, 1000  # Python's share
FIRST_PATIENCE, PATIENCE_GROWTH = 100_000, 1.3  # an attempt's work for each task
DEEPEST = 8


class Squeezer:
    """Each worker makes an attempt of its own. Those that fail give way to longer ones."""

    def __init__(self, standing: Standing, model: GeneralModel) -> None:
        self.standing, self.model = standing, model
        self.chance = np.random.default_rng(standing.seed)
        self.attempts: list[squeeze.Squeeze] = []
        self.patience = float(FIRST_PATIENCE * model.tasks)
        self.bound, self.stride = 0, 1  # the stride grows while attempts succeed at once

    def improve(self, allowance: int, share: float = 1.0) -> None:
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause:
            effort.pause()
            if not (self.attempts and standing.lower <= self.bound < standing.upper):
                self._begin()
            if not self.attempts:
                return
            self._search_a_slice(min(pause - effort.work, SLICE * len(self.attempts)))

    def _begin(self) -> None:
        standing, model = self.standing, self.model
        self.bound = max(standing.upper - self.stride, (standing.lower + standing.upper) // 2)
        seeds = self.chance.integers(1 << 31, size=standing.threads.workers).tolist()
        standing.effort.spend(len(seeds) * (WORK_PER_ATTEMPT + WORK_PER_TASK * model.tasks))
        build = partial(squeeze.build_squeeze, model, standing.schedule, self.bound)
        self.attempts = [*filter(None, (build(seed, self._depth()) for seed in seeds))]
        if not self.attempts:
            self.stride = 1

    def _depth(self) -> int:
        """Any that an attempt of the present length has time for."""
        deepest = min(int(self.patience / (FIRST_PATIENCE * self.model.tasks)), DEEPEST)
        return 1 if self.stride > 1 else int(self.chance.integers(1, deepest + 1))

    def _search_a_slice(self, allowance: int) -> None:
        standing, effort, attempts = self.standing, self.standing.effort, self.attempts
        allowed = min(allowance, effort.work_limit - effort.work) // len(attempts)
        effort.spend(*run_slice(standing.threads, squeeze.improve, attempts, allowed))
        if winner := next((attempt for attempt in attempts if attempt.is_done), None):
            standing.found(*justified(self.model, squeeze.schedule_of(winner)))
            self.stride = 2 * self.stride if 20 * winner.work < FIRST_PATIENCE * self.model.tasks else 1
        elif self.stride > 1 and 10 * attempts[0].work >= FIRST_PATIENCE * self.model.tasks:
            self.attempts, self.stride = [], 1
        elif attempts[0].work >= self.patience:
            self.attempts, self.patience = [], self.patience * PATIENCE_GROWTH
