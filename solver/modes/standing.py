"""Where a solve stands: its best schedule and its best proved bound."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from instances import InputError, Instance
from solver.certificates.proofs import Proofs
from solver.checkpoint import Checkpoint
from solver.general.model import AnyModel, GeneralModel, Schedule, cost_of, cost_unit, ends_of, horizon_for, worst_cost
from solver.model import MAX_HORIZON, DerivedResource, Ints, Model
from solver.modes.effort import Effort
from solver.params import Params
from solver.propagation.derived import derive_resource
from solver.result import Progress, Ratings
from solver.schedules import greedy
from solver.schedules.serial import first_schedule
from solver.search.refuted import Piece, Refuted
from solver.search.run import Run
from solver.search.state import Phase
from solver.search.team import AnyRun, Team
from solver.threads import Threads


@lru_cache(maxsize=64)
def prepared(instance: Instance) -> tuple[AnyModel, Ints | None, Ints | None]:
    """Its model, and its first schedule's starts and modes, which every run on it shares."""
    if instance.is_general:
        general = GeneralModel.of(instance)
        starts, modes = greedy.first_schedule(general) or (None, None)
        return general, starts, modes
    model = Model.of(instance)
    return model, first_schedule(model), None


@dataclass
class Standing:
    """The bounds are of the cost, which by default is the makespan. All is in the model's units."""

    model: AnyModel
    params: Params
    seed: int
    effort: Effort
    threads: Threads
    on_progress: Callable[[Progress], object] | None
    lower: int
    starts: Ints | None  # with deadlines, there may be none yet
    modes: Ints | None = None  # beside them, in a general model
    last_run: AnyRun | None = None
    runs: dict[str, AnyRun] = field(default_factory=dict)  # the latest for each purpose
    resumed: Checkpoint = field(default_factory=Checkpoint)
    proofs: Proofs | None = None  # if they are kept
    proof: tuple[Piece, ...] = ()  # of the lower bound
    derived: DerivedResource | None = None  # if a search has used one
    reported: float = 0.0  # when, in seconds
    _priced: tuple[Ints, int] | None = None  # the starts whose cost was last computed, and that cost

    @property
    def upper(self) -> int:
        """With no schedule, it is past the worst cost: a lower bound that reaches it shows that there is none."""
        if self.starts is None:
            return worst_cost(self.model) + 1
        if self._priced is None or self._priced[0] is not self.starts:
            self._priced = self.starts, cost_of(self.model, self.starts, self.modes)
        return self._priced[1]

    @property
    def schedule(self) -> Schedule | None:
        """The best, in a general model."""
        return None if self.starts is None or self.modes is None else Schedule(self.starts, self.modes)

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper and not self.effort.is_spent()

    @cached_property
    def searched_model(self) -> AnyModel:
        """A checkpoint's proofs rest on its derived resource, so that one is not replaced."""

        def spend(work: int) -> bool:
            self.effort.spend(work)
            return not self.effort.is_spent()

        capacity = self.params.active("rcpsp").get("derived_capacity")
        if not capacity or isinstance(self.model, GeneralModel):
            return self.model
        self.derived = self.derived or derive_resource(self.model, int(capacity), spend)
        return self.model.with_resource(self.derived) if self.derived else self.model

    def require_searchable(self, bound: int) -> None:
        if (horizon := horizon_for(self.model, bound)) > MAX_HORIZON:
            raise InputError(
                f"the search would need a horizon of {horizon * self.model.unit:,}, and the limit is {MAX_HORIZON:,}"
                " times the durations' greatest common divisor: use a coarser unit of time"
            )

    def start_run(self, purpose: str, bound: int, ratings: Ratings | None, frozen: bool = False) -> AnyRun:
        run = Run(self.searched_model, bound, self.params, self.seed)
        run.adopt(ratings or self.resumed.ratings, frozen)
        run.exclude(known := [refuted for refuted in self.resumed.refuted if refuted.bound >= bound])
        if self.proofs:
            run.keep_proof(self.proofs.new_file(), (piece for refuted in known for piece in refuted.proof))
        self.effort.spend(run.work)
        if run.phase == Phase.OUT_OF_MEMORY:  # it was too large to set up
            return run
        is_shared = self.threads.workers > 1 and run.is_running
        self.last_run = self.runs[purpose] = Team(run, self.params, self.seed, self.threads) if is_shared else run
        return self.last_run

    def bound_by_root(self) -> None:
        """For the jobs' cost, one propagation shows what a ladder of refutations would take long to reach."""
        run = Run(self.model, self.upper - 1, self.params, self.seed)
        self.effort.spend(run.work)
        if run.phase == Phase.INFEASIBLE:
            self.refuted(run)
        elif run.least_cost > self.lower:
            self.lower = run.least_cost
            self.announce()

    def resume(self, checkpoint: Checkpoint) -> None:
        self.resumed, self.lower = checkpoint, max(self.lower, checkpoint.lower)
        self.proof, self.derived = checkpoint.proof or (), checkpoint.derived
        if checkpoint.starts is not None and cost_of(self.model, checkpoint.starts, checkpoint.modes) < self.upper:
            self.starts, self.modes = checkpoint.starts, checkpoint.modes

    def checkpoint(self) -> Checkpoint:
        """A run has taken over what was refuted at its own bound, and so replaces that."""
        runs = self.runs.values()
        lower, proof = self.lower, self.proof
        for run in runs:
            if run.phase == Phase.INFEASIBLE and run.bound >= lower:  # Ctrl-C came just as it ended
                lower, proof = run.bound + 1, run.proof()
        current = [run.refuted() for run in runs if run.bound >= lower]
        bounds = {min(refuted.bound, self.upper - 1) for refuted in current}

        def is_still_useful(refuted: Refuted) -> bool:
            return refuted.bound >= lower and min(refuted.bound, self.upper - 1) not in bounds

        kept = [*filter(is_still_useful, self.resumed.refuted), *current] if lower < self.upper else []
        ratings = self.last_run.ratings() if self.last_run else None
        checkpoint = Checkpoint(lower, self.starts, ratings or self.resumed.ratings, kept, modes=self.modes)
        if not self.proofs:
            return checkpoint
        clique_count, implied = self.proofs.clique_count, self.proofs.implied
        return replace(checkpoint, proof=proof, clique_count=clique_count, implied=implied, derived=self.derived)

    def found(self, starts: Ints, modes: Ints | None = None) -> None:
        ends = ends_of(self.model, starts, modes)
        if self.model.deadlines is not None and (ends > self.model.deadlines).any():
            raise AssertionError("the solver found a schedule that misses a deadline: please report this")
        if (cost := cost_of(self.model, starts, modes)) < self.upper:
            self.starts, self.modes, self._priced = starts, modes, (starts, cost)
            self.announce()

    def solved(self, run: AnyRun) -> None:
        if isinstance(self.model, GeneralModel):
            self.found(*run.schedule())
        else:
            self.found(run.starts())

    def refuted(self, run: AnyRun) -> None:
        if run.bound >= self.lower:
            self.proof, self.lower = run.proof(), run.bound + 1
            self.announce()

    def announce(self, proving: int | None = None) -> None:
        effort, unit = self.effort, cost_unit(self.model)
        self.reported = effort.elapsed
        if self.on_progress and self.lower <= worst_cost(self.model):
            makespan = cost = None
            if self.starts is not None:
                makespan = int(ends_of(self.model, self.starts, self.modes).max()) * self.model.unit
                cost = self.upper * unit
            proving = None if proving is None else proving * unit
            counts = effort.seconds, effort.branches, self.reported, proving, effort.restarts
            self.on_progress(Progress(self.lower * unit, makespan, *counts, cost))

    def announce_if_silent_for(self, seconds: float) -> None:
        if self.effort.elapsed >= self.reported + seconds:
            self.announce(self.last_run.bound if self.last_run and self.last_run.is_running else None)
