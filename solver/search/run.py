"""One search, as Python drives it."""

import numpy as np

from solver.model import Ints, Model
from solver.native.jit import entry
from solver.params import Params
from solver.propagation.network import Layout, build_network, layout_for
from solver.result import Ratings, Statistics
from solver.schedules.paths import simple_bound
from solver.search.loop import advance
from solver.search.state import Phase, Search, build_search
from solver.search.transfer import give_ratings, take_ratings
from solver.work import TICKS_PER_UNIT, Activity

UNLIMITED = 1 << 62
SET_UP_WORK = 900_000  # Python's share of a run
SET_UP_WORK_PER_TASK = 1000


class Run:
    """Looks for a schedule of `model` that ends by `bound`."""

    def __init__(self, model: Model, bound: int, params: Params, seed: int, layout: Layout | None = None) -> None:
        model = model.within(bound)
        self.model, self.bound = model, bound
        self._search: Search | None = None  # None if the root fails
        self._network = None
        if bound < simple_bound(model):
            return
        self._network = build_network(model, bound, params, layout or layout_for(model, bound))
        if self._network.propagate(self._network.state):
            self._search = build_search(self._network, params, seed)
            self._advance = entry(advance, self._network.time_bits)
            self.proceed(0, 0)

    @property
    def phase(self) -> Phase:
        return Phase(self._search.phase) if self._search else Phase.INFEASIBLE

    @property
    def is_running(self) -> bool:
        return self.phase < Phase.INFEASIBLE

    @property
    def work(self) -> int:
        ticks = self._network.domains.meter.ticks if self._network else 0
        return SET_UP_WORK + SET_UP_WORK_PER_TASK * self.model.tasks + ticks // TICKS_PER_UNIT

    @property
    def activities(self) -> Ints:
        """How much of each `work.Activity` was done."""
        return self._network.domains.meter.amounts if self._network else np.zeros(len(Activity), np.int64)

    @property
    def branches(self) -> int:
        return self._search.tally.branches if self._search else 0

    @property
    def fails(self) -> int:
        return self._search.tally.fails if self._search else 0

    @property
    def restarts(self) -> int:
        return self._search.restarts.count if self._search else 0

    def proceed(self, work: int, branches: int = UNLIMITED) -> None:
        """Search until the end, or for about this much more."""
        search = self._search
        if search:
            ticks = search.domains.meter.ticks // TICKS_PER_UNIT * TICKS_PER_UNIT
            search.pause_ticks = min(ticks + work * TICKS_PER_UNIT, UNLIMITED)
            search.pause_branches = min(search.tally.branches + branches, UNLIMITED)
            self._advance(search)

    def starts(self) -> Ints:
        assert self._network and self.phase == Phase.SOLVED
        starts = np.empty(self.model.tasks, np.int64)
        starts[self._network.tasks] = self._network.domains.edges[: 2 * self.model.tasks : 2]
        return starts

    def tighten(self, bound: int) -> None:
        """Go on with a lower bound, keeping all that was learnt. `bound` is not negative."""
        self.bound = bound
        if self._search and self.phase != Phase.INFEASIBLE:
            self._search.bound, self._search.phase = bound, Phase.TIGHTEN

    def statistics(self) -> Statistics:
        if not self._search or not self.branches:
            return Statistics()
        tally = self._search.tally
        means = tally.local_sums[: tally.deepest + 1] / tally.local_counts[: tally.deepest + 1]
        return Statistics(
            tally.explored, tally.rolled_back / tally.explored if tally.explored else None, means.tolist()
        )

    def ratings(self) -> Ratings | None:
        return take_ratings(self._search.choices, self._network.tasks) if self._search and self._network else None

    def adopt(self, ratings: Ratings | None, frozen: bool = False) -> None:
        """Start from another run's ratings. Call it before `proceed`."""
        if self._search and self._network:
            self._search.frozen = frozen
            if ratings:
                give_ratings(self._search.choices, self._network.tasks, ratings)
                self._search.rated, self._search.phase = 1, Phase.START
                self.proceed(0, 0)
