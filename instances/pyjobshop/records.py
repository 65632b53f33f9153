"""The records of PyJobShop's `ProblemData`, as its JSON has them, and the features among them that we lack."""

import reprlib
from dataclasses import is_dataclass
from typing import Any

from instances.arrays import as_list, whole_numbers
from instances.errors import InputError
from instances.graph import Ints

NO_LIMIT = 2**42  # its `MAX_VALUE`
Record = dict[str, Any]

# Each kind's fields, with their defaults. One that must be given has None, which is no number.
FIELDS: dict[str, Record] = {
    "jobs": {"weight": 1, "release_date": 0, "deadline": NO_LIMIT, "due_date": None, "tasks": (), "name": ""},
    "resources": {"type": None, "capacity": None, "breaks": (), "name": ""},
    "tasks": {"job": None, "earliest_start": 0, "latest_start": NO_LIMIT, "earliest_end": 0, "latest_end": NO_LIMIT}
    | {"allow_breaks": False, "name": ""},
    "modes": {"task": None, "resources": (), "duration": None, "demands": (), "name": ""},
    "setup_times": {"machine": None, "task1": None, "task2": None, "duration": None},
}
# Is it from an end, is it to an end, and is its delay exact?
TIMINGS = {
    f"{first}_{word}_{second}": (int(first == "end"), int(second == "end"), word == "at")
    for word in ("before", "at")
    for first in ("start", "end")
    for second in ("start", "end")
}
FIELDS |= {name: {"task1": None, "task2": None, "delay": 0} for name in TIMINGS}
OBJECTIVE_WEIGHTS = {
    "weight_makespan": "makespan",
    "weight_max_tardiness": "max_tardiness",
    "weight_total_tardiness": "total_tardiness",
    "weight_total_flow_time": "total_flow_time",
    "weight_tardy_jobs": "late_jobs",
}


def fields_of(data: Any) -> Record:
    """What `ProblemData.to_json` would write. That takes seconds for a model with many set-up times."""
    fields = {key: [vars(item) for item in getattr(data, key)] for key in ("jobs", "tasks", "modes")}
    resources = [vars(item) | {"type": type(item).__name__.lower()} for item in data.resources]
    constraints = {
        name: [vars(item) if is_dataclass(item) else item for item in items]
        for name, items in vars(data.constraints).items()
    }
    return fields | {"resources": resources, "constraints": constraints, "objective": vars(data.objective)}


def lacking(feature: str) -> InputError:
    return InputError(f"this PyJobShop model has {feature}, which we do not support")


def section(value: Any, what: str, known: Any) -> Record:
    """Any other field than the `known` ones stands for a feature that we lack, unless it is false, 0 or empty."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be an object with named fields, not {reprlib.repr(value)}")
    for key in (key for key in value if key not in known and value[key]):
        if isinstance(value[key], str):
            raise InputError(
                f"`{key[:40]}` in {what} holds the text {reprlib.repr(value[key])}, which has no meaning there"
            )
        raise lacking(f"`{key[:40]}` in {what}")
    return value


def records(parent: Record, kind: str) -> list[Record]:
    items = as_list(parent.get(kind, ()), kind)
    return [FIELDS[kind] | section(item, f"{kind}[{number}]", FIELDS[kind]) for number, item in enumerate(items)]


def column(items: list[Record], field: str) -> Ints:
    return whole_numbers([item[field] for item in items], f"`{field}`")


def indices(values: Any, count: int, what: str) -> Ints:
    numbers = whole_numbers(values, what)
    for number in numbers[(numbers < 0) | (numbers >= count)][:1]:
        raise InputError(f"{what} names number {number}, but there are {count}, numbered from 0")
    return numbers
