"""One race at a time, on runs whose work the test dictates."""

import random

import pytest

from benchmarks.simulation import SimulatedPool
from instances import load
from tuner.execution.cache import RunCache, to_row
from tuner.execution.loop import drive
from tuner.execution.runner import Runner
from tuner.method.racing import Candidate, Race, Rules, RunSet, Trial
from tuner.objectives import OBJECTIVES
from tuner.runs import Case, CaseSeed, Outcome, Request
from tuner.space import build_space
from tuner.stages.exploration import undominated
from tuner.store.location import storage_url
from tuner.store.store import open_store
from tuner.targets import target_for

SPACE = build_space(target_for("jssp"), "enhanced", {}, {})
CASE = Case(load("ta01"), None, 1000)
RIVAL = Trial(
    configuration=SPACE.baseline, origin="baseline", cost=1.0, work=[100] * 8, costs=[100] * 8, ratios=[0.0] * 8
)


def outcome(work, cap):
    return Outcome("infeasible" if work < cap else "unknown", min(work, cap), 1, min(work, cap) / 1e3)


@pytest.fixture
def race(tmp_path):
    def run(works, tolerance=1.0, forgiven=0.0):
        jobs = []
        pool = SimulatedPool(lambda _, job: jobs.append(job) or outcome(works[job.seed], job.cap))
        run_set = RunSet("hard", [CaseSeed(CASE, seed) for seed in range(8)], RIVAL, OBJECTIVES["proof"])
        with open_store(storage_url(tmp_path), tmp_path) as store:
            runner = Runner(pool, store.run_log("test"), lambda request, answer: None)
            contest = Race(runner, run_set, Rules(2, 3.0, 0.2, tolerance, forgiven), RIVAL, 0)
            trial = drive(contest.run(Candidate(SPACE.configure({"epsilon": 0.3}), "test")), runner.pump)
        return trial, [job.cap for job in jobs]

    return run


def test_a_hopeless_candidate_costs_one_block_at_the_cap(race):
    trial, caps = race([10**9] * 8)
    assert (trial.state, trial.cost, caps) == ("capped", pytest.approx(3), [300, 300])


def test_a_slower_candidate_is_raced_out(race):
    trial, _ = race([120, 130] * 4)
    assert (trial.state, len(trial.work)) == ("raced_out", 2)


def test_the_easy_tier_keeps_what_is_not_far_slower(race):
    assert race([120, 130] * 4, tolerance=1.5)[0].state == "complete"


def test_one_unlucky_run_does_not_cost_a_winner_its_place(race):
    trial, caps = race([50] * 7 + [400])
    assert (trial.state, trial.work[-1], caps[-1]) == ("complete", 400, 1200)


def test_a_candidate_with_an_unfinished_run_never_looks_better_than_its_rival(race):
    trial, _ = race([1] * 7 + [10**9])
    assert trial.state == "capped"
    assert trial.cost > RIVAL.cost


def test_a_rare_capped_run_may_be_forgiven_at_ten_times_its_cap(race):
    trial, _ = race([10] * 7 + [10**9], forgiven=0.125)
    assert (trial.state, trial.cost) == ("complete", pytest.approx((0.1**7 * 120) ** (1 / 8)))


def test_frequent_capped_runs_are_not_forgiven(race):
    assert race([1] * 6 + [10**9] * 2, forgiven=0.125)[0].state == "capped"


def test_the_cache_answers_as_a_fresh_run_would_whatever_it_holds():
    draw, configuration = random.Random(0), SPACE.baseline
    for _ in range(300):
        work, cache, longest = draw.randint(1, 12), RunCache([]), 0
        for cap in (draw.randint(1, 12) for _ in range(6)):
            request = Request(configuration, CASE, 0, cap)
            assert cache.holds(request) == (cap <= longest or work < longest)
            if not cache.holds(request):
                cache.add(to_row(request, outcome(work, cap)))
                longest = cap
            assert cache.answer(request)[:2] == (("infeasible", work) if work < cap else ("capped", cap))


def test_a_later_run_by_the_clock_never_changes_an_answer():
    short, long = (Request(SPACE.baseline, CASE, 0, cap) for cap in (10, 40))
    rows = [to_row(short, outcome(12, 10)), to_row(long, outcome(8, 40))]
    for cache in (RunCache(rows), RunCache(rows[::-1])):
        assert (cache.answer(short)[:2], cache.answer(long)[:2]) == (("capped", 10), ("infeasible", 8))


def test_dominated_configurations_are_removed():
    def trial(work, **changes):
        return Trial(configuration=SPACE.configure(changes), origin="", costs=work)

    best = trial([50, 90], epsilon=0.3)
    with_a_passenger = trial([95, 50], epsilon=0.3, initial_rating=1.0)
    never_faster = trial([60, 95], use_nogoods=False)
    different = trial([100, 60], initial_rating=1.0)
    assert undominated(SPACE, [best, with_a_passenger, never_faster, different], 9) == [best, different]
