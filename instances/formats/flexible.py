"""Flexible job shops in Brandimarte's `.fjs` layout.

A job is its count of operations, and then for each a count of machines and that many `machine duration` pairs.
"""

from itertools import chain

import numpy as np

from instances.building import shop_arrays
from instances.errors import InputError
from instances.formats.jobshop import check_job_count
from instances.formats.lines import Line
from instances.limits import MAX_TASKS, check_limit
from instances.model import Instance

Job = list[list[int]]  # for each operation, its pairs end to end


def read_flexible(name: str, header: Line, rows: list[Line], jobs: int, machines: int) -> Instance:
    """A third number in the header is the mean number of machines for an operation, which the rows show anyway."""
    if len(header.words) > 3:
        raise header.error(f"expected `jobs machines` and at most one more number, found {len(header.words)}")
    listed = _wrapped_jobs(rows, jobs) if len(rows) != jobs else None
    listed = listed or _row_jobs(header, rows, jobs)
    operations = [pairs for _, job in listed for pairs in job]
    check_limit(sum(map(len, operations)) // 2, MAX_TASKS, "the number of modes")
    machine_of, durations = np.array(list(chain.from_iterable(operations))).reshape(-1, 2).T
    first = int(machine_of.min() > 0)
    for row, job in listed:
        if (highest := max(max(pairs[::2]) for pairs in job)) >= machines + first:
            because = "" if first else ", as machine 0 appears"
            raise row.error(f"expected a machine from {first} to {machines - 1 + first}{because}, found {highest}")
    return Instance(
        name=name,
        problem="flexible",
        mode_tasks=np.arange(len(operations)).repeat([len(pairs) // 2 for pairs in operations]),
        **shop_arrays([len(job) for _, job in listed], machine_of - first, durations, machines),
    )


def is_flexible_job(row: Line, machines: int) -> bool:
    try:
        job, end = _take_job(row.naturals(), 0)
    except InputError:
        return False
    return end == len(row.numbers) and all(len(pairs) <= 2 * machines for pairs in job)


def _row_jobs(header: Line, rows: list[Line], jobs: int) -> list[tuple[Line, Job]]:
    listed = []
    for row in rows[:jobs]:
        numbers = row.naturals()
        try:
            job, end = _take_job(numbers, 0)
        except InputError as error:
            raise row.error(str(error)) from None
        if end < len(numbers):
            raise row.error(f"expected this job to end after its {len(job)} operations, but more numbers follow")
        listed.append((row, job))
    check_job_count(header, rows, jobs, rows)
    return listed


def _wrapped_jobs(rows: list[Line], jobs: int) -> list[tuple[Line, Job]] | None:
    """Jobs that run over several lines. Each must start a line, no number may be left over, and no machine repeats."""
    numbers: list[int] = []
    row_at = {}
    for row in rows:
        row_at[len(numbers)] = row
        numbers += row.naturals()
    listed, position = [], 0
    try:
        while position in row_at:
            job, end = _take_job(numbers, position)
            listed.append((row_at[position], job))
            position = end
    except InputError:
        return None
    is_sound = all(2 * len(set(pairs[::2])) == len(pairs) for _, job in listed for pairs in job)
    return listed if is_sound and position == len(numbers) and len(listed) == jobs else None


def _take_job(numbers: list[int], start: int) -> tuple[Job, int]:
    """The job that begins at `start`, and where it ends."""
    count, position, job = numbers[start], start + 1, []
    if not count:
        raise InputError("expected a job to start with its count of operations, found 0")
    for operation in range(1, count + 1):
        if position == len(numbers):
            raise InputError(f"expected {count} operations in this job, but they end after {operation - 1}")
        if not (options := numbers[position]):
            raise InputError(f"expected at least one machine for operation {operation} of this job")
        job.append(numbers[position + 1 : (position := position + 1 + 2 * options)])
        if position > len(numbers):
            raise InputError(f"expected {options} `machine duration` pairs for operation {operation} of this job")
    return job, position
