"""Tell apart the layouts that are only a header and rows of numbers, by the shape of the rows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from instances.errors import InputError, NotAnInstanceError
from instances.formats import jobshop, kinds
from instances.formats.flexible import is_flexible_job, read_flexible
from instances.formats.lines import Line, data_lines
from instances.formats.openshop import read_open_shop
from instances.formats.other_content import TABLE, is_two_column_table, not_an_instance, other_content
from instances.formats.patterson import read_patterson, resembles_patterson
from instances.limits import MAX_RESOURCES, MAX_TASKS
from instances.model import Instance
from instances.table import whole_number

_OPENING_LINES = 50


def read_numeric(name: str, lines: Iterable[Line], format: str = "") -> Instance:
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
    elif len(header.words) == 3 and (opening := list(islice(remaining, _OPENING_LINES))):
        remaining = chain(opening, remaining)
        if _resembles_flexible(data_lines(opening), MAX_RESOURCES):
            remaining = _within_limits(remaining, *_sizes(header))
    body = list(remaining)
    rows = data_lines(body)
    if format == "openshop":
        return read_open_shop(name, header, body, caption)
    if not lone and format != "flexible" and (headless := jobshop.read_without_header(name, [header, *rows])):
        return replace(headless, notes=(jobshop.NO_HEADER,))
    try:
        return _read_rows(name, header, rows, format)
    except InputError as error:
        if lone and (instance := _read_stream(name, [*lone, header, *rows])):
            return instance
        if type(error) is InputError and (other := other_content(header, rows, len(body))):
            raise not_an_instance(header, other) from None
        raise


def _read_stream(name: str, lines: list[Line]) -> Instance | None:
    """Patterson's layout with unusual line breaks. Only a stream that is used up exactly passes."""
    return _attempt(read_patterson, name, lines) if lines else None


def _sizes(header: Line) -> tuple[int, int]:
    first, second = map(header.integer, header.words[:2])
    header.count(first, MAX_TASKS, "jobs or tasks")
    header.count(second, MAX_RESOURCES, "machines or resources", least=0)
    return first, second


def _within_limits(lines: Iterator[Line], n: int, m: int) -> Iterator[Line]:
    """Stop at the line where a job shop passes the limit on tasks, before any of its numbers is converted."""
    allowed, what = 2 * MAX_TASKS + 2 * n, "tasks"  # a pair for each task, and one to end each job
    opening: list[Line] = []
    for line in lines:
        yield line
        if line.is_data:
            opening = [*opening, line][:2]
            if line is opening[0] and len(line.words) < allowed and is_flexible_job(line, m):
                allowed, what = allowed + MAX_TASKS, "modes"  # and a count for each operation
            if (allowed := allowed - len(line.words)) < 0:
                if m and not resembles_patterson(opening, m):
                    raise line.error(f"the number of {what} is above the limit of {MAX_TASKS:,}")
                break
    yield from lines


def _read_rows(name: str, header: Line, rows: list[Line], format: str) -> Instance:
    n, m = _sizes(header)
    if format == "flexible":
        return read_flexible(name, header, rows, n, m)
    if not m:
        return read_patterson(name, [header, *rows])
    if matrices := _two_matrices(rows, n, m):
        return jobshop.read_matrices(name, *matrices, m)
    if not resembles_patterson(rows, m) and (classic := jobshop.read_wrapped_pairs(name, rows, n, m)):
        return classic
    if not format and len(header.words) <= 3 and _resembles_flexible(rows, m):
        return _read_if_only_flexible(name, header, rows, n, m)
    if len(header.words) <= 3 and (counted := jobshop.read_counted(name, rows, n, m)):
        return replace(
            counted, notes=(f"not used: the third number on line {header.number}",) if len(header.words) > 2 else ()
        )
    if len(header.words) > 2:
        return _read_after_long_header(name, header, rows, n, m)
    if not format and _is_duration_matrix(rows, n, m):
        raise _unsettled(kinds.MATRIX, header, rows, n, m)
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
    if len(header.words) == 3 and (wrapped := _attempt(read_flexible, name, header, rows, n, m)):
        return wrapped
    if len(header.words) == 3 and whole_number(header.words[2]) is None:  # only a mean number of machines has decimals
        return read_flexible(name, header, rows, n, m)
    if len(header.words) == 3 and len(rows) > 2 * n and [len(row.numbers) for row in rows[:2]] == header.numbers[1:]:
        raise header.refusal(kinds.MULTI_MODE)
    if len(header.words) == 3 and rows and len(rows[0].numbers) == m + header.numbers[2]:
        raise header.refusal(kinds.CONSUMPTION)
    if _is_duration_matrix(rows, n, m) and len(header.words) != len(rows[0].words):
        raise _unsettled(kinds.MATRIX, header, rows, n, m)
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


def _resembles_flexible(rows: list[Line], machines: int) -> bool:
    """Most rows are enough, so that a damaged one is reported and the file is not read as something else."""
    opening = rows[:_OPENING_LINES]
    return 2 * sum(is_flexible_job(row, machines) for row in opening) > len(opening)


def _read_if_only_flexible(name: str, header: Line, rows: list[Line], n: int, m: int) -> Instance:
    if len(header.words) == 2 and resembles_patterson(rows, m) and (project := _read_stream(name, [header, *rows])):
        return project
    if len(header.words) == 2 and _other_readings(header, rows, n, m):
        kind = f"{kinds.FLEXIBLE} or another shop, as its numbers can be read in more than one way"
        raise _unsettled(kind, header, rows, n, m, flexible=kinds.FLEXIBLE)
    return read_flexible(name, header, rows, n, m)


def _other_readings(header: Line, rows: list[Line], n: int, m: int) -> dict[str, str]:
    readings = {"openshop": kinds.OPEN_SHOP} if _is_duration_matrix(rows, n, m) else {}
    if len(header.words) == 2 and _attempt(jobshop.read_pairs, "", header, rows, n, m):
        readings["jobshop"] = "a job shop of `machine duration` pairs"
    return readings


def _unsettled(kind: str, header: Line, rows: list[Line], n: int, m: int, **readings: str) -> InputError:
    return kinds.unsettled(kind, f"line {header.number}", **readings, **_other_readings(header, rows, n, m))


def _attempt(reader: Callable[..., Instance], *arguments: Any) -> Instance | None:
    try:
        return reader(*arguments)
    except InputError:
        return None


def _is_duration_matrix(rows: list[Line], n: int, m: int) -> bool:
    """One number for each job and machine, either way round, unless they read as pairs with machines from 0."""
    widths = {len(row.numbers) for row in rows}
    if (len(rows), widths) not in ((n, {m}), (m, {n})) or min(min(row.numbers) for row in rows) < 0:
        return False
    machines = {machine for row in rows for machine in row.numbers[::2]}
    return not (len(rows) == n and m % 2 == 0 and 0 in machines and max(machines) < m)
