"""A schedule as a table, in the user's names and units."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from instances import InputError, Instance
from instances.clock import date_text
from instances.formulas import escape_formulas
from instances.labels import Time
from instances.roles import roles
from instances.text import printable
from solver.checker import Ints, Modes, Plan, check_schedule, needed_setups, plan_of, starts_in_ticks
from solver.files import write_output, writing_to
from solver.lateness import job_outcomes

SUFFIXES = (".csv", ".xlsx")

_MOMENTS, _LENGTHS = ("start", "end", "due"), ("duration", "set-up", "late")


def schedule_rows(instance: Instance, starts: Sequence[Time], modes: Modes = None) -> list[dict[str, Any]]:
    """One for each task, in the instance's order. Names are text, and numbers from 0 where the instance has none.

    Moments are dates if the plan has a real start. A duration leaves out pauses, and a blank is None.
    """
    plan, labels = plan_of(instance, starts_in_ticks(instance, starts), modes), instance.labels
    lengths = {"duration": instance.durations[instance.first_modes[:-1] + plan.modes]}
    if instance.setups is not None:
        _, _, later, time = needed_setups(instance, plan).T
        np.maximum.at(lengths.setdefault("set-up", np.zeros_like(plan.starts)), later, time)
    spans = list(zip(plan.starts.tolist(), plan.ends.tolist(), strict=True))
    columns: dict[str, list[Any]] = _names(instance) | _choices(instance, plan)
    columns["start"] = [labels.moment(start, is_end=start == end) for start, end in spans]
    columns["end"] = [labels.moment(end, is_end=True) for _, end in spans]
    columns |= {key: list(map(labels.from_ticks, ticks.tolist())) for key, ticks in lengths.items()}
    columns |= _lateness(instance, plan)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def job_rows(instance: Instance, starts: Sequence[Time], modes: Modes = None) -> list[dict[str, Any]]:
    """How late each job is. Nothing unless there are due dates."""
    labels = instance.labels
    return [
        {
            "task" if instance.jobs is None else "job": own.name,
            "end": labels.moment(own.end, is_end=True),
            "due": None if own.due is None else labels.moment(own.due, is_due=True),
            "late": labels.from_ticks(own.late),
        }
        for own in job_outcomes(instance, plan_of(instance, starts_in_ticks(instance, starts), modes))
    ]


def heading(instance: Instance, key: str) -> str:
    unit, counted = instance.labels.unit, _LENGTHS if instance.labels.clock else _LENGTHS + _MOMENTS
    return f"{key} ({unit})" if unit and key in counted else key


def _lateness(instance: Instance, plan: Plan) -> dict[str, list[Any]]:
    """On the row that ends each job, so that the column adds up."""
    if instance.due_dates is None:
        return {}
    columns: dict[str, list[Any]] = {key: [None] * instance.tasks for key in ("due", "late")}
    lasts = {int(instance.task_jobs[task]): task for task in np.argsort(plan.ends, kind="stable").tolist()}
    for own in job_outcomes(instance, plan):
        if own.due is not None:
            columns["due"][lasts[own.job]] = instance.labels.moment(own.due, is_due=True)
            columns["late"][lasts[own.job]] = instance.labels.from_ticks(own.late)
    return columns


def _names(instance: Instance) -> dict[str, list[Any]]:
    labels = instance.labels
    if instance.jobs is None:
        return {"task": list(map(labels.task, range(instance.tasks)))}
    jobs, steps = instance.jobs.tolist(), defaultdict[int, Iterator[int]](count)
    operations = list(labels.tasks) or [str(next(steps[job])) for job in jobs]
    return {"job": list(map(labels.job, jobs)), "operation": operations}


def _choices(instance: Instance, plan: Plan) -> dict[str, list[Any]]:
    """Each task's machines, and a table's further resources. Without those, its mode unless the machine tells it."""
    labels, machines, columns = instance.labels, roles(instance).machines, dict[str, list[Any]]()
    if labels.machines is not None:
        machines = np.intersect1d(machines, labels.machines)
    if len(machines):
        columns["machine"] = _held(instance, plan, machines)
    if labels.machines is not None:
        if instance.is_general and len(others := np.setdiff1d(np.arange(instance.resources), machines)):
            columns["resources"] = _held(instance, plan, others)
    elif instance.mode_tasks is not None:
        mode, machine, _ = instance.usage[np.isin(instance.usage[:, 1], machines)].T
        options = np.unique(instance.mode_tasks[mode] * instance.resources + machine)
        if not len(options) == len(np.unique(mode)) == instance.modes:
            columns["mode"] = plan.modes.tolist()
    return columns


def _held(instance: Instance, plan: Plan, resources: Ints) -> list[str]:
    names: list[list[str]] = [[] for _ in range(instance.tasks)]
    for task, resource, demand in plan.usage[np.isin(plan.usage[:, 1], resources)].tolist():
        name, amount = instance.labels.resource(resource), instance.labels.amount(resource, demand)
        names[task].append(name if amount == "1" else f"{name} ({amount})")
    return [" + ".join(own) for own in names]


def write_schedule(instance: Instance, starts: Sequence[Time], path: Path | str, *, modes: Modes = None) -> None:
    """Check the schedule, and write it as CSV or as a workbook, by the suffix of `path`.

    It replaces only a schedule that was written in this way, and has not been changed since.
    """
    check_schedule(instance, starts, modes=modes)
    path, rows = Path(path), schedule_rows(instance, starts, modes)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"a schedule is written as .csv or .xlsx, got {printable(path)}")
    header = [heading(instance, key) for key in rows[0]]
    table = [header, *(list(row.values()) for row in rows)]
    with writing_to(path):  # openpyxl writes to temporary files
        content = _csv(table) if path.suffix.lower() == ".csv" else _workbook(table)
    write_output(path, content)


def _csv(table: list[list[Any]]) -> bytes:
    """Excel needs the byte-order mark to show names beyond ASCII."""
    text = io.StringIO()
    for row in table:
        cells = [
            escape_formulas(own) if isinstance(own, str) else date_text(own) if isinstance(own, date) else own
            for own in row
        ]
        # Where the separator is a semicolon, one inside a bare name would start a new cell.
        quoting: Any = csv.QUOTE_NONNUMERIC if any(";" in str(cell) for cell in cells) else csv.QUOTE_MINIMAL
        csv.writer(text, lineterminator="\n", quoting=quoting).writerow(cells)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _workbook(table: list[list[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book, file = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Schedule")
    for number, column in enumerate(zip(*table, strict=True), 1):  # a date that does not fit shows as ####
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(str(own)) for own in column) + 3, 50)
    for row in table:
        cells = [WriteOnlyCell(sheet, value) for value in row]
        for cell, value in zip(cells, row, strict=True):
            if isinstance(value, str):
                cell.data_type = "s"  # never a formula or an error code
            elif isinstance(value, datetime):
                cell.number_format = "yyyy-mm-dd hh:mm"
        sheet.append(cells)
    book.save(file)
    return file.getvalue()
