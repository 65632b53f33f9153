"""The search for schedules that are shorter than the best known."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from benchmarks.journal import Record
from benchmarks.records.attempts import Attempt, Job
from benchmarks.records.open_instances import Open
from instances import load
from solver import solve

_FIRST_WORK, _GROWTH = 3_000_000_000, 4
_POWER = 4  # the work is taken to grow by this power of how far the gap to the lower bound must shrink


@dataclass
class Hope:
    """An instance's best schedule so far. An attempt's `bound` is the makespan that would be a record."""

    published: Open
    makespan: int | None = None
    work: int = 0  # of the longest attempt
    is_over: bool = False

    def note(self, attempt: Attempt, record: Record) -> None:
        self.is_over |= record["status"] != "feasible"
        if "makespan" in record:
            self.makespan = min(record["makespan"], self.makespan or record["makespan"])
        self.work = max(self.work, attempt.work_limit)

    def next_attempt(self) -> tuple[float, Attempt] | None:
        """With the logarithm of the work that a record is expected to take."""
        name, _, lower, upper, _ = self.published
        if self.is_over:
            return None
        if self.makespan is None:
            return 0, Attempt(name, upper - 1, _FIRST_WORK, {})
        shrinking = (self.makespan - lower) / (min(upper, self.makespan) - lower - 0.5)
        return math.log(self.work) + _POWER * math.log(shrinking), Attempt(name, upper - 1, _GROWTH * self.work, {})


def minimise(_: Mapping[str, Any], job: Job) -> Record:
    result = solve(load(job.file), work_limit=job.attempt.work_limit)
    record: Record = {key: getattr(result, key) for key in ("status", "makespan", "seconds")}
    if record["makespan"] < job.published.lower:
        record["fault"] = "a schedule is shorter than the published lower bound"
    if record["makespan"] < job.published.upper:
        record |= {"starts": result.starts, "modes": result.modes}
    return record
