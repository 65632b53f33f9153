"""Minimises the cost, in turns: heuristics supply schedules, FDS proves, and the ladder lifts the bound."""

import math

from solver.general.model import GeneralModel, horizon_for
from solver.modes.breeds import breed_for
from solver.modes.ladder import Ladder
from solver.modes.neighbourhoods import Neighbourhoods
from solver.modes.population import Population
from solver.modes.portfolio import Portfolio
from solver.modes.standing import Standing
from solver.schedules import greedy
from solver.schedules.serial import justified
from solver.search.state import Phase
from solver.search.team import AnyRun

FIRST_TURN, LONGEST_TURN = 10_000_000, 500_000_000  # work
LADDER_SHARE = 0.2
LEAST_SHARE, MOST_SHARE = 0.1, 4.0  # of the neighbourhoods, against the proof's 1
LEAST_BREEDING, MOST_BREEDING = 0.1, 24.0  # likewise, of the population
BREEDING_RAMP = 200_000_000  # work for each further share, because early forecasts are poor
EVEN_ODDS = 50  # it gets as much as the proof when that is expected to take this many times the whole run
SMALL_JOBSHOP, SMALL_PROJECT = 250, 100  # tasks
HEAD_START = 1_000_000_000  # work; on a small instance, the population gets less than the proof until about then
FIRST_GENERAL_TURN = 4_000_000
LEAST_FINDING = 0.25  # the share of a general model's heuristics, once they seem to have found all that they can
FINDING_PATIENCE = 3  # until then: times the work that they had used at their last success
STALE_HORIZON = 1.05  # a search set up for a bound this much higher has its pivots in the wrong places


class Prover:
    """One search for a schedule cheaper than the best, which goes on as the best improves."""

    def __init__(self, standing: Standing) -> None:
        self.standing = standing
        self.run: AnyRun | None = None
        self.horizon = 0

    def prove(self, allowance: int) -> None:
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause:
            run = standing.last_run = self._aimed_at(standing.upper - 1)
            effort.advance(run, pause - effort.work)
            if run.phase == Phase.SOLVED:
                if isinstance(standing.model, GeneralModel):
                    found = run.schedule()
                    standing.found(*min(greedy.justified(standing.model, found), found, key=standing.model.cost))
                else:
                    standing.found(justified(standing.model, run.starts()))
            elif run.phase == Phase.INFEASIBLE:
                standing.refuted(run)
            elif run.phase == Phase.OUT_OF_MEMORY:
                return

    def _aimed_at(self, bound: int) -> AnyRun:
        horizon = horizon_for(self.standing.model, bound)
        if self.run is None or self.horizon > STALE_HORIZON * horizon:
            ratings = self.run.ratings() if self.run else None
            self.run, self.horizon = self.standing.start_run("proof", bound, ratings), horizon
        elif self.run.bound > bound:
            self.run.tighten(bound)
        return self.run


def _breeding_share(standing: Standing, ladder: Ladder) -> float:
    """The further a proof of optimality is out of reach, the more goes to finding schedules."""
    effort = standing.effort
    whole_run = effort.work + (effort.work_before_deadline if math.isfinite(effort.time_limit) else FIRST_TURN)
    excess = ladder.log_cost_of(standing.upper - 1) - math.log(EVEN_ODDS * max(whole_run, 1))
    most = min(1 + effort.work / BREEDING_RAMP, MOST_BREEDING)
    return max(math.exp(min(excess, math.log(most))), LEAST_BREEDING)


def _most_during_head_start(standing: Standing) -> float:
    """Of the population's share. FDS often solves a small instance before the forecast shows that it can."""
    model = standing.model
    if model.tasks > (SMALL_JOBSHOP if isinstance(model, GeneralModel) or model.is_jobshop else SMALL_PROJECT):
        return math.inf
    return LEAST_BREEDING + (standing.effort.work / HEAD_START) ** 2


def _least_finding(standing: Standing, portfolio: Portfolio) -> float:
    """One step above the lower bound there is no forecast, and a schedule is as likely as a proof.

    On a large instance the forecast comes late, so the share grows with the size.
    """
    is_gaining = portfolio.spent < FINDING_PATIENCE * portfolio.spent_at_success
    share = 1.0 if is_gaining or standing.lower == standing.upper - 1 else LEAST_FINDING
    return min(share * math.sqrt(max(standing.model.tasks / SMALL_JOBSHOP, 1)), MOST_BREEDING)


def _minimise_general(standing: Standing, model: GeneralModel) -> None:
    portfolio, prover, ladder = Portfolio(standing, model), Prover(standing), Ladder(standing)
    turn, finding, planned, overrun = FIRST_GENERAL_TURN, 1.0, 1.0, 0.0
    while standing.is_open:
        together = turn * standing.threads.workers / max(finding, 1)
        portfolio.improve(int((together + overrun) * finding), planned / (planned + 1 + LADDER_SHARE))
        before = standing.effort.work
        prover.prove(int(together))
        # On a large instance one step of the proof takes many turns' work, and the heuristics then get as much again.
        overrun = max(standing.effort.work - before - together, 0) / max(finding, 1)
        if standing.lower < standing.upper - 1:
            ladder.climb(int(together * LADDER_SHARE * math.sqrt(finding)))
        least = _least_finding(standing, portfolio)
        planned = max(_breeding_share(standing, ladder), least)
        finding = max(min(planned, _most_during_head_start(standing)), least)
        turn = min(int(turn * 1.2), LONGEST_TURN)


def minimise(standing: Standing) -> None:
    if isinstance(standing.model, GeneralModel):
        return _minimise_general(standing, standing.model)
    neighbourhoods, prover, ladder = Neighbourhoods(standing, standing.model), Prover(standing), Ladder(standing)
    population = Population(standing, breed) if (breed := breed_for(standing)) else None
    turn, share, breeding, planned = FIRST_TURN, 1.0, 1.0, 1.0
    while standing.is_open:
        # The others' turns shrink as the population's grows, so that none waits long.
        own_turn = turn / max(breeding, 1)
        together = own_turn * standing.threads.workers
        if population:
            # It plans for the whole run, of which the head start is no guide.
            population.improve(int(together * breeding), planned / (planned + share + 1 + LADDER_SHARE))
        upper = standing.upper
        neighbourhoods.improve(int(own_turn * share * min(breeding, 1)))
        share = min(share * 2, MOST_SHARE) if standing.upper < upper else max(share * 0.7, LEAST_SHARE)
        prover.prove(int(together))
        if standing.lower < standing.upper - 1:
            # Its forecast decides the shares, so its own share varies less than the others do.
            ladder.climb(int(together * LADDER_SHARE * math.sqrt(breeding)))
        if population:
            planned = _breeding_share(standing, ladder)
            breeding = min(planned, _most_during_head_start(standing))
        turn = min(int(turn * 1.2), LONGEST_TURN)
