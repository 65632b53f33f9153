"""Open shops as a matrix of durations. A flow shop looks the same, so the user or a caption must say which it is."""

from dataclasses import replace

import numpy as np

from instances.formats.jobshop import NO_HEADER, visits_each_once
from instances.formats.lines import Line, data_lines
from instances.limits import MAX_RESOURCES, MAX_TASKS, check_limit
from instances.model import Instance


def read_open_shop(name: str, header: Line, lines: list[Line], caption: Line | None = None) -> Instance:
    """`jobs machines`, then a row for each job. Taillard adds a matrix that names the machine of each duration."""
    rows = data_lines(lines)
    if _is_first_job(header, rows):
        return _read_without_header(name, [*filter(None, [caption]), header, *lines], len(header.words))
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


def _read_without_header(name: str, lines: list[Line], width: int) -> Instance:
    """No count would show a damaged row or a column of job numbers, so both are looked for."""
    rows = [line for line in lines if line.is_data or (len(line.words) == width and any(map(str.isdigit, line.words)))]
    check_limit(len(rows) * width, MAX_TASKS, "the number of tasks")
    if any(len(row.naturals()) != width for row in rows):
        raise rows[0].error(f"expected {width} numbers, as in the rows below")
    durations = np.array([row.numbers for row in rows])
    for what, edge in (("row", durations[0]), ("column", durations[:, 0])):
        if edge[0] <= 1 and (np.diff(edge) == 1).all():
            raise rows[0].error(
                f"the first {what} may be a numbering: delete it if so, and put a line `jobs machines` on top"
            )
    shop = Instance.openshop(durations, name=name)
    return replace(shop, notes=(NO_HEADER,))


def _is_first_job(header: Line, rows: list[Line]) -> bool:
    """A line as wide as the rows is a header all the same if it gives that width, as in a file that is cut off."""
    width = len(header.words)
    return width > 2 and all(len(row.words) == width for row in rows) and header.numbers[1] != width and bool(rows)
