"""A schedule as a table, in the user's names and units."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from instances import InputError, Instance
from instances.formulas import escape_formulas
from instances.labels import Time
from instances.text import printable
from solver.checker import check_schedule, starts_in_ticks
from solver.files import write_output, writing_to

SUFFIXES = (".csv", ".xlsx")

_TIMES = ("start", "end", "duration")


def schedule_rows(instance: Instance, starts: Sequence[Time]) -> list[dict[str, Any]]:
    """One for each task, in the instance's order. Names are text, and numbers from 0 where the instance has none."""
    labels, rows = instance.labels, []
    jobs, machines = None if instance.jobs is None else instance.jobs.tolist(), instance.usage[:, 1].tolist()
    firsts: dict[int, int] = {}
    ticks = starts_in_ticks(instance, starts).tolist()
    for task, (start, duration) in enumerate(zip(ticks, instance.durations.tolist(), strict=True)):
        names = {"task": labels.task(task)}
        if jobs:
            operation = labels.task(task) if labels.tasks else str(task - firsts.setdefault(jobs[task], task))
            names = {"job": labels.job(jobs[task]), "operation": operation, "machine": labels.resource(machines[task])}
        times = map(labels.from_ticks, (start, start + duration, duration))
        rows.append(names | dict(zip(_TIMES, times, strict=True)))
    return rows


def write_schedule(instance: Instance, starts: Sequence[Time], path: Path | str) -> None:
    """Check the schedule, and write it as CSV or as a workbook, by the suffix of `path`.

    It replaces only a schedule that was written in this way, and has not been changed since.
    """
    check_schedule(instance, starts)
    path, rows, unit = Path(path), schedule_rows(instance, starts), instance.labels.unit
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"a schedule is written as .csv or .xlsx, got {printable(path)}")
    header = [f"{key} ({unit})" if unit and key in _TIMES else key for key in rows[0]]
    table = [header, *(list(row.values()) for row in rows)]
    with writing_to(path):  # openpyxl writes to temporary files
        content = _csv(table) if path.suffix.lower() == ".csv" else _workbook(table)
    write_output(path, content)


def _csv(table: list[list[Any]]) -> bytes:
    """Excel needs the byte-order mark to show names beyond ASCII."""
    text = io.StringIO()
    for row in table:
        cells = [escape_formulas(own) if isinstance(own, str) else own for own in row]
        # Where the separator is a semicolon, one inside a bare name would start a new cell.
        quoting: Any = csv.QUOTE_NONNUMERIC if any(";" in str(cell) for cell in cells) else csv.QUOTE_MINIMAL
        csv.writer(text, lineterminator="\n", quoting=quoting).writerow(cells)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _workbook(table: list[list[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book, file = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Schedule")
    for row in table:
        cells = [WriteOnlyCell(sheet, value) for value in row]
        for cell in (cell for cell, value in zip(cells, row, strict=True) if isinstance(value, str)):
            cell.data_type = "s"  # never a formula or an error code
        sheet.append(cells)
    book.save(file)
    return file.getvalue()
