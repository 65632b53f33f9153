"""The objectives other than the makespan, in one form: each job pays by its weight for ending after its date."""

from dataclasses import dataclass

import numpy as np

from instances import Instance
from instances.limits import NO_DEADLINE
from instances.objectives import Objective
from solver.model import Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class JobCosts:
    objective: Objective
    jobs: Ints  # [task]
    dates: Ints  # [job]: its due date, or for the flow time its release date
    weights: Ints  # [job]; 0 if it never pays

    @classmethod
    def of(cls, instance: Instance) -> "JobCosts":
        """In ticks."""
        dates = instance.flow_starts if instance.objective == "total_flow_time" else instance.due_dates
        assert dates is not None
        pays = (dates != NO_DEADLINE) & (np.bincount(instance.task_jobs) > 0) & (instance.job_weights > 0)
        return cls(
            objective=instance.objective,
            jobs=instance.task_jobs,
            dates=np.where(pays, dates, 0),
            weights=instance.job_weights * pays,
        )

    def job_ends(self, task_ends: Ints) -> Ints:
        np.maximum.at(ends := np.zeros(len(self.dates), np.int64), self.jobs, task_ends)
        return ends

    def by_job(self, job_ends: Ints) -> Ints:
        delays = np.maximum(job_ends - self.dates, 0)
        return self.weights * (delays > 0 if self.objective == "late_jobs" else delays)

    def total(self, job_ends: Ints) -> int:
        own = self.by_job(job_ends)
        return int(own.max() if self.objective == "max_tardiness" else own.sum())
