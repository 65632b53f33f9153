"""What the command prints as JSON. Times are in the user's units. Names and notes appear if there are any."""

from typing import Any

from instances import Instance
from instances.published import Entry
from solver import Result
from solver.schedule_table import schedule_rows

Fields = dict[str, Any]


def of_instance(instance: Instance) -> Fields:
    labels = instance.labels
    sizes = {key: getattr(instance, key) for key in ("problem", "tasks", "resources")}
    names = (
        {"jobs": labels.jobs, "machines": labels.resources}
        if labels.jobs
        else {"tasks": labels.tasks, "resources": labels.resources}
    )
    return (
        sizes
        | {"total_duration": labels.time(instance.total_duration)}
        | _remarks(instance, names=labels.tasks and names)
    )


def of_result(instance: Instance, result: Result) -> Fields:
    labels, starts = instance.labels, result.starts
    times = {key: labels.time(own) for key in ("makespan", "lower_bound") if (own := getattr(result, key)) is not None}
    schedule = labels.tasks and starts and schedule_rows(instance, starts)
    in_own_units = None if starts is None else [labels.time(start) for start in starts]
    return result.to_dict() | times | {"starts": in_own_units} | _remarks(instance, schedule=schedule)


def of_published(published: Entry | None) -> Fields:
    return {
        "best_known": published and {"lower": published.lower, "upper": published.upper},
        "published": published and {"open": published.is_open, "source": published.source},
    }


def _remarks(instance: Instance, **more: object) -> Fields:
    return {
        key: value for key, value in {**more, "unit": instance.labels.unit, "notes": instance.notes}.items() if value
    }
