"""Job shops as rows of numbers: `machine duration` pairs, or a matrix of durations and one of machines."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from instances.building import shop_arrays
from instances.formats.lines import Line
from instances.limits import MAX_TASKS, check_limit
from instances.model import Instance

END_OF_JOB = [-1, -1]
NO_HEADER = "it has no line `jobs machines`, so each row is read as a job"
PRINTED_HEADER = re.compile(
    r"^[^\w\n]*+job(?:[ \xa0_]?(?:id|no))?"
    r"(?:[^a-z\n]++(?:machine|mach|m)[^a-z\n]++(?:dur(?:ation)?|(?:proc\w*+\W*)?time|t|p)(?![a-z])){2,}[^a-z\n]*+$",
    re.IGNORECASE | re.MULTILINE,
)

Route = tuple[Line, list[int], list[int]]  # where a job was read, its machines, its durations


def read_pairs(name: str, header: Line, rows: list[Line], jobs: int, machines: int) -> Instance:
    """The standard layout, with ragged and re-entrant jobs. A job ends with its line, or at `-1 -1`."""
    listed = [(row, numbers) for row in rows for numbers in _split_jobs(row)]
    for row, numbers in listed[:jobs]:
        if len(numbers) % 2:
            raise row.error(f"expected `machine duration` pairs, found {len(numbers)} numbers")
    check_job_count(header, [row for row, _ in listed], jobs, rows)
    _check_last_job(rows)
    return build(name, [(row, numbers[::2], numbers[1::2]) for row, numbers in listed], machines)


def check_job_count(header: Line, starts: list[Line], jobs: int, rows: list[Line]) -> None:
    """`starts` are the rows on which the jobs begin."""
    if len(starts) > jobs:
        raise starts[jobs].error(f"expected no more than the {jobs} jobs that line {header.number} declares")
    if len(starts) < jobs:
        last = rows[-1] if rows else header
        raise last.error(f"expected {jobs} jobs, as line {header.number} declares, but they end after {len(starts)}")


def read_wrapped_pairs(name: str, rows: list[Line], jobs: int, machines: int) -> Instance | None:
    """The standard layout whatever its line breaks, provided that each job visits each machine once."""
    width = 2 * machines
    if sum(len(row.numbers) for row in rows) != jobs * width:
        return None
    stream = list(chain.from_iterable(row.numbers for row in rows))
    listed = [stream[start : start + width] for start in range(0, len(stream), width)]
    if min(stream) < 0 or len({min(numbers[::2]) for numbers in listed}) > 1:
        return None
    if not all(visits_each_once(numbers[::2]) for numbers in listed):
        return None
    return build(name, [(rows[0], numbers[::2], numbers[1::2]) for numbers in listed], machines)


def read_counted(name: str, rows: list[Line], jobs: int, machines: int) -> Instance | None:
    """Rows that start with their count of tasks, and go on with `machine duration` pairs."""
    if len(rows) != jobs or any(row.numbers[0] < 1 or len(row.numbers) != 1 + 2 * row.numbers[0] for row in rows):
        return None
    return build(name, [(row, row.numbers[1::2], row.numbers[2::2]) for row in rows], machines)


def read_without_header(name: str, rows: list[Line]) -> Instance | None:
    """Standard rows alone, provided that each job visits each machine once."""
    width = len(rows[0].words)
    if len(rows) < 2 or width < 4 or width % 2 or not all(row.is_plain and len(row.words) == width for row in rows):
        return None
    return read_wrapped_pairs(name, rows, len(rows), width // 2)


def read_printed_table(name: str, lines: list[Line], header: int) -> Instance:
    """Below a header of `job`, `machine`, `duration`, `machine` and so on: a job's number, and then its pairs."""
    rows = [line for line in lines if line.number > header and line.words and line.is_data]
    if not rows:
        raise Line(header).error("expected a row of numbers for each job under this header")
    for row in rows:
        if len(row.naturals()) % 2 == 0 or len(row.numbers) < 3:
            raise row.error(f"expected a job's number and `machine duration` pairs, found {len(row.numbers)} numbers")
    if len({row.numbers[0] for row in rows}) < len(rows):
        raise rows[-1].error("expected one row for each job, but a job's number is repeated")
    for line in (line for line in lines if line.number < header):
        declared = re.search(r"(?i)\bjobs\W+([0-9]{1,9})\s*$", line.raw)
        if declared and int(declared[1]) != len(rows):
            raise rows[-1].error(f"expected {declared[1]} jobs, as line {line.number} declares, found {len(rows)}")
    used = {machine for row in rows for machine in row.numbers[1::2]}
    return build(name, [(row, row.numbers[1::2], row.numbers[2::2]) for row in rows], max(used) + (0 in used))


