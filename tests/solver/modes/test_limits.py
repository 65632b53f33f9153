"""A run is a function of its arguments, and a limit or Ctrl-C only cuts it short."""

import signal
from functools import partial

import pytest

from instances import load
from solver import Interrupted, Params, raise_lower_bound, solve
from solver.modes import effort
from solver.search import trail
from tests.solver.modes.hard_case import HARD, MODES, OUT_OF_REACH, assert_stopped_honestly, every_mode, figures
from tests.solver.samples import PROBLEMS
from tests.solver.search.runs import proof_case


@every_mode
def test_the_result_depends_on_the_arguments_alone(mode, monkeypatch):
    first, other_seed = (mode(load(HARD), seed=seed, work_limit=40_000_000) for seed in (1, 2))
    monkeypatch.setattr(effort, "SLICE", 70_001)  # how often it returns to Python
    assert figures(mode(load(HARD), seed=1, work_limit=40_000_000)) == figures(first) != figures(other_seed)


@every_mode
def test_a_work_limit_is_met_closely(mode):
    result = mode(load(HARD), work_limit=30_000_000)
    assert_stopped_honestly(result, "work")
    assert 30_000_000 <= result.work < 33_000_000


@every_mode
def test_a_branch_limit_is_passed_by_one_node_at_most(mode):
    result = mode(load(HARD), params=Params(), branch_limit=700)
    assert_stopped_honestly(result, "branches")
    assert 700 <= result.branches <= 700 + 2 * Params().strong_branching_size


@every_mode
def test_a_time_limit_ends_a_search_that_would_take_hours(mode):
    assert_stopped_honestly(mode(load(HARD), time_limit=0.1), "time")


@every_mode
@pytest.mark.parametrize(
    ("name", "limit"), [("time_limit", "time"), ("work_limit", "work"), ("branch_limit", "branches")]
)
def test_a_limit_of_zero_takes_no_branch(mode, name, limit):
    result = mode(load(HARD), **{name: 0})
    assert_stopped_honestly(result, limit)
    assert result.branches == 0


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_limit_that_is_not_reached_changes_nothing(problem):
    whole = solve(*proof_case(problem))
    limited = solve(*proof_case(problem), work_limit=whole.work + 1, branch_limit=whole.branches + 1, time_limit=1e9)
    assert figures(limited) == figures(whole)
    assert solve(*proof_case(problem), work_limit=whole.work * 3 // 4).status == "unknown"


@pytest.mark.parametrize("mode", [solve, raise_lower_bound])
def test_a_limited_run_is_a_prefix_of_a_longer_one(mode):
    histories = []
    for limit in (7_000_000, 23_000_000, 80_000_000):
        seen = []
        mode(load(HARD), work_limit=limit, on_progress=seen.append)
        histories.append([(event.lower_bound, event.makespan, event.branches) for event in seen])
    short, middle, long = histories
    assert len(short) < len(long) and (short, middle) == (long[: len(short)], long[: len(middle)])


def test_work_and_branch_limits_stop_on_the_same_path():
    by_branches = solve(load(HARD), OUT_OF_REACH, branch_limit=900)
    by_work = solve(load(HARD), OUT_OF_REACH, work_limit=by_branches.work)
    assert figures(by_work) == figures(by_branches) | {"limit": "work"}


@pytest.fixture
def ctrl_c_soon():
    """After so much CPU time, Python's own handler of Ctrl-C runs."""
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    yield partial(signal.setitimer, signal.ITIMER_VIRTUAL, 0.2)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, previous)


@every_mode
@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c_hands_over_the_result_so_far(mode, workers, ctrl_c_soon):
    mode = partial(mode, workers=workers)
    before = mode(load(HARD), work_limit=20_000_000)  # also compiles
    ctrl_c_soon()
    with pytest.raises(Interrupted) as caught:
        mode(load(HARD), time_limit=60)
    assert_stopped_honestly(caught.value.result, "interrupt")
    assert caught.value.result.branches > 0
    assert figures(mode(load(HARD), work_limit=20_000_000)) == figures(before)


def test_ctrl_c_in_the_callback_keeps_what_was_just_reported():
    seen = []

    def impatient(progress):
        seen.append(progress)
        if len(seen) == 3:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve(load(HARD), on_progress=impatient)
    assert (caught.value.result.lower_bound, caught.value.result.makespan) == (seen[-1].lower_bound, seen[-1].makespan)


@pytest.mark.parametrize("mode", [MODES["decide"], MODES["lower"]], ids=["decide", "lower"])
def test_running_out_of_memory_is_a_limit_and_no_proof(mode, monkeypatch):
    monkeypatch.setattr(trail, "TRAIL_BYTES", 4000)
    assert_stopped_honestly(mode(load(HARD), work_limit=10**9), "memory")
