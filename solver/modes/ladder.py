"""Raises the lower bound by refuting one bound after another, each starting from the last one's ratings."""

from solver.modes.standing import Standing
from solver.result import Ratings
from solver.search.run import UNLIMITED, Run
from solver.search.state import Phase

CHEAP = 5_000_000  # work; a rung this cheap was too low


class Ladder:
    """The step is steered so that each rung costs about twice the last, which wastes little on the way up."""

    def __init__(self, standing: Standing, ratings: Ratings | None = None) -> None:
        self.standing, self.ratings = standing, ratings
        self.step, self.last_cost = 1, 0
        self.run: Run | None = None
        self.is_stuck = False  # the very next bound ran out of memory

    def climb(self, allowance: int) -> None:
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause and not self.is_stuck:
            if self.run is None or not standing.lower <= self.run.bound < standing.upper:
                self.run = standing.start_run(
                    min(standing.lower + self.step - 1, (standing.lower + standing.upper) // 2)
                )
                self.run.adopt(self.ratings)
            # A leap may be too high, so it gets only so long. The very next bound has no alternative.
            patience = UNLIMITED if self.run.bound == standing.lower else 8 * max(self.last_cost, CHEAP)
            effort.advance(self.run, min(pause - effort.work, patience - self.run.work))
            if not self.run.is_running or self.run.work >= patience:
                self._leave(self.run)

    def _leave(self, run: Run) -> None:
        standing = self.standing
        self.run, self.step = None, run.bound - standing.lower + 1
        if run.branches:
            self.ratings = run.ratings()
        if run.phase == Phase.INFEASIBLE:
            standing.refuted(run.bound)
            if run.work < max(1.5 * self.last_cost, CHEAP):
                self.step *= 2
            elif run.work > 3 * self.last_cost:
                self.step = (self.step + 1) // 2
            self.last_cost = run.work
            return
        if run.phase == Phase.SOLVED:
            standing.found(run.starts())
        self.is_stuck = run.phase == Phase.OUT_OF_MEMORY and self.step == 1
        self.step = max(self.step // 4, 1)


def raise_bound(standing: Standing, ratings: Ratings | None) -> None:
    ladder = Ladder(standing, ratings)
    ladder.climb(UNLIMITED)
    if ladder.is_stuck:
        standing.effort.limit = "memory"
