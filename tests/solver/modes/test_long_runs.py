"""Several workers, plans for a time limit, and reports between two moves of the bounds."""

import math
import threading
from types import SimpleNamespace

import pytest

from instances import InputError, load
from solver import raise_lower_bound, solve
from solver.modes import effort
from solver.modes.effort import Effort
from solver.modes.forecast import Forecast
from solver.modes.ladder import raise_bound
from solver.search.state import Phase
from tests.solver.modes.hard_case import HARD, OUT_OF_REACH, assert_stopped_honestly, every_mode, figures
from tests.solver.samples import PROBLEMS
from tests.solver.search.runs import proof_case


@every_mode
def test_workers_give_the_same_result_every_time(mode, monkeypatch):
    first = mode(load(HARD), workers=3, work_limit=100_000_000)
    monkeypatch.setattr(effort, "SLICE", 70_001)
    assert figures(mode(load(HARD), workers=3, work_limit=100_000_000)) == figures(first)
    assert_stopped_honestly(first, "work")
    assert first.longest_work < 0.9 * first.work
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("fds")]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("mode", [solve, raise_lower_bound])
def test_workers_reach_the_optimum(problem, mode):
    instance, bound = proof_case(problem)
    result = mode(instance, workers=4)
    assert (result.status, result.makespan) == ("optimal", bound + 1)


@pytest.mark.parametrize("workers", [0, -1, 1025, 1.5, True, "2", None])
def test_a_bad_number_of_workers_is_refused(workers):
    with pytest.raises(InputError, match="workers must be a whole number from 1 to 1024"):
        solve(load(HARD), workers=workers)


def test_a_long_proof_reports_only_when_asked_to():
    unasked, asked = [], []
    solve(load(HARD), OUT_OF_REACH, work_limit=10**8, on_progress=unasked.append)
    result = solve(load(HARD), OUT_OF_REACH, work_limit=10**8, on_progress=asked.append, progress_interval=0)
    assert not unasked and {progress.proving for progress in asked} == {OUT_OF_REACH}
    assert asked[0].branches < asked[-1].branches < result.branches and 0 < asked[-1].restarts <= result.restarts


def test_the_forecast_follows_the_latest_proofs():
    forecast = Forecast([(90, 1000), (100, 10**7)])
    assert forecast.growth is None
    forecast.proofs += [(bound, 10**7 * 2 ** ((bound - 100) // 5)) for bound in (105, 110, 120)]
    assert math.exp(forecast.log_factor(120, 135)) == pytest.approx(8)


class Rung:
    """A proof whose cost is known. A second is 10^9 of work."""

    branches = fails = restarts = work = longest_work = 0

    def __init__(self, bound, cost):
        self.bound, self.cost = bound, cost

    is_running = property(lambda self: self.work < self.cost(self.bound))
    phase = property(lambda self: Phase.DESCEND if self.is_running else Phase.INFEASIBLE)

    def proceed(self, work, _):
        self.work = min(self.work + work, max(self.cost(self.bound), self.work + 1))

    def tighten(self, bound):
        self.bound = bound


def climbed(cost, monkeypatch, **limit):
    """The highest bound that is refuted."""
    spent = Effort(**limit, _began_wall=0)
    monkeypatch.setattr(effort, "_wall", lambda: spent.work / 1e9)

    class Standing(SimpleNamespace):
        is_open = property(lambda self: not spent.is_spent())

        def start_run(self, _, bound, __):
            return Rung(bound, cost)

        def refuted(self, run):
            self.lower = run.bound + 1

    standing = Standing(model=None, effort=spent, lower=1000, upper=9000, resumed=SimpleNamespace(refuted=[]))
    raise_bound(standing, None)
    return standing.lower - 1


@pytest.mark.parametrize("doubling", [4, 9, 30])
def test_the_last_rung_gets_most_of_the_time(doubling, monkeypatch):
    def cost(bound):
        return int(10**6 * 2 ** ((bound - 1000) / doubling))

    limits = (20, 31, 47, 60, 85)
    timed = [cost(climbed(cost, monkeypatch, time_limit=seconds)) / seconds / 1e9 for seconds in limits]
    untimed = [cost(climbed(cost, monkeypatch, work_limit=seconds * 10**9)) / seconds / 1e9 for seconds in limits]
    assert min(timed) > 0.35 and sum(timed) > 1.1 * sum(untimed)


def test_a_leap_over_a_cliff_is_taken_back(monkeypatch):
    def cost(bound):
        return int(10**7 * 1.1 ** (bound - 1000)) if bound <= 1030 else 10**15

    assert climbed(cost, monkeypatch, time_limit=100) == 1030
