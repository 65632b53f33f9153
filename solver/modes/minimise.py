"""Minimises the makespan, in turns: neighbourhoods supply schedules, FDS proves, and the ladder lifts the bound."""

from solver.modes.ladder import Ladder
from solver.modes.neighbourhoods import Neighbourhoods
from solver.modes.standing import Standing
from solver.schedules.serial import justified
from solver.search.run import Run
from solver.search.state import Phase

FIRST_TURN, LONGEST_TURN = 10_000_000, 500_000_000  # work
LADDER_SHARE = 0.2
LEAST_SHARE, MOST_SHARE = 0.1, 4.0  # of the neighbourhoods, against the proof's 1
STALE_HORIZON = 1.05  # a search set up for a bound this much higher has its pivots in the wrong places


class Prover:
    """One search for a schedule shorter than the best, which goes on as the best improves."""

    def __init__(self, standing: Standing) -> None:
        self.standing = standing
        self.run: Run | None = None
        self.horizon = 0

    def prove(self, allowance: int) -> None:
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause:
            run = standing.last_run = self._aimed_at(standing.upper - 1)
            effort.advance(run, pause - effort.work)
            if run.phase == Phase.SOLVED:
                standing.found(justified(standing.model, run.starts()))
            elif run.phase == Phase.INFEASIBLE:
                standing.refuted(run.bound)
            elif run.phase == Phase.OUT_OF_MEMORY:
                return

    def _aimed_at(self, bound: int) -> Run:
        if self.run is None or self.horizon > STALE_HORIZON * bound:
            ratings = self.run.ratings() if self.run else None
            self.run, self.horizon = self.standing.start_run(bound), bound
            self.run.adopt(ratings)
        elif self.run.bound > bound:
            self.run.tighten(bound)
        return self.run


def minimise(standing: Standing) -> None:
    neighbourhoods, prover, ladder = Neighbourhoods(standing), Prover(standing), Ladder(standing)
    turn, share = FIRST_TURN, 1.0
    while standing.is_open:
        upper = standing.upper
        neighbourhoods.improve(int(turn * share))
        share = min(share * 2, MOST_SHARE) if standing.upper < upper else max(share * 0.7, LEAST_SHARE)
        prover.prove(turn)
        if standing.lower < standing.upper - 1:
            ladder.climb(int(turn * LADDER_SHARE))
        turn = min(int(turn * 1.2), LONGEST_TURN)
