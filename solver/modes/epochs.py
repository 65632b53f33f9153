"""A heuristic that must know how long it has plans one *epoch* at a time, each several times as long as the last."""

import math
from dataclasses import dataclass

from solver.modes.effort import Effort

EPOCH_GROWTH = 6


@dataclass
class Epoch:
    effort: Effort
    length: int  # work
    began: float | None = None  # when, if it is the last: that one ends by the clock
    spent: int = 0

    def next(self, share: float) -> "Epoch":
        """`share` is the part of all the work that the heuristic is given."""
        length, left = EPOCH_GROWTH * self.length, share * self.effort.work_before_deadline if share else math.inf
        if left < EPOCH_GROWTH * length:
            return Epoch(self.effort, max(int(left), 1), self.effort.elapsed)
        return Epoch(self.effort, length)

    @property
    def progress(self) -> float:
        if self.began is None:
            return self.spent / self.length
        return (self.effort.elapsed - self.began) / max(self.effort.time_limit - self.began, 1e-9)

    def spend(self, work: int, longest: int | None = None) -> None:
        self.effort.spend(work, longest)
        self.spent += work
