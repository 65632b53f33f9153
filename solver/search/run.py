"""One search, as Python drives it."""

from collections.abc import Callable, Iterable, Sequence
from typing import cast

import numpy as np

from solver.general.building.jobs import job_pivots, least_cost
from solver.general.building.network import schedule_of
from solver.general.model import AnyModel, GeneralModel, Schedule
from solver.general.network import General
from solver.general.plan import is_too_large
from solver.general.variables import values_in
from solver.model import Ints
from solver.native.jit import entry
from solver.params import Params
from solver.propagation.network import Layout, Network, build_network, general_layout, layout_for
from solver.result import Ratings, Statistics
from solver.schedules.paths import simple_bound
from solver.search.choices import NO_PIVOTS
from solver.search.inbox import deliver, joined, packed
from solver.search.log import build_log
from solver.search.loop import advance
from solver.search.refuted import (
    Piece,
    Refuted,
    as_mail,
    as_refuted,
    nogoods_beside,
    open_assumptions,
    own_steps,
    stored_nogoods,
)
from solver.search.state import Phase, Search, Tally, build_search
from solver.search.transcript import ENTRIES_PER_WRITE, Transcript
from solver.search.transfer import give_ratings, take_ratings
from solver.work import TICKS_PER_UNIT, Activity

UNLIMITED = 1 << 62
SET_UP_WORK = 900_000  # Python's share of a run
SET_UP_WORK_PER_MODE = 1000
GENERAL_SET_UP_FACTOR = 2.5


