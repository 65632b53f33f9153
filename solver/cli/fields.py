"""What the command prints as JSON. Times are in the user's units. Names and notes appear if there are any."""

from typing import Any

from instances import Instance
from instances.published import Entry
from instances.roles import roles
from solver import Result
from solver.schedule_table import schedule_rows

Fields = dict[str, Any]


def of_instance(instance: Instance) -> Fields:
    labels = instance.labels
    sizes = {key: getattr(instance, key) for key in ("problem", "tasks", "resources")}
    if instance.is_general:
        sizes |= {"modes": instance.modes} | {role: len(own) for role, own in roles(instance)._asdict().items()}
        sizes |= {key: 0 if (rows := getattr(instance, key)) is None else len(rows) for key in ("links", "setups")}
    names = (
        {"jobs": labels.jobs, "machines": labels.resources}
        if labels.jobs
        else {"tasks": labels.tasks, "resources": labels.resources}
    )
    return sizes | {"total_duration": instance.total_duration} | _remarks(instance, names=labels.tasks and names)


def of_result(instance: Instance, result: Result) -> Fields:
    has_table = instance.labels.tasks or instance.is_general
    schedule = has_table and result.starts and schedule_rows(instance, result.starts, result.modes)
    return result.to_dict() | _remarks(instance, schedule=schedule)


def of_published(published: Entry | None) -> Fields:
    return {
        "best_known": published and {"lower": published.lower, "upper": published.upper},
        "published": published and {"open": published.is_open, "source": published.source},
    }


def _remarks(instance: Instance, **more: object) -> Fields:
    return {
        key: value for key, value in {**more, "unit": instance.labels.unit, "notes": instance.notes}.items() if value
    }
