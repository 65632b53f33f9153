"""What the command prints as JSON. Times are in the user's units. Names and notes appear if there are any."""

from datetime import date
from typing import Any

from instances import Instance
from instances.limits import NO_DEADLINE
from instances.published import Entry
from instances.roles import roles
from solver import Result
from solver.schedule_table import job_rows, schedule_rows

Fields = dict[str, Any]


def of_instance(instance: Instance) -> Fields:
    labels = instance.labels
    sizes = {key: getattr(instance, key) for key in ("problem", "tasks", "resources")}
    if instance.is_general:
        sizes |= {"modes": instance.modes} | {role: len(own) for role, own in roles(instance)._asdict().items()}
        sizes |= {key: 0 if (rows := getattr(instance, key)) is None else len(rows) for key in ("links", "setups")}
    if instance.due_dates is not None or instance.objective != "makespan":
        dated = 0 if instance.due_dates is None else int((instance.due_dates != NO_DEADLINE).sum())
        sizes |= {"objective": instance.objective, "due_dates": dated}
    if instance.breaks is not None:
        sizes |= {"breaks": len(instance.breaks)}
    names = (
        {"jobs": labels.jobs, "machines": labels.resources}
        if labels.jobs
        else {"tasks": labels.tasks, "resources": labels.resources}
    )
    return sizes | {"total_duration": instance.total_duration} | _remarks(instance, names=labels.tasks and names)


def of_result(instance: Instance, result: Result) -> Fields:
    has_table = instance.labels.tasks or instance.is_general
    tables = {"schedule": schedule_rows, "jobs": job_rows} if has_table else {"jobs": job_rows}
    rows = {key: _plain(make(instance, result.starts, result.modes)) for key, make in tables.items() if result.starts}
    return result.to_dict() | _remarks(instance, **rows)


def _plain(rows: list[Fields]) -> list[Fields]:
    return [{key: own.isoformat() if isinstance(own, date) else own for key, own in row.items()} for row in rows]


def of_published(published: Entry | None) -> Fields:
    return {
        "best_known": published and {"lower": published.lower, "upper": published.upper},
        "published": published and {"open": published.is_open, "source": published.source},
    }


def _remarks(instance: Instance, **more: object) -> Fields:
    labels = instance.labels
    more |= {"unit": labels.unit, "start": labels.clock and labels.clock.start.isoformat(), "notes": instance.notes}
    return {key: value for key, value in more.items() if value}
