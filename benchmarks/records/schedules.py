"""The search for schedules that are shorter than the best known."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from benchmarks.journal import Record
from benchmarks.records.attempts import Attempt, Job
from benchmarks.records.outlook import Outlook
from instances import load
from solver import solve

_FIRST_WORK, _GROWTH = 3_000_000_000, 4
_POWER = 4  # the work is taken to grow by this power of how far the gap to the lower bound must shrink


@dataclass
class Hope:
    """How near an instance is to a shorter schedule. An attempt's `bound` is one below the best published makespan."""

    outlook: Outlook
    work: int = 0  # of the longest attempt
    is_over: bool = False

    def note(self, attempt: Attempt, record: Record) -> None:
        self.is_over |= record["status"] != "feasible"
        self.work = max(self.work, attempt.work_limit)
        self.outlook.note_schedule(record["makespan"])

    def next_attempt(self) -> tuple[float, Attempt] | None:
        """With the logarithm of the work that a record is expected to take."""
        outlook = self.outlook
        if self.is_over or not outlook.is_open:
            return None
        attempt = Attempt(outlook.published.name, outlook.published.upper - 1, _GROWTH * self.work or _FIRST_WORK, {})
        if not self.work or outlook.makespan is None:
            return 0, attempt
        shrinking = (outlook.makespan - outlook.target) / (outlook.upper - outlook.target - 0.5)
        return math.log(self.work) + _POWER * math.log(shrinking), attempt


def minimise(_: Mapping[str, Any], job: Job) -> Record:
    result = solve(load(job.file), work_limit=job.attempt.work_limit)
    record: Record = {key: getattr(result, key) for key in ("status", "makespan", "seconds")}
    if record["makespan"] < job.published.upper:
        record |= {"starts": result.starts, "modes": result.modes}
    return record
