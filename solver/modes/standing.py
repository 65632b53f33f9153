"""Where a solve stands: its best schedule and its best proved bound."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from instances import InputError, Instance
from solver.model import MAX_HORIZON, Ints, Model
from solver.modes.effort import Effort
from solver.params import Params
from solver.result import Progress
from solver.schedules.paths import simple_bound
from solver.schedules.serial import first_schedule, makespan_of
from solver.search.run import Run


@lru_cache(maxsize=64)
def prepared(instance: Instance) -> tuple[Model, Ints | None]:
    """Its model and first schedule, which every run on it shares."""
    model = Model.of(instance)
    return model, first_schedule(model)


@dataclass
class Standing:
    """Times are in the model's unit."""

    model: Model
    params: Params
    seed: int
    effort: Effort
    on_progress: Callable[[Progress], object] | None
    lower: int
    starts: Ints | None  # with deadlines, there may be none yet
    last_run: Run | None = None

    @classmethod
    def at_first(
        cls,
        instance: Instance,
        params: Params,
        seed: int,
        effort: Effort,
        on_progress: Callable[[Progress], object] | None,
    ) -> "Standing":
        model, starts = prepared(instance)
        return cls(model, params, seed, effort, on_progress, simple_bound(model), starts)

    @property
    def upper(self) -> int:
        """With no schedule, it is past the horizon: a lower bound that reaches it shows that there is none."""
        return self.model.horizon + 1 if self.starts is None else makespan_of(self.model, self.starts)

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper and not self.effort.is_spent()

    def require_searchable(self, bound: int) -> None:
        if bound > MAX_HORIZON:
            raise InputError(
                f"the search would need a horizon of {bound * self.model.unit:,}, and the limit is {MAX_HORIZON:,}"
                " times the durations' greatest common divisor: use a coarser unit of time"
            )

    def start_run(self, bound: int) -> Run:
        self.last_run = self.effort.admit(Run(self.model, bound, self.params, self.seed))
        return self.last_run

    def found(self, starts: Ints) -> None:
        if not self.model.meets_deadlines(starts):
            raise AssertionError("the solver found a schedule that misses a deadline: please report this")
        if makespan_of(self.model, starts) < self.upper:
            self.starts = starts
            self.announce()

    def refuted(self, bound: int) -> None:
        if bound >= self.lower:
            self.lower = bound + 1
            self.announce()

    def announce(self) -> None:
        if self.on_progress and self.lower <= self.model.horizon:
            makespan = None if self.starts is None else self.upper * self.model.unit
            self.on_progress(
                Progress(self.lower * self.model.unit, makespan, self.effort.seconds, self.effort.branches)
            )
