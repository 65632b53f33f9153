"""Anneals a large model, where one slow cooling beats many quick ones.

Each worker has a chain of its own, and now and then all go on from the best of them. A cooling is several times as
long as the last, and with a time limit the last one ends by the clock. Much heat forgets the order of the jobs, which
in some models is never found again, so after a cooling that gains nothing the next begins cooler.
"""

import math

import numpy as np

from solver.general.model import GeneralModel, Schedule
from solver.local_search import annealing
from solver.local_search.soft_links import without_cycles
from solver.model import Ints
from solver.modes.breeds import WORK_PER_CHILD, WORK_PER_CHILD_TASK
from solver.modes.epochs import Epoch
from solver.modes.slices import SLICE, run_slice
from solver.modes.standing import Standing
from solver.native.jit import entry
from solver.schedules.dispatch import build_dispatch, dispatched
from solver.schedules.greedy import DISPATCH_RULES, MOST_DISPATCHING, settled
from solver.schedules.ordering import sequence_by

FIRST_COOLING_PER_TASK = 100_000  # work
MEETINGS = 30  # in one cooling
CAUTION, LEAST_DARING = 0.35, 0.2  # below that, it starts hot again


class Annealer:
    def __init__(self, standing: Standing, model: GeneralModel, first_modes: Ints) -> None:
        self.standing, self.whole, self.first_modes = standing, model, first_modes
        self.model, self.soft_links = without_cycles(model)
        self.chance = np.random.default_rng(standing.seed)
        self.epoch = Epoch(standing.effort, FIRST_COOLING_PER_TASK * model.tasks)
        self.chains: list[annealing.Annealing] = []
        self.meetings = 0
        self.daring, self.to_beat = 1.0, 0  # the part of the first heat to use; the rank that the cooling began with

    def improve(self, allowance: int, share: float) -> None:
        """`share` is the part of all the work that this is now given."""
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause:
            effort.pause()
            if self.epoch.progress >= 1:
                self._begin_cooling(share)
            if self.meetings <= MEETINGS * self.epoch.progress:
                self._meet()
            self._search_a_slice()

    def _begin_cooling(self, share: float) -> None:
        if min(chain.rank for chain in self.chains) >= self.to_beat:
            self.daring = self.daring * CAUTION if self.daring > LEAST_DARING else 1.0
        self.epoch, self.meetings = self.epoch.next(share), 0

    def _meet(self) -> None:
        if not self.meetings:
            starts, modes = self.standing.schedule or self._rough_start()
            self._restart(sequence_by(self.model, starts, starts), modes)
            entry(annealing.improve)(self.chains[0])
            self.to_beat = self.chains[0].rank
        elif len(self.chains) > 1:
            best = min(self.chains, key=self._merit)
            self._restart(best.tasks.sequence, best.tasks.modes)
        self.meetings += 1

    def _merit(self, chain: annealing.Annealing) -> tuple[int, float]:
        return 0 if len(self.soft_links) else chain.rank, chain.current

    def _rough_start(self) -> Schedule:
        """It may miss deadlines, or be no more than an order."""
        dispatch = build_dispatch(self.model, self.first_modes, *DISPATCH_RULES[0])
        return dispatched(dispatch, MOST_DISPATCHING) or Schedule(self.model.releases, self.first_modes)

    def _restart(self, sequence: Ints, modes: Ints) -> None:
        seeds = self.chance.integers(1 << 31, size=self.standing.threads.workers).tolist()
        self.chains = [
            annealing.build_annealing(self.model, sequence, modes, seed, 1, (1, 1), self.soft_links) for seed in seeds
        ]
        self.epoch.spend(len(seeds) * (WORK_PER_CHILD + WORK_PER_CHILD_TASK // 10 * self.model.tasks))

    def _search_a_slice(self) -> None:
        standing, effort, chains = self.standing, self.standing.effort, self.chains
        first, _, last = annealing.heats_for(self.model, standing.starts is not None, standing.params.annealing_heat)
        first, last, progress = first * self.daring, last * math.sqrt(self.daring), min(self.epoch.progress, 1)
        for chain in chains:
            chain.heat = chain.last_heat = first * (last / first) ** progress
        wanted = min(math.ceil(self.epoch.length / (MEETINGS * len(chains))), SLICE)
        allowed = min(wanted, (effort.work_limit - effort.work) // len(chains))
        self.epoch.spend(*run_slice(standing.threads, annealing.improve, chains, allowed))
        if allowed == wanted:  # with less, a run with a higher limit would not look now
            self._report()

    def _report(self) -> None:
        if not len(self.soft_links):
            if (best := min(self.chains, key=lambda chain: chain.cost)).cost < self.standing.upper:
                self.standing.found(best.starts.copy(), best.modes.copy())
            return
        best = min(self.chains, key=self._merit)
        proposal = Schedule(best.timing.starts[:-1], best.tasks.modes)
        if self.whole.cost(proposal) < self.standing.upper:
            self.epoch.spend(WORK_PER_CHILD + WORK_PER_CHILD_TASK * self.model.tasks)
            if schedule := settled(self.whole, proposal):
                self.standing.found(*schedule)
