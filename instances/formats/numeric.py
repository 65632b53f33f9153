"""Tell apart the layouts that are only a header and rows of numbers, by the shape of the rows."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from instances.errors import InputError, NotAnInstanceError
from instances.formats import jobshop, kinds
from instances.formats.lines import Line, data_lines
from instances.formats.other_content import TABLE, is_two_column_table, not_an_instance, other_content
from instances.formats.patterson import read_patterson, resembles_patterson
from instances.limits import MAX_RESOURCES, MAX_TASKS
from instances.model import Instance

_OPENING_LINES = 50
_IF_A_JOB_SHOP = " (if it is a plain job shop, end each job with `-1 -1`)"


def read_numeric(name: str, lines: Iterable[Line]) -> Instance:
    """The header is the first line of two or more numbers. A lone number above it is a title, or starts a stream."""
    remaining, lone, caption = iter(lines), [], None
    for header in remaining:
        if header.is_numeric:
            if len(header.words) > 1:
                break
            lone.append(header)
        caption = header
    else:
        if instance := _read_stream(name, lone):
            return instance
        raise NotAnInstanceError("expected an instance, but found no header such as `jobs machines`")
    if len(header.words) == 2 and not lone:
        opening = list(islice(remaining, _OPENING_LINES))
        if is_two_column_table(caption, header, data_lines(opening)):
            raise not_an_instance(header, TABLE)
        remaining = _within_limits(chain(opening, remaining), *_sizes(header))
    body = list(remaining)
    rows = data_lines(body)
    if not lone and (headless := jobshop.read_without_header(name, [header, *rows])):
        return replace(headless, notes=("it has no line `jobs machines`, so each row is read as a job",))
    try:
        return _read_rows(name, header, rows)
    except InputError as error:
        if lone and (instance := _read_stream(name, [*lone, header, *rows])):
            return instance
        if type(error) is InputError and (other := other_content(header, rows, len(body))):
            raise not_an_instance(header, other) from None
        raise


def _read_stream(name: str, lines: list[Line]) -> Instance | None:
    """Patterson's layout with unusual line breaks. Only a stream that is used up exactly passes."""
    try:
        return read_patterson(name, lines) if lines else None
    except InputError:
        return None


def _sizes(header: Line) -> tuple[int, int]:
    first, second = map(header.integer, header.words[:2])
    header.count(first, MAX_TASKS, "jobs or tasks")
    header.count(second, MAX_RESOURCES, "machines or resources", least=0)
    return first, second


def _within_limits(lines: Iterator[Line], n: int, m: int) -> Iterator[Line]:
    """Stop at the line where a job shop passes the limit on tasks, before any of its numbers is converted."""
    allowed = 2 * MAX_TASKS + 2 * n  # a pair for each task, and one to end each job
    opening: list[Line] = []
    for line in lines:
        yield line
        if line.is_data:
            opening = [*opening, line][:2]
            if (allowed := allowed - len(line.words)) < 0:
                if m and not resembles_patterson(opening, m):
                    raise line.error(f"the number of tasks is above the limit of {MAX_TASKS:,}")
                break
    yield from lines


def _read_rows(name: str, header: Line, rows: list[Line]) -> Instance:
    n, m = _sizes(header)
    if not m:
        return read_patterson(name, [header, *rows])
    if matrices := _two_matrices(rows, n, m):
        return jobshop.read_matrices(name, *matrices, m)
    if not resembles_patterson(rows, m) and (classic := jobshop.read_wrapped_pairs(name, rows, n, m)):
        return classic
    if len(rows) == n and all(_is_flexible_job(row.numbers, m) for row in rows):
        raise header.refusal(kinds.FLEXIBLE + _IF_A_JOB_SHOP * (len(header.words) == 2))
    if len(header.words) <= 3 and (counted := jobshop.read_counted(name, rows, n, m)):
        return replace(
            counted, notes=(f"not used: the third number on line {header.number}",) * (len(header.words) > 2)
        )
    if len(header.words) > 2:
        return _read_after_long_header(name, header, rows, n, m)
    if _is_duration_matrix(rows, n, m):
        raise header.refusal(kinds.MATRIX + _IF_A_JOB_SHOP * (m % 2 == 0))
    try:
        return jobshop.read_pairs(name, header, rows, n, m)
    except InputError:
        if resembles_patterson(rows, m):
            return read_patterson(name, [header, *rows])
        _explain_broken_matrices(name, rows, n, m)
        if instance := _read_stream(name, [header, *rows]):
            return instance
        raise


def _read_after_long_header(name: str, header: Line, rows: list[Line], n: int, m: int) -> Instance:
    if len(header.words) == 3 and len(rows) > 2 * n and [len(row.numbers) for row in rows[:2]] == header.numbers[1:]:
        raise header.refusal(kinds.MULTI_MODE)
    if len(header.words) == 3 and rows and len(rows[0].numbers) == m + header.numbers[2]:
        raise header.refusal(kinds.CONSUMPTION)
    if _is_duration_matrix(rows, n, m) and len(header.words) != len(rows[0].words):
        raise header.refusal(kinds.MATRIX)
    if instance := _read_stream(name, [header, *rows]):
        return instance
    raise header.error(f"expected a header of two numbers, `jobs machines`, found {len(header.words)}")


def _two_matrices(rows: list[Line], n: int, m: int) -> tuple[list[Line], list[Line]] | None:
    """The rows of durations and of machines. Durations come first, unless only the first half can be machines."""
    if len(rows) != 2 * n or any(len(row.numbers) != m for row in rows):
        return None
    first, second = rows[:n], rows[n:]
    if all(jobshop.visits_each_once(row.numbers) for row in second):
        return first, second
    if all(jobshop.visits_each_once(row.numbers) for row in first) and m > 2:
        return second, first
    return None


def _explain_broken_matrices(name: str, rows: list[Line], n: int, m: int) -> None:
    """Where the rows are nearly two matrices, raise the error of that layout."""
    if len(rows) <= n or 2 * sum(len(row.numbers) == m for row in rows) <= len(rows) or m <= 2:
        return
    if len(rows) != 2 * n:
        raise rows[-1].error(f"expected {n} rows of durations and {n} of machines, found {len(rows)} rows")
    jobshop.read_matrices(name, rows[:n], rows[n:], m)
    repeating = next(row for row in rows[n:] if not jobshop.visits_each_once(row.numbers))
    raise repeating.error(f"expected each of the {m} machines once in a row of the machine matrix")


def _is_flexible_job(numbers: list[int], machines: int) -> bool:
    """A count of tasks; then for each a count of options, and that many `machine duration` pairs."""
    position, tasks = 1, 0
    while position < len(numbers) and 1 <= numbers[position] <= machines:
        position, tasks = position + 1 + 2 * numbers[position], tasks + 1
    return position == len(numbers) and tasks == numbers[0] > 0


def _is_duration_matrix(rows: list[Line], n: int, m: int) -> bool:
    """One number for each job and machine, either way round, unless they read as pairs with machines from 0."""
    widths = {len(row.numbers) for row in rows}
    if (len(rows), widths) not in ((n, {m}), (m, {n})) or min(min(row.numbers) for row in rows) < 0:
        return False
    machines = {machine for row in rows for machine in row.numbers[::2]}
    return not (len(rows) == n and m % 2 == 0 and 0 in machines and max(machines) < m)
