"""A schedule as a table, in the user's names and units."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from instances import InputError, Instance
from instances.formulas import escape_formulas
from instances.labels import Time
from instances.roles import roles
from instances.text import printable
from solver.checker import Modes, Plan, check_schedule, needed_setups, plan_of, starts_in_ticks
from solver.files import write_output, writing_to

SUFFIXES = (".csv", ".xlsx")

_TIMES = ("start", "end", "duration", "set-up")


def schedule_rows(instance: Instance, starts: Sequence[Time], modes: Modes = None) -> list[dict[str, Any]]:
    """One for each task, in the instance's order. Names are text, and numbers from 0 where the instance has none."""
    plan = plan_of(instance, starts_in_ticks(instance, starts), modes)
    times = {"start": plan.starts, "end": plan.ends, "duration": plan.ends - plan.starts}
    if instance.setups is not None:
        _, _, later, time = needed_setups(instance, plan).T
        np.maximum.at(times.setdefault("set-up", np.zeros_like(plan.starts)), later, time)
    columns: dict[str, list[Any]] = _names(instance) | _choices(instance, plan)
    columns |= {key: list(map(instance.labels.from_ticks, ticks.tolist())) for key, ticks in times.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _names(instance: Instance) -> dict[str, list[Any]]:
    labels = instance.labels
    if instance.jobs is None:
        return {"task": list(map(labels.task, range(instance.tasks)))}
    jobs, steps = instance.jobs.tolist(), defaultdict[int, Iterator[int]](count)
    operations = list(labels.tasks) or [str(next(steps[job])) for job in jobs]
    return {"job": list(map(labels.job, jobs)), "operation": operations}


def _choices(instance: Instance, plan: Plan) -> dict[str, list[Any]]:
    """Each task's machines, and its mode too unless the machine tells which it is."""
    machines, columns = roles(instance).machines, dict[str, list[Any]]()
    if len(machines):
        names: list[list[str]] = [[] for _ in range(instance.tasks)]
        for task, machine, _ in plan.usage[np.isin(plan.usage[:, 1], machines)].tolist():
            names[task].append(instance.labels.resource(machine))
        columns["machine"] = [" + ".join(own) for own in names]
    if instance.mode_tasks is not None:
        mode, machine, _ = instance.usage[np.isin(instance.usage[:, 1], machines)].T
        options = np.unique(instance.mode_tasks[mode] * instance.resources + machine)
        if not len(options) == len(np.unique(mode)) == instance.modes:
            columns["mode"] = plan.modes.tolist()
    return columns


def write_schedule(instance: Instance, starts: Sequence[Time], path: Path | str, *, modes: Modes = None) -> None:
    """Check the schedule, and write it as CSV or as a workbook, by the suffix of `path`.

    It replaces only a schedule that was written in this way, and has not been changed since.
    """
    check_schedule(instance, starts, modes=modes)
    path, rows, unit = Path(path), schedule_rows(instance, starts, modes), instance.labels.unit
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
