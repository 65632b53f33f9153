from pathlib import Path

from benchmarks.journal import Journal
from benchmarks.records.__main__ import FIRST_WORK, sweep
from benchmarks.records.attempts import Attempt, execute
from instances import load
from solver import verify_certificate
from tuner.execution.pool import InlinePool

COSTS = {("ta30", 1582): 5 * FIRST_WORK, ("ta30", 1583): FIRST_WORK, ("ta32", 1774): 1, ("ta40", 1658): 1}
FORECASTS = {
    "ta30": {"bound": 1582, "factor": 1},
    "ta32": {"bound": 1774, "factor": 16},
    "ta40": {"bound": 1658, "factor": 1},
}


def test_the_sweep_takes_the_cheapest_first_stops_where_it_must_and_resumes(tmp_path):
    made = []

    def pretend(_, attempt):
        made.append((attempt.name, attempt.bound, attempt.work_limit // FIRST_WORK))
        if attempt.bound is None:
            return {"status": "forecast", **FORECASTS[attempt.name]}
        if (cost := COSTS.get((attempt.name, attempt.bound))) is None:
            return {"status": "feasible"}
        status = "infeasible" if cost <= attempt.work_limit else "unknown"
        return {"status": status, "work": min(cost, attempt.work_limit), "fault": attempt.name == "ta40" and "refused"}

    def outcomes(seconds):
        first = [Attempt(FIRST_WORK, name, None, Path(), Path()) for name in FORECASTS]
        return list(sweep(first, InlinePool(pretend), Journal(tmp_path / "journal"), 1, seconds))

    assert outcomes(-1) == []
    assert outcomes(600) == outcomes(-1)
    assert made[:3] == [(name, None, 1) for name in FORECASTS]
    later = [("ta32", 1774, 32), ("ta32", 1775, 1), ("ta30", 1583, 40)]  # ta30 has a schedule of 1584
    assert made[3:] == [("ta30", 1582, 4), ("ta40", 1658, 4), ("ta30", 1582, 16), *later]


def test_a_forecast_rises_with_the_distance_to_the_published_bound(tmp_path):
    short, longer = (execute({}, Attempt(work, "ta41", None, "ta41", tmp_path)) for work in (10**7, 3 * 10**8))
    assert short["bound"] == longer["bound"] > 1900
    assert short["factor"] > longer["factor"] > 10


def test_a_record_describes_the_certificate_that_was_checked(tmp_path):
    record, file = execute({}, Attempt(FIRST_WORK, "ta01", 1190, "ta01", tmp_path)), tmp_path / "ta01-1190.cert"
    assert (record["status"], record["fault"], record["bytes"]) == ("infeasible", None, file.stat().st_size)
    assert verify_certificate(load("ta01"), file).bound == 1190