def read_matrices(name: str, durations: list[Line], routes: list[Line], machines: int) -> Instance:
    for row in durations + routes:
        if len(row.naturals()) != machines:
            raise row.error(f"expected {machines} numbers, one for each machine, found {len(row.numbers)}")
    pairs = zip(routes, durations, strict=True)
    return build(name, [(route, route.numbers, times.numbers) for route, times in pairs], machines)


def visits_each_once(route: list[int]) -> bool:
    """Whether a row is a permutation of 0..m-1 or of 1..m."""
    return min(route) in (0, 1) and len(set(route)) == len(route) == max(route) - min(route) + 1


def first_machine(lowest: int, highest: int, machines: int) -> int:
    """Machines count from 1 only if 0 never appears and `machines` does."""
    return 1 if lowest > 0 and highest >= machines else 0


def check_route(job: Route, first: int, machines: int) -> None:
    line, route, durations = job
    if min(durations) < 0:
        raise line.error(f"expected no negative duration, found {min(durations)}")
    if stray := [machine for machine in route if not first <= machine < machines + first]:
        raise line.error(f"expected a machine from {first} to {machines - 1 + first}, found {stray[0]}")


def build(name: str, routes: Sequence[Route], machines: int) -> Instance:
    check_limit(sum(len(route) for _, route, _ in routes), MAX_TASKS, "the number of tasks")
    lowest, highest = min(min(route) for _, route, _ in routes), max(max(route) for _, route, _ in routes)
    first = first_machine(lowest, highest, machines)
    for job in routes:
        check_route(job, first, machines)
    machine_of = np.array([machine for _, route, _ in routes for machine in route]) - first
    times = np.array([duration for _, _, durations in routes for duration in durations])
    lengths = [len(route) for _, route, _ in routes]
    return Instance(name=name, problem="jssp", **shop_arrays(lengths, machine_of, times, machines))


def _split_jobs(row: Line) -> list[list[int]]:
    numbers = row.numbers
    if -1 not in numbers:
        return [numbers]
    ends = [index for index in range(0, len(numbers), 2) if numbers[index : index + 2] == END_OF_JOB]
    starts = [0] + [end + 2 for end in ends]
    return [numbers[start:end] for start, end in zip(starts, [*ends, len(numbers)], strict=True) if start < end]


def _check_last_job(rows: list[Line]) -> None:
    """A file cut between two pairs reads as a ragged job shop. The other jobs give it away."""
    *others, last = rows
    if not others or last.numbers[-2:] == END_OF_JOB:
        return
    if all(row.numbers[-2:] == END_OF_JOB for row in others):
        raise last.error("expected `-1 -1` after the last job, as after the others: the file seems cut off")
    widths = {len(row.numbers) for row in others}
    if not last.finished and len(widths) == 1 and len(last.numbers) < min(widths):
        raise last.error(
            f"expected {min(widths) // 2} tasks, as in the other jobs: the file seems cut off"
            " (if this job really is shorter, end it with `-1 -1`)"
        )
