"""Python speaks a table's own unit of time, as the command does."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from instances import InputError, best_known, load
from instances.labels import Labels
from solver import (
    Interrupted,
    InvalidScheduleError,
    check_schedule,
    raise_lower_bound,
    solve,
    verify_certificate,
    write_schedule,
)

HOURS = "Job,Machine,Duration (h)\nA,Saw,7.5\nA,Lathe,8.5\nB,Saw,0.25\n"


@pytest.fixture
def table(tmp_path):
    def table(text=HOURS):
        (tmp_path / "hours.csv").write_text(text)
        return load(tmp_path / "hours.csv")

    return table


@pytest.fixture(scope="module")
def tenths():
    """ta01 with a tenth of its durations, so its optimum is 123.1."""
    return replace(load("ta01"), labels=Labels(decimals=1))


def test_bounds_and_answers_are_in_hours(table):
    shop = table()
    bounds = (24, 16, 16.0, Decimal("16.001"), np.float32(16.1), 15.999, np.int64(15))
    assert [solve(shop, bound).status for bound in bounds] == ["feasible"] * 5 + ["infeasible"] * 2
    for result in (solve(shop), raise_lower_bound(shop)):
        assert (result.makespan, result.lower_bound, result.starts[:2]) == (16, 16, [0, 7.5])
    assert shop.total_duration == 16.25
    for bound in (-0.5, float("nan"), "16", True):
        with pytest.raises(InputError, match="bound must be a number from 0"):
            solve(shop, bound)


def test_the_noise_of_a_float_does_not_lower_a_bound(table):
    shop = table("Job,Machine,Duration\nA,Saw,0.7\nA,Lathe,0.1\n")
    assert 0.7 + 0.1 < 0.8 and solve(shop, 0.7 + 0.1).makespan == check_schedule(shop, [0, 0.7], 0.7 + 0.1) == 0.8


def test_a_table_of_whole_times_takes_a_bound_with_a_fraction(table):
    shop = table("Job,Machine,Duration\nA,Saw,7\n")
    assert [solve(shop, bound).status for bound in (6.5, 7.5)] == ["infeasible", "feasible"]


def test_a_schedule_is_checked_and_written_in_hours(table, tmp_path):
    shop = table()
    assert check_schedule(shop, np.array([0, 7.5, 7.5]), 16) == 16
    for starts, bound, message in [
        ([0, 7.5, 7.5], 15.75, "ends at 16, after the bound 15.75"),
        ([0, 7.25, 7.5], None, "starts at 7.25, before its predecessor, task 0, ends at 7.5"),
        ([0, 7.5, 7.25], None, "together at time 7.25"),
        ([0, 7.505, 7.5], None, "not a multiple of 0.01"),
        ([0, 1e300, None], None, "not a multiple of 0.01"),
    ]:
        with pytest.raises(InvalidScheduleError, match=message):
            check_schedule(shop, starts, bound)
    write_schedule(shop, [0, 7.5, 7.5], tmp_path / "plan.csv")
    assert "B,1,Saw,7.5,7.75,0.25" in (tmp_path / "plan.csv").read_text()


def test_progress_and_an_interrupted_result_are_in_the_same_unit(tenths):
    def stop_in_a_proof(progress):
        seen.append(progress)
        if progress.proving:
            raise KeyboardInterrupt

    seen = []
    with pytest.raises(Interrupted) as caught:
        raise_lower_bound(tenths, on_progress=stop_in_a_proof, progress_interval=0)
    result = caught.value.result
    assert 90 < seen[-1].lower_bound <= result.lower_bound <= 123.1 <= result.makespan <= seen[-1].makespan < 200
    assert 90 < seen[-1].proving < 200 and check_schedule(tenths, result.starts) == result.makespan


@pytest.mark.slow
def test_a_verdict_is_in_hours(table, tmp_path):
    solve(shop := table(), certificate=tmp_path / "proof")
    verdict = verify_certificate(shop, tmp_path / "proof")
    assert (verdict.is_optimal, verdict.bound, verdict.makespan) == (True, 15.99, 16)
    assert [bool(verify_certificate(shop, tmp_path / "proof", bound)) for bound in (15.5, 16)] == [True, False]


def test_the_twin_in_ticks_has_whole_answers(table, tenths):
    shop = table()
    assert (solve(shop.in_ticks).makespan, shop.in_ticks.fingerprint) == (1600, shop.fingerprint)
    assert (best_known(tenths), best_known(tenths.in_ticks)) == (None, (1231, 1231))


def test_what_could_be_in_either_unit_fails_loudly(table):
    shop = table()
    assert not hasattr(shop.labels, "time") and not hasattr(shop.labels, "steps")
    with pytest.raises(InputError, match=r"ticks of 0\.01 h"):
        replace(shop, deadlines=[24, 24, 24])
    assert solve(replace(shop.in_ticks, releases=[100, 0, 0])).makespan == 1700
    assert solve(replace(shop, capacities=[2, 1])).makespan == 16
