"""An instance from a PyJobShop model. Tasks, jobs and resources keep their numbers, and any that we add come last."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from instances.arrays import as_list, whole_numbers, whole_rows
from instances.errors import InputError
from instances.graph import Ints, topological_order
from instances.labels import Labels
from instances.limits import MAX_CAPACITY, NO_DEADLINE
from instances.model import Instance
from instances.pyjobshop.records import (
    NO_LIMIT,
    OBJECTIVE_WEIGHTS,
    TIMINGS,
    Record,
    column,
    fields_of,
    indices,
    lacking,
    records,
    section,
)

_SECTIONS = ("jobs", "resources", "tasks", "modes", "constraints", "objective")
_RESOURCE_TYPES = ("machine", "renewable", "consumable")


class Translation(NamedTuple):
    instance: Instance
    modes: Ints  # [mode of the instance]: its number in the model
    weight: int  # the model's objective is this times the instance's cost; 0 if any schedule will do


def from_problem_data(data: Any, name: str = "pyjobshop") -> Translation:
    """`data` is a `ProblemData`, or a `Model`. A feature that we lack raises an `InputError` that names it."""
    if callable(getattr(data, "data", None)):
        data = data.data()
    if not all(hasattr(data, key) for key in _SECTIONS):
        raise InputError(f"expected PyJobShop's ProblemData or Model, got {type(data).__name__}")
    return from_fields(fields_of(data), name)


def from_fields(fields: Any, name: str) -> Translation:
    section(fields, "its top level", _SECTIONS)
    constraints = section(fields.get("constraints", {}), "its constraints", (*TIMINGS, "setup_times"))
    objective, weight = _objective(fields.get("objective", {"weight_makespan": 1}))
    draft = _Draft(*(records(fields, kind) for kind in ("jobs", "resources", "tasks", "modes")))
    draft.add_timings(constraints)
    instance = Instance(
        name=name,
        problem="flexible",
        objective=objective,  # type: ignore[arg-type]
        setups=_setups(records(constraints, "setup_times"), draft),
        **draft.arrays(objective),
    )
    return Translation(instance.in_plainest_class(), draft.order, weight)


def _objective(given: Any) -> tuple[str, int]:
    weights = section(given, "its objective", OBJECTIVE_WEIGHTS)
    used = [key for key in OBJECTIVE_WEIGHTS if weights.get(key)]
    if len(used) > 1:
        raise lacking(f"a sum of several objectives ({' and '.join(used)})")
    if used and (weight := int(whole_numbers([weights[used[0]]], f"`{used[0]}`")[0])) < 0:
        raise InputError(f"`{used[0]}` is {weight}, but it cannot be negative")
    return (OBJECTIVE_WEIGHTS[used[0]], weight) if used else ("makespan", 0)


class _Draft:
    def __init__(self, jobs: list[Record], resources: list[Record], tasks: list[Record], modes: list[Record]) -> None:
        self.jobs, self.resources, self.tasks, self.modes = jobs, resources, tasks, modes
        for number, resource in enumerate(resources):
            resource["type"] = str(resource["type"]).strip().lower()
            if resource["type"] not in _RESOURCE_TYPES:
                raise InputError(f"the type of resources[{number}] must be one of {', '.join(_RESOURCE_TYPES)}")
            resource["breaks"] = whole_rows(resource["breaks"], 2, f"the breaks of resources[{number}]").tolist()
        self.task_count, self.resource_count = len(tasks), len(resources)
        self.links: list[tuple[int, ...]] = []
        self.calendars: dict[int, int] = {}
        for task in sorted(set(range(len(tasks))) - set(self._mode_tasks().tolist()))[:1]:
            raise InputError(f"task {task} has no mode")
        self.uses = [self._uses(number, mode) for number, mode in enumerate(modes)]
        self.job_of = self._owners()
        self._link_to_time_zero()
        self.order = np.argsort(self._mode_tasks(), kind="stable")

    def _mode_tasks(self) -> Ints:
        return indices([mode["task"] for mode in self.modes], len(self.tasks), "the task of a mode")

    def _uses(self, number: int, mode: Record) -> list[tuple[int, int]]:
        resources = indices(mode["resources"], self.resource_count, f"`resources` of modes[{number}]").tolist()
        demands = whole_numbers(mode["demands"], f"`demands` of modes[{number}]").tolist() or [0] * len(resources)
        if len(demands) != len(resources):
            raise InputError(f"modes[{number}] must have a demand for each of its resources")
        uses = []
        for resource, demand in zip(resources, demands, strict=True):
            is_machine, breaks = self.resources[resource]["type"] == "machine", self.resources[resource]["breaks"]
            if mode["duration"] == 0 and (is_machine or breaks):
                raise lacking(
                    f"a duration of 0 on {'a machine' if is_machine else 'a resource with breaks'} in modes[{number}]"
                )
            is_idle = breaks and not demand
            uses.append(
                (resource, 1) if is_machine else (self._calendar(resource), 1) if is_idle else (resource, demand)
            )
        return uses

    def _calendar(self, resource: int) -> int:
        """A mode that demands none of a resource still stops for its breaks, so it uses a boundless twin."""
        if resource not in self.calendars:
            self.calendars[resource] = len(self.resources)
            name = f"working time of {self.resources[resource]['name'] or resource}"
            self.resources.append(
                self.resources[resource] | {"type": "renewable", "capacity": MAX_CAPACITY, "name": name}
            )
        return self.calendars[resource]

    def _owners(self) -> list[int]:
        """Tasks of no job share a further one, which has no weight."""
        owners = [len(self.jobs)] * len(self.tasks)
        for number, job in enumerate(self.jobs):
            if not as_list(job["tasks"], f"`tasks` of jobs[{number}]"):
                raise InputError(f"jobs[{number}] has no tasks")
            for task in indices(job["tasks"], len(self.tasks), f"`tasks` of jobs[{number}]").tolist():
                if owners[task] not in (number, len(self.jobs)):
                    raise InputError(f"task {task} is in two jobs, {owners[task]} and {number}")
                owners[task] = number
        return owners

    def _link_to_time_zero(self) -> None:
        """We have no latest start or earliest end, so those are links to a further task that is fixed at time 0."""
        zero = len(self.tasks)
        for task, (start, end) in enumerate(
            zip(*(column(self.tasks, key).tolist() for key in ("latest_start", "earliest_end")), strict=True)
        ):
            if start < NO_LIMIT:
                self.links.append((task, zero, 0, 0, -start))
            if end > 0:
                self.links.append((zero, task, 0, 1, end))
        if self.links:
            self.tasks += records({"tasks": [{"latest_end": 0, "name": "time 0"}]}, "tasks")
            self.modes.append({"task": zero, "duration": 0})
            self.uses.append([])
            self.job_of.append(len(self.jobs))

    def add_timings(self, constraints: Record) -> None:
        for kind, (from_end, to_end, is_exact) in TIMINGS.items():
            items = records(constraints, kind)
            pairs = (
                indices([item[key] for item in items], self.task_count, kind).tolist() for key in ("task1", "task2")
            )
            for before, after, delay in zip(*pairs, column(items, "delay").tolist(), strict=True):
                self.links.append((before, after, from_end, to_end, delay))
                if is_exact:
                    self.links.append((after, before, to_end, from_end, -delay))

    def arrays(self, objective: str) -> dict[str, Any]:
        kinds = [resource["type"] for resource in self.resources]
        arrays = {
            "mode_tasks": self._mode_tasks()[self.order],
            "durations": column(self.modes, "duration")[self.order],
            "usage": [(ours, *use) for ours, mode in enumerate(self.order.tolist()) for use in self.uses[mode]],
            "capacities": [1 if own["type"] == "machine" else own["capacity"] for own in self.resources],
            "consumables": [number for number, kind in enumerate(kinds) if kind == "consumable"],
            "breaks": [(number, *span) for number, own in enumerate(self.resources) for span in own["breaks"]],
            "pauses": [int(_flag(task["allow_breaks"])) for task in self.tasks],
            "labels": self._labels(),
        }
        return arrays | self._link_arrays() | self._job_arrays(objective)

    def _link_arrays(self) -> dict[str, Ints]:
        links = np.array(self.links, np.int64).reshape(-1, 5)
        follows = (links[:, 2] == 1) & (links[:, 3] == 0) & (links[:, 4] >= 0)
        try:
            topological_order(len(self.tasks), links[follows, :2])
        except InputError:  # links may form a cycle, and precedences may not
            follows[:] = False
        return {"precedences": links[follows, :2], "links": links[~follows | (links[:, 4] > 0)]}

    def _job_arrays(self, objective: str) -> dict[str, Any]:
        jobs = list(self.jobs)
        if len(jobs) in self.job_of:
            jobs += records({"jobs": [{"weight": 0}]}, "jobs")
        deadlines = np.minimum(column(self.tasks, "latest_end"), column(jobs, "deadline")[self.job_of])
        arrays = {
            "releases": column(self.tasks, "earliest_start").clip(min=0),
            "deadlines": np.where(deadlines < NO_LIMIT, deadlines, NO_DEADLINE),
        }
        if not self.jobs and objective == "makespan":
            return arrays
        due_dates = [NO_DEADLINE if job["due_date"] is None else job["due_date"] for job in jobs]
        return arrays | {
            "jobs": self.job_of,
            "due_dates": due_dates if self.jobs else [0],
            "weights": column(jobs, "weight"),
            "job_releases": column(jobs, "release_date"),
        }

    def _labels(self) -> Labels:
        tasks, jobs, resources = (
            tuple(str(item["name"] or number) for number, item in enumerate(items))
            for items in (self.tasks, self.jobs, self.resources)
        )
        if not any(
            item["name"] for item in self.tasks[: self.task_count] + self.jobs + self.resources[: self.resource_count]
        ):
            return Labels()
        labels = Labels(tasks=tasks, jobs=jobs, resources=resources)
        return replace(labels, jobs=(*jobs, "no job")) if jobs and len(jobs) in self.job_of else labels


def _flag(value: Any) -> bool:
    if value not in (True, False):
        raise InputError("`allow_breaks` must be true or false")
    return bool(value)


def _setups(items: list[Record], draft: _Draft) -> Ints:
    """Of two for the same pair the later one holds, as it does in PyJobShop."""
    machines = indices([item["machine"] for item in items], draft.resource_count, "setup_times").tolist()
    pairs = (
        indices([item[key] for item in items], draft.task_count, "setup_times").tolist() for key in ("task1", "task2")
    )
    times = dict(zip(zip(machines, *pairs, strict=True), column(items, "duration").tolist(), strict=True))
    users = {
        (resource, mode["task"]) for mode, uses in zip(draft.modes, draft.uses, strict=True) for resource, _ in uses
    }
    rows = [
        (machine, first, second, time)
        for (machine, first, second), time in times.items()
        if first != second and (machine, first) in users and (machine, second) in users
    ]
    return np.array(rows, np.int64).reshape(-1, 4)
