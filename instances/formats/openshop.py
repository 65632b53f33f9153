"""Open shops as a matrix of durations. A flow shop looks the same, so the user or a caption must say which it is."""

from dataclasses import replace

import numpy as np

from instances.formats.jobshop import visits_each_once
from instances.formats.lines import Line
from instances.limits import MAX_RESOURCES, MAX_TASKS, check_limit
from instances.model import Instance


def read_open_shop(name: str, header: Line, rows: list[Line]) -> Instance:
    """`jobs machines`, then a row for each job. Taillard adds a matrix that names the machine of each duration."""
    if _is_first_job(header, rows):
        check_limit((1 + len(rows)) * len(header.words), MAX_TASKS, "the number of tasks")
        shop = Instance.openshop([row.naturals() for row in (header, *rows)], name=name)
        return replace(shop, notes=("it has no line `jobs machines`, so each row is read as a job",))
    jobs = header.count(header.integer(header.words[0]), MAX_TASKS, "jobs")
    machines = header.count(header.integer(header.words[1]), MAX_RESOURCES, "machines")
    header.count(jobs * machines, MAX_TASKS, "tasks")
    if jobs != machines == len(rows) and all(len(row.words) == jobs for row in rows):
        return Instance.openshop(np.transpose([row.naturals() for row in rows]), name=name)
    for row in rows:
        if len(row.words) != machines:
            raise row.error(f"expected {machines} numbers, one for each machine, found {len(row.words)}")
    if len(rows) not in (jobs, 2 * jobs):
        last = rows[-1] if rows else header
        raise last.error(f"expected {jobs} jobs, as line {header.number} declares, found {len(rows)} rows")
    durations = np.array([row.naturals() for row in rows[:jobs]])
    for job, row in enumerate(rows[jobs:]):
        if not visits_each_once(row.numbers):
            raise row.error(f"expected no more than {jobs} jobs, or each machine once in a row of a machine matrix")
        durations[job] = durations[job, np.argsort(row.numbers)]
    return Instance.openshop(durations, name=name)


def _is_first_job(header: Line, rows: list[Line]) -> bool:
    """A line as wide as the rows is a header all the same if it gives that width, as in a file that is cut off."""
    width = len(header.words)
    return width > 2 and all(len(row.words) == width for row in rows) and header.numbers[1] != width and bool(rows)
