"""Raises the lower bound by refuting one bound after another, each starting from the last one's ratings."""

import math

from solver.general.model import GeneralModel, costs_of
from solver.general.sums import load_estimate
from solver.modes.forecast import CHEAP, Forecast
from solver.modes.standing import Standing
from solver.result import Ratings
from solver.search.run import UNLIMITED
from solver.search.state import Phase
from solver.search.team import AnyRun

PATIENCE = 8  # times the last rung's cost, after which a leap is taken to be too high
FIRST_STEPS = 256  # across the first gap in the jobs' cost, whose unit may be tiny
# With a time limit:
LAST_RUNG_SHARE = 0.62  # of the time left, which allows for the error of the forecast
LAST_RUNG_PATIENCE = 0.9  # of the time left
RUNG_RATIO = 3.0  # of one rung's cost to the one before
MOST_STEP_GROWTH = 3  # a forecast holds only near what it has seen


class Ladder:
    """The step is steered so that each rung costs about twice the last, which wastes little on the way up.

    With `is_timed`, the rungs are instead spaced so that the last one ends shortly before the time limit.
    """

    def __init__(self, standing: Standing, ratings: Ratings | None = None, is_timed: bool = False) -> None:
        self.standing, self.ratings, self.is_timed = standing, ratings, is_timed
        self.forecast = Forecast()
        self.step = 1
        if isinstance(standing.model, GeneralModel) and not standing.model.costs:  # its simple bound knows no resource
            self.step = max(load_estimate(standing.model) - standing.lower, 1)
        elif costs_of(standing.model) and standing.starts is not None:
            self.step = max((standing.upper - standing.lower) // FIRST_STEPS, 1)
        self.run: AnyRun | None = None
        self.spent_higher = 0  # of the run's work, before it stepped down to its bound
        self.patience = UNLIMITED  # the work that the run gets
        self.is_stuck = False  # the very next bound ran out of memory

    def climb(self, allowance: int) -> None:
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause and not self.is_stuck:
            run = self.run if self.run and standing.lower <= self.run.bound < standing.upper else self._next_rung()
            effort.advance(run, min(pause - effort.work, self.patience - run.work))
            if not run.is_running:
                self._leave(run)
            elif run.work >= self.patience:
                self._step_down(run)

    def log_cost_of(self, bound: int) -> float:
        """The logarithm of the work that a proof is expected to take."""
        known = [*self.forecast.proofs[-1:], (self.standing.lower, CHEAP)]
        known += [(self.run.bound, self.run.work)] if self.run else []
        return max(math.log(work) + self.forecast.log_factor(lower, bound) for lower, work in known)

    def _next_rung(self) -> AnyRun:
        standing = self.standing
        bound = min(standing.lower + self.step - 1, (standing.lower + standing.upper) // 2)
        self._set_patience(bound, 0)
        begun = [each.bound for each in standing.resumed.refuted if standing.lower <= each.bound < standing.upper]
        if begun and not self.forecast.proofs:
            bound, self.patience = min(begun), UNLIMITED
        self.run = standing.start_run("rung", bound, self.ratings)
        return self.run

    def _set_patience(self, bound: int, spent: int) -> None:
        """The very next bound has no alternative. Any other must leave some time in which to try a lower one."""
        patience = PATIENCE * max(self.forecast.last_cost, CHEAP)
        if self.is_timed:
            patience = min(2 * patience, int(LAST_RUNG_PATIENCE * self.standing.effort.work_before_deadline) + 1)
        self.spent_higher = spent
        self.patience = UNLIMITED if bound == self.standing.lower else spent + patience

    def _step_down(self, run: AnyRun) -> None:
        """What was refuted at the higher bound holds at the lower one too."""
        self.step = max((run.bound - self.standing.lower + 1) // (2 if self.is_timed else 4), 1)
        run.tighten(self.standing.lower + self.step - 1)
        self._set_patience(run.bound, run.work)

    def _leave(self, run: AnyRun) -> None:
        standing, last_cost = self.standing, self.forecast.last_cost
        self.run, self.step = None, run.bound - standing.lower + 1
        if run.branches:
            self.ratings = run.ratings()
        if run.phase == Phase.INFEASIBLE:
            standing.refuted(run)
            cost = max(run.work - self.spent_higher, last_cost if self.spent_higher else 1)
            self.forecast.proofs.append((run.bound, cost))
            if self.spent_higher:
                return  # the step has just been cut
            if self.is_timed and (growth := self.forecast.growth):
                self.step = max(min(self._timed_step(cost, growth), MOST_STEP_GROWTH * self.step), 1)
            elif cost < max(1.5 * last_cost, CHEAP):
                self.step *= 2
            elif cost > 3 * last_cost:
                self.step = (self.step + 1) // 2
            return
        if run.phase == Phase.SOLVED:
            standing.solved(run)
        self.is_stuck = run.phase == Phase.OUT_OF_MEMORY and self.step == 1
        self.step = max(self.step // 4, 1)

    def _timed_step(self, cost: int, growth: float) -> int:
        """The rise in cost from here to the last rung is cut into equal steps."""
        rise = math.log(max(LAST_RUNG_SHARE * self.standing.effort.work_before_deadline / cost, 1))
        return int(rise / max(round(rise / math.log(RUNG_RATIO)), 1) / growth + 0.25)


def raise_bound(standing: Standing, ratings: Ratings | None) -> None:
    ladder = Ladder(standing, ratings, is_timed=math.isfinite(standing.effort.time_limit))
    ladder.climb(UNLIMITED)
    if ladder.is_stuck:
        standing.effort.limit = "memory"
