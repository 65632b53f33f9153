"""What a study minimises. `dashboards.objectives` has the words for each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from instances.gaps import relative_difference
from tuner.runs import CRASHED, WORK_PER_SECOND, Answer, Case

Measure = Literal["seconds", "work", "branches", "makespan", "lower_bound", "cost"]

_LARGEST_DIFFERENCE = 20.0  # of one run, so that a penalty of 1e100 does not drown all other runs
_OF_A_MODEL = ("objective_value", "objective_bound", "gap")


@dataclass(frozen=True)
class Objective:
    name: str
    meaning: str
    measure: Measure  # what the evaluation compares
    scale: float = 1.0  # of the logarithm, so that one set of thresholds suits a speed-up of 2 and a gain of 1%
    # Calibration sets one of these for `cost`, whose values may be zero or negative.
    unit: float | None = None  # costs are compared by their difference, in multiples of this
    floor: float | None = None  # or by their ratio, which fades into a difference below this
    is_relative: bool = False  # or by their difference over the larger, as a solver states its gap

    @property
    def is_speed(self) -> bool:
        """Otherwise no run is capped before its limit."""
        return self.measure == "seconds"

    @property
    def is_reported(self) -> bool:
        """The target says what a run cost."""
        return self.name in ("cost", "time")

    @property
    def has_own_length(self) -> bool:
        """The instances decide how long a run is, so the tiers do not."""
        return self.name == "solve" or self.is_reported

    @property
    def runs_to_its_limit(self) -> bool:
        return not self.is_speed and not self.is_reported

    @property
    def tries(self) -> float:
        """What a run of the evaluation costs, in runs, with the search for its case."""
        return 2.5 if self.name == "proof" else 1

    def cap(self, case: Case, work: float) -> int:
        if case.limit is None:
            return math.ceil(work)
        return min(math.ceil(work), case.limit) if self.is_speed else case.limit

    def cost(self, case: Case, answer: Answer, unknown: float = math.nan) -> float:
        """Lower is better. It is a floor if the run was capped, and `unknown` if the run says nothing."""
        if (self.is_reported or self.is_relative) and answer.finished:
            return float(answer.details["cost"])
        if self.name == "time":
            return answer.work / WORK_PER_SECOND
        if self.is_speed:
            penalty = unsolved_penalty({**answer._asdict(), **_of_a_model(answer)})
            return answer.work if penalty == 1 else (case.limit or answer.work) * penalty
        if not answer.finished:
            return unknown
        return max(answer.makespan or 0, 1) if self.measure == "makespan" else 1 / max(answer.lower_bound or 0, 1)

    def results(self, case: Case, answer: Answer) -> dict[str, Any]:
        """The fields of a timed run that depend on the objective."""
        if self.is_reported or self.is_relative:
            cost = None if answer.status == CRASHED else self.cost(case, answer)
            return {"cost": cost, "seconds": cost} if self.is_speed else {"cost": cost, **_of_a_model(answer)}
        if reached := _of_a_model(answer):
            return reached
        return {"makespan": answer.makespan, "lower_bound": answer.lower_bound} if case.limit else {}

    def difference(self, cost: float, other: float) -> float:
        """How much worse `cost` is, as the logarithm of a ratio."""
        if self.is_relative:
            return relative_difference(cost, other)
        if self.unit:
            difference = (cost - other) / self.unit
        elif self.floor:
            difference = math.asinh(cost / self.floor) - math.asinh(other / self.floor)
        else:
            return math.log(cost / other)
        return min(max(difference, -_LARGEST_DIFFERENCE), _LARGEST_DIFFERENCE)

    def loss(self, cost: float, other: float) -> float:
        """Losses are what the search averages, tests and models."""
        loss = self.scale * self.difference(cost, other)
        return min(max(loss, -_LARGEST_DIFFERENCE), _LARGEST_DIFFERENCE) if self.measure == "cost" else loss


def unsolved_penalty(run: Mapping[str, Any]) -> float:
    """A run that ends with a gap ranks behind every solved one, and by its gap."""
    makespan, lower_bound, gap = run.get("makespan"), run.get("lower_bound"), run.get("gap", 0)
    if makespan is not None and lower_bound is not None and lower_bound < makespan:
        gap = (makespan - lower_bound) / makespan
    return 2 * (1 + 100 * gap) if gap else 1.0


def _of_a_model(answer: Answer) -> dict[str, Any]:
    """A capped run's gap says nothing, since it was not given its time."""
    return {key: answer.details[key] for key in _OF_A_MODEL if answer.finished and key in (answer.details or ())}


TIME = Objective("time", "the running time of a scenario with capping, or of a function", "seconds")
OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("proof", "the time to prove that no schedule meets a bound", "seconds"),
        Objective("solve", "the time to find the optimum and prove it", "seconds"),
        Objective("makespan", "the makespan reached within time_limit", "makespan", 50),
        Objective("bound", "the lower bound reached within time_limit", "lower_bound", 150),
        Objective("value", "the value that a model's objective reaches within time_limit", "cost", is_relative=True),
        Objective("cost", "the cost that a scenario's runner prints, or that a function returns", "cost"),
        TIME,
    )
}
