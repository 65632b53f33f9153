"""What a study minimises. `dashboards.objectives` has the words for each."""

import math
from dataclasses import dataclass
from typing import Literal

from tuner.runs import Answer, Case

Measure = Literal["seconds", "work", "branches", "makespan", "lower_bound"]


@dataclass(frozen=True)
class Objective:
    name: str
    measure: Measure  # what the evaluation compares
    scale: float = 1.0  # of the logarithm, so that one set of thresholds suits a speed-up of 2 and a gain of 1%

    @property
    def is_speed(self) -> bool:
        """Otherwise every run takes its whole limit, and none is capped."""
        return self.measure == "seconds"

    def cap(self, case: Case, work: float) -> int:
        if case.limit is None:
            return math.ceil(work)
        return min(math.ceil(work), case.limit) if self.is_speed else case.limit

    def cost(self, case: Case, answer: Answer) -> float | None:
        """Lower is better. It is a floor if the run was capped, and None if the run says nothing."""
        if self.is_speed:
            penalty = unsolved_penalty(answer.makespan, answer.lower_bound)
            return answer.work if penalty == 1 else (case.limit or answer.work) * penalty
        if not answer.finished:
            return None
        return max(answer.makespan or 0, 1) if self.measure == "makespan" else 1 / max(answer.lower_bound or 0, 1)

    def loss(self, cost: float, other: float) -> float:
        """How much worse `cost` is. Losses are what the search averages, tests and models."""
        return self.scale * math.log(cost / other)

    def ratio(self, factor: float) -> float:
        """From the exponential of a loss to the ratio of the costs."""
        return float(factor ** (1 / self.scale))


def unsolved_penalty(makespan: int | None, lower_bound: int | None) -> float:
    """A run that ends with a gap ranks behind every solved one, and by its gap."""
    if makespan is None or lower_bound is None or lower_bound >= makespan:
        return 1.0
    return 2 * (1 + 100 * (makespan - lower_bound) / makespan)


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("proof", "seconds"),
        Objective("solve", "seconds"),
        Objective("makespan", "makespan", 50),
        Objective("bound", "lower_bound", 150),
    )
}
