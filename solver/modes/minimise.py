"""Minimises the cost in turns: heuristics find schedules, FDS improves and proves, and the ladder lifts the bound."""

import math

from solver.modes.account import Account
from solver.modes.ladder import Ladder
from solver.modes.portfolio import Portfolio
from solver.modes.prover import Prover
from solver.modes.standing import Standing

FIRST_TURN, LONGEST_TURN, TURN_GROWTH = 2_000_000, 500_000_000, 1.1  # work
MOST_ODDS = 24.0  # of the heuristics against the proof
HEAD_START = 1_000_000_000  # work; earlier forecasts are poor
LADDER_DELAY = 1_000_000  # work; setting up its search would double an easy solve
SMALL = 200  # tasks; with more, FDS finds schedules ever more slowly than the heuristics do


def _odds_by_success(standing: Standing, portfolio: Portfolio) -> float:
    """The heuristics have more for as long as they lower the cost."""
    params, recency = standing.params, portfolio.succeeded_at / max(standing.effort.work, 1)
    size = max(standing.model.tasks / SMALL, 1) ** 2
    return min((params.heuristic_share + params.heuristic_reward * recency**2) * size, MOST_ODDS)


def _odds_by_forecast(standing: Standing, ladder: Ladder) -> float:
    """The further a proof of optimality is out of reach, the more goes to finding schedules."""
    effort = standing.effort
    whole_run = effort.work + (effort.work_before_deadline if math.isfinite(effort.time_limit) else FIRST_TURN)
    excess = ladder.log_cost_of(standing.upper - 1) - math.log(standing.params.proof_patience * max(whole_run, 1))
    return math.exp(min(excess, math.log(MOST_ODDS)))


def minimise(standing: Standing) -> None:
    """A method's *odds* are its work for each unit of the proof's."""
    portfolio, prover, ladder = Portfolio(standing), Prover(standing), Ladder(standing)
    proving, climbing = Account(standing), Account(standing, credit=-LADDER_DELAY)
    turn, finding, planned = float(FIRST_TURN), 1.0, 1.0
    while standing.is_open:
        lifting = standing.params.ladder_share * max(finding, 1)
        unit = turn / (1 + finding + lifting)
        portfolio.improve(int(unit * finding), planned / (1 + planned + lifting))
        proving.take_turn(unit, prover.prove)
        if standing.lower < standing.upper - 1:
            climbing.take_turn(unit * lifting, ladder.climb)
        earned = _odds_by_success(standing, portfolio)
        planned = max(_odds_by_forecast(standing, ladder), earned)
        finding = max(min(planned, (standing.effort.work / HEAD_START) ** 2), earned)
        turn = min(turn * TURN_GROWTH, LONGEST_TURN)
