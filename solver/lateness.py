"""When each job ends, against its due date."""

from typing import NamedTuple

import numpy as np

from instances import Instance
from instances.limits import NO_DEADLINE
from solver.checker import Plan, job_ends


class JobOutcome(NamedTuple):
    """In ticks."""

    job: int
    name: str
    start: int
    end: int
    due: int | None

    @property
    def late(self) -> int:
        return 0 if self.due is None else max(self.end - self.due, 0)


def job_outcomes(instance: Instance, plan: Plan) -> list[JobOutcome]:
    """Nothing unless there are due dates. A project lists only the tasks that have one."""
    if instance.due_dates is None:
        return []
    name = instance.labels.task if instance.jobs is None else instance.labels.job
    np.minimum.at(starts := np.full(instance.job_count, NO_DEADLINE), instance.task_jobs, plan.starts)
    times = zip(starts.tolist(), job_ends(instance, plan.ends).tolist(), instance.due_dates.tolist(), strict=True)
    return [
        JobOutcome(job, name(job), start, end, None if due == NO_DEADLINE else due)
        for job, (start, end, due) in enumerate(times)
        if start != NO_DEADLINE and (due != NO_DEADLINE or instance.jobs is not None)
    ]


def lateness_in_words(instance: Instance, outcomes: list[JobOutcome]) -> str:
    delays = [own.late for own in outcomes if own.late]
    if not delays:
        return "all met"
    count = f"{len(delays):,} of {sum(own.due is not None for own in outcomes):,} missed"
    length = instance.labels.length
    return f"{count}, by {length(sum(delays))} in all and {length(max(delays))} at most"
