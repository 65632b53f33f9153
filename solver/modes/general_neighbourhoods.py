"""Large neighbourhood search for a general model: frees some tasks with their modes, and has FDS place them again.

The tasks around them keep their modes and their order. In a large schedule those further off keep their times too.
"""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from solver.general.model import GeneralModel, Schedule, ends_of, horizon_for
from solver.general.plan import is_too_large
from solver.local_search.parts import Part, part_of
from solver.model import Flags, Ints, inverse
from solver.modes.standing import Standing
from solver.propagation.network import Layout, general_layout
from solver.schedules.greedy import justified, latest, settled
from solver.schedules.ordering import cycles_of, jobs_of
from solver.schedules.tables import is_guided, tables_of
from solver.search.run import Run
from solver.search.state import Phase

FIRST_SIZE, SMALLEST_SIZE = 20.0, 4  # free tasks
FEWEST_LOOSE, LOOSE_PER_FREE = 150, 3
LARGEST_WHOLE_CYCLE = 50  # tasks; a smaller cycle of links is not split between the loose tasks and the rest
WORK_PER_PART, WORK_PER_TASK, WORK_PER_ROW = 2_500_000, 1500, 40  # Python's share, and the passes over the schedule
GUIDED_FACTOR = 4  # costs and breaks have further rules to set up


class Kind(IntEnum):
    STRETCH = 0  # of time
    JOBS = 1
    RESOURCES = 2


class GeneralNeighbourhoods:
    def __init__(self, standing: Standing, model: GeneralModel) -> None:
        self.standing, self.model = standing, model
        self.chance = np.random.default_rng(standing.seed)
        self.schedule: Schedule | None = None  # wanders among the schedules as cheap as the best
        # Deriving implied constraints for each part would take longer than searching it.
        self.params = replace(standing.params, order_by_lags=False, clique_count=0, pool_count=0, load_count=0)
        self.sizes = [FIRST_SIZE for _ in Kind]
        self.allowance = float(standing.params.neighbourhood_work)
        self.time_bits = 0 if is_too_large(model) else general_layout(model, standing.upper, standing.params).time_bits

    def improve(self, allowance: int, share: float = 1.0) -> None:
        standing, effort, model = self.standing, self.standing.effort, self.model
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause and standing.schedule:
            effort.pause()
            if not self.schedule or standing.upper < model.cost(self.schedule):
                self.schedule = standing.schedule
            rows = len(model.usage) + len(model.all_links) + len(model.setups) + len(model.breaks)
            set_up = WORK_PER_PART * (GUIDED_FACTOR if is_guided(model) else 1)
            effort.spend(set_up + WORK_PER_TASK * model.tasks + WORK_PER_ROW * rows)
            # Half the moves go sideways, to another schedule of the same cost.
            proposal = self._rearranged(self.schedule, int(self.chance.integers(2)))
            if proposal and (schedule := settled(model, proposal)):
                self._accept(justified(model, schedule))

    def _accept(self, schedule: Schedule) -> None:
        gain = self.standing.upper - self.model.cost(schedule)
        if gain > 0:
            self.allowance = max(self.allowance * 0.9, self.standing.params.neighbourhood_work)
        if gain >= 0:
            self.schedule = schedule
            self.standing.found(*schedule)

    def _rearranged(self, now: Schedule, gain: int) -> Schedule | None:
        """It may break a constraint between two tasks that were not loose."""
        model, kind = self.model, Kind(int(self.chance.integers(len(Kind))))
        size = min(int(self.sizes[kind]), model.tasks)
        is_loose, is_later = self._zone(now, max(FEWEST_LOOSE, LOOSE_PER_FREE * size))
        loose, frame = np.flatnonzero(is_loose), now
        is_free = np.zeros(model.tasks, bool)
        is_free[loose[np.lexsort((self.chance.random(len(loose)), self._keys(kind, now, loose)))[:size]]] = True
        if is_later.any():
            frame = Schedule(np.where(is_later, latest(model, now, gain).starts, now.starts), now.modes)
        bound = self.standing.upper - gain
        part = part_of(model, now, frame, is_loose, is_free, horizon_for(model, bound))
        if not model.costs:
            bound = part.model.horizon
        elif model.costs.objective != "max_tardiness":
            bound = max(part.cost_of(ends_of(model, *now)) - gain, 0)
        own, is_finished = self._search(part, bound, descends=bool(gain and (model.costs or not is_later.any())))
        self.sizes[kind] = min(max(self.sizes[kind] * (1.08 if is_finished else 0.85), SMALLEST_SIZE), model.tasks)
        self.allowance *= 1.005
        return own and part.within(frame, own)

    def _zone(self, now: Schedule, size: int) -> tuple[Flags, Flags]:
        """The loose tasks, and those after them."""
        tasks, cycles = self.model.tasks, cycles_of(self.model)
        np.minimum.at(firsts := np.full(tasks, now.starts.max()), cycles, now.starts)
        is_whole = np.bincount(cycles)[cycles] <= LARGEST_WHOLE_CYCLE
        places = inverse(np.lexsort((cycles, np.where(is_whole, firsts[cycles], now.starts))))
        np.minimum.at(firsts := np.full(tasks, tasks), cycles, places)
        first = np.clip(self.chance.integers(tasks) - size // 2, 0, max(tasks - size, 0))
        places = np.where(is_whole, firsts[cycles], places)
        return (places >= places[places <= first].max()) & (places < first + size), places >= first + size

    def _keys(self, kind: Kind, now: Schedule, loose: Ints) -> Ints:
        """The loose tasks with the lowest are freed."""
        model, tables = self.model, tables_of(self.model)
        if kind == Kind.STRETCH:
            middles = (2 * now.starts + model.durations[now.modes])[loose]
            return np.abs(middles - self.chance.choice(middles))
        if kind == Kind.JOBS:
            return self.chance.permutation(model.tasks)[jobs_of(model)[loose]]
        turns = np.append(self.chance.permutation(model.resources)[tables.use_resources], model.resources)
        firsts = np.minimum.reduceat(turns, tables.use_starts)[:-1]
        return np.where(np.diff(tables.use_starts), firsts, model.resources)[now.modes[loose]]

    def _search(self, part: Part, bound: int, descends: bool) -> tuple[Schedule | None, bool]:
        """Its best schedule, and whether it was done within the allowance."""
        effort, model = self.standing.effort, part.model
        # Narrower lanes would be faster, but not worth compiling a second search.
        bits = max(general_layout(model, bound, self.params).time_bits, self.time_bits)
        run = Run(model, bound, self.params, int(self.chance.integers(1 << 31)), Layout("general", bits))
        effort.spend(run.work)
        best, pause = None, effort.work + int(self.allowance)
        effort.advance(run, pause - effort.work)
        while run.phase == Phase.SOLVED:
            best = run.schedule()
            if not (descends and model.cost(best)):
                break
            run.tighten(model.cost(best) - 1)
            effort.advance(run, pause - effort.work)
        return best, run.phase in (Phase.SOLVED, Phase.INFEASIBLE)
