from pathlib import Path

from benchmarks.journal import Journal
from benchmarks.records.__main__ import FIRST_WORK, sweep
from benchmarks.records.attempts import Attempt
from tuner.execution.pool import InlinePool

COSTS = {("ta30", 1582): 3 * FIRST_WORK, ("ta30", 1583): FIRST_WORK, ("ta32", 1774): 1, ("ta40", 1658): 1}


def test_the_sweep_takes_the_cheapest_first_stops_where_it_must_and_resumes(tmp_path):
    made = []

    def execute(_, attempt):
        made.append((attempt.name, attempt.bound, attempt.work_limit // FIRST_WORK))
        if (cost := COSTS.get((attempt.name, attempt.bound))) is None:
            return {"status": "feasible"}
        status = "infeasible" if cost <= attempt.work_limit else "unknown"
        return {"status": status, "work": min(cost, attempt.work_limit), "fault": attempt.name == "ta40" and "refused"}

    def outcomes(seconds):
        first = [Attempt(FIRST_WORK, *case, Path(), Path()) for case in COSTS if case != ("ta30", 1583)]
        return list(sweep(first, InlinePool(execute), Journal(tmp_path / "journal"), 1, seconds))

    assert outcomes(-1) == []
    assert outcomes(600) == outcomes(-1)
    cheap = [("ta30", 1582, 1), ("ta32", 1774, 1), ("ta32", 1775, 1), ("ta40", 1658, 1)]
    assert made == [*cheap, ("ta30", 1582, 4), ("ta30", 1583, 24)]  # ta30 has a schedule of 1584
