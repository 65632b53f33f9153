"""What a schedule can be judged by. All but the makespan are the sum, or the largest, of the jobs' weighted costs."""

from typing import Literal, cast, get_args

import numpy as np

from instances import limits
from instances.errors import InputError
from instances.graph import Ints

Objective = Literal["makespan", "max_tardiness", "total_tardiness", "total_flow_time", "late_jobs"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
NEED_DUE_DATES: tuple[Objective, ...] = ("max_tardiness", "total_tardiness", "late_jobs")
NOUNS: dict[Objective, str] = {
    "makespan": "makespan",
    "max_tardiness": "maximum tardiness",
    "total_tardiness": "total tardiness",
    "total_flow_time": "total flow time",
    "late_jobs": "number of late jobs",
}


def objective_named(name: object) -> Objective:
    """Hyphens or spaces may stand for the underscores."""
    plain = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    if plain not in OBJECTIVES:
        raise InputError(f"the objective must be one of {', '.join(OBJECTIVES)}, got {name!r}")
    return cast(Objective, plain)


def checked_due_dates(due_dates: Ints | None, jobs: int) -> Ints | None:
    """One before 0 is of a job that is overdue already."""
    most = limits.MAX_TOTAL_DURATION
    return _checked(due_dates, jobs, "due date", -most, most, limits.NO_DEADLINE)


def checked_weights(weights: Ints | None, jobs: int) -> Ints | None:
    return _checked(weights, jobs, "weight", 0, limits.MAX_WEIGHT, 1)


def checked_job_releases(releases: Ints | None, jobs: int) -> Ints | None:
    return _checked(releases, jobs, "release date", 0, limits.MAX_TOTAL_DURATION, None)


def _checked(values: Ints | None, jobs: int, what: str, least: int, most: int, usual: int | None) -> Ints | None:
    if values is None:
        return None
    if len(values) != jobs:
        raise InputError(f"expected a {what} for each of the {jobs} jobs, not {len(values)}")
    for job in np.flatnonzero(((values < least) | (values > most)) & (values != usual))[:1]:
        raise InputError(f"the {what} of job {job} is {values[job]:,}, but that must be from {least:,} to {most:,}")
    return None if (values == usual).all() else values