class Run:
    """Looks for a schedule of `model` whose cost, which by default is its makespan, is at most `bound`."""

    def __init__(self, model: AnyModel, bound: int, params: Params, seed: int, layout: Layout | None = None) -> None:
        self.model, self.bound, self.layout = model, bound, layout
        self.first_bound = bound
        self.least_cost = 0  # by the root alone, of the schedules within the bound; not for the makespan
        self.search: Search | None = None  # None if the root fails
        self.network: Network | None = None
        self.transcript: Transcript | None = None
        self._phase = Phase.INFEASIBLE  # while it has no search
        if isinstance(model, GeneralModel):
            if is_too_large(model):
                self._phase = Phase.OUT_OF_MEMORY
                return
            if model.can_pause.any():  # such options have no other choices
                params = params.replace(presence_status_choices=True)
            self.layout = layout or general_layout(model, bound, params)
        else:
            self.model = model.within(bound)
            self.layout = layout or layout_for(self.model, bound)
            if bound < simple_bound(self.model):
                return
        self.network = build_network(self.model, bound, params, self.layout)
        if self.network.propagate(self.network.state):
            pivots = NO_PIVOTS
            if isinstance(model, GeneralModel) and model.costs:
                pivots = job_pivots(model, self.network.domains, params)
                self.least_cost = least_cost(cast(General, self.network.state), model.costs, model)
            self.search = build_search(self.network, params, seed, pivots)
            self._advance = entry(advance, self.network.time_bits)
            self.proceed(0, 0)

    @property
    def phase(self) -> Phase:
        return Phase(self.search.phase) if self.search else self._phase

    @property
    def is_running(self) -> bool:
        return self.phase < Phase.INFEASIBLE

    @property
    def work(self) -> int:
        ticks = self.network.domains.meter.ticks if self.network else 0
        factor = GENERAL_SET_UP_FACTOR if isinstance(self.model, GeneralModel) else 1
        return int(factor * (SET_UP_WORK + SET_UP_WORK_PER_MODE * len(self.model.durations))) + ticks // TICKS_PER_UNIT

    @property
    def longest_work(self) -> int:
        return self.work

    @property
    def activities(self) -> Ints:
        """How much of each `work.Activity` was done."""
        return self.network.domains.meter.amounts if self.network else np.zeros(len(Activity), np.int64)

    @property
    def branches(self) -> int:
        return self.search.tally.branches if self.search else 0

    @property
    def fails(self) -> int:
        return self.search.tally.fails if self.search else 0

    @property
    def restarts(self) -> int:
        return self.search.restarts.count if self.search else 0

    def proceed(self, work: int, branches: int = UNLIMITED) -> None:
        """Search until the end, or for about this much more."""
        search = self.search
        if search:
            ticks = search.domains.meter.ticks // TICKS_PER_UNIT * TICKS_PER_UNIT
            search.pause_ticks = min(ticks + work * TICKS_PER_UNIT, UNLIMITED)
            search.pause_branches = min(search.tally.branches + branches, UNLIMITED)
            self._advance(search)
            if self.transcript and search.log.count >= ENTRIES_PER_WRITE:
                self.transcript.take(search, open_assumptions(search))

    def starts(self) -> Ints:
        assert self.network and self.phase == Phase.SOLVED
        starts = np.empty(self.model.tasks, np.int64)
        starts[self.network.tasks] = self.network.domains.edges[: 2 * self.model.tasks : 2]
        return starts

    def schedule(self) -> Schedule:
        """Of a general model."""
        assert self.network and self.phase == Phase.SOLVED and isinstance(self.model, GeneralModel)
        return schedule_of(self.model, self.network.domains)

    def tighten(self, bound: int) -> None:
        """Go on with a lower bound, keeping all that was learnt. `bound` is not negative."""
        self.bound = bound
        if self.search and self.phase != Phase.INFEASIBLE:
            self.search.bound, self.search.phase = bound, Phase.TIGHTEN

    def guide_by(self, starts: Ints, modes: Ints | None) -> None:
        """Guided restarts look near this schedule first."""
        if self.search and self.network:
            if isinstance(self.model, GeneralModel) and modes is not None:
                starts = values_in(self.model, Schedule(starts, modes))
            self.search.guide[: len(starts)] = starts[self.network.tasks]
            self.search.is_guided = self.search.settings.guided_share > 0

    def statistics(self) -> Statistics:
        return statistics_of([self.search.tally] if self.search else [])

    def ratings(self) -> Ratings | None:
        return take_ratings(self.search.choices, self.network.tasks) if self.search and self.network else None

    def adopt(self, ratings: Ratings | None, frozen: bool = False) -> None:
        """Start from another run's ratings. Call it before `proceed`."""
        if self.search and self.network:
            self.search.frozen = frozen
            if ratings:
                give_ratings(self.search.choices, self.network.tasks, ratings)
                self.search.rated, self.search.phase = 1, Phase.START
                self.proceed(0, 0)

    def refuted(self) -> Refuted:
        """What it has shown so far, short of a whole proof."""
        assert self.search and self.network and self.phase != Phase.INFEASIBLE
        nogoods = joined(stored_nogoods(self.search), packed(nogoods_beside([own_steps(self.search)])))
        return as_refuted(self.network, self.bound, nogoods, self.proof())

    def keep_proof(self, write: Callable[[int, bytes], Piece], earlier: Iterable[Piece]) -> None:
        """Call it before `proceed`. The `earlier` pieces prove what `exclude` was given."""
        if self.search and self.network:
            self.search.log, self.transcript = build_log(True), Transcript(write, self.network, earlier)

    def proof(self) -> tuple[Piece, ...]:
        """Of what it has refuted. It is empty if none is kept, or if the root fails at once."""
        if not (self.search and self.transcript):
            return ()
        self.transcript.take(self.search, open_assumptions(self.search))
        return self.transcript.pieces()

    def exclude(self, known: Sequence[Refuted]) -> None:
        """Leave out what searches at this bound or above have refuted. Call it after `adopt`, and before `proceed`."""
        assert all(refuted.bound >= self.bound for refuted in known)
        if self.search and self.network and known:
            deliver(self.search.inbox, joined(*(as_mail(self.network, refuted) for refuted in known)))
            self.search.phase = Phase.READ_NOGOODS


def statistics_of(tallies: Sequence[Tally]) -> Statistics:
    if not any(tally.branches for tally in tallies):
        return Statistics()
    depths = max(tally.deepest for tally in tallies) + 1
    sums = np.sum([tally.local_sums[:depths] for tally in tallies], axis=0)
    counts = np.sum([tally.local_counts[:depths] for tally in tallies], axis=0)
    explored, rolled_back = sum(tally.explored for tally in tallies), sum(tally.rolled_back for tally in tallies)
    return Statistics(explored, rolled_back / explored if explored else None, (sums / counts.clip(min=1)).tolist())
