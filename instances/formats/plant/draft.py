"""A problem as a table states it, before its times and amounts are made whole."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from instances.errors import InputError
from instances.features import LINK_KINDS
from instances.formats.cells import quoted
from instances.formats.plant.scale import ZERO, Scale, decimals_of
from instances.formats.unused import Unused
from instances.graph import Ints, job_order
from instances.labels import Labels
from instances.limits import MAX_CAPACITY, MAX_TOTAL_DURATION, NO_DEADLINE
from instances.model import Instance
from instances.text import printable

Demands = tuple[tuple[int, Fraction], ...]  # resources and their amounts


class Resource(NamedTuple):
    name: str
    capacity: Fraction
    keys: tuple[str, ...]  # its own, and then those of its groups
    is_machine: bool


class Mode(NamedTuple):
    duration: Decimal
    demands: Demands = ()
    preparation: Decimal = ZERO  # the part of the duration that is its set-up


class Arc(NamedTuple):
    before: int
    after: int
    kind: str = "FS"
    lag: Decimal = ZERO


@dataclass(slots=True)
class Task:
    name: str
    row: int  # its first one
    job: int  # in a project, each task is a job
    modes: tuple[Mode, ...] = ()
    release: Decimal = ZERO
    deadline: Decimal | None = None
    pauses: bool = True
    family: int = 0


@dataclass
class Draft:
    tasks: list[Task]
    job_names: tuple[str, ...] | None  # None for a project
    resources: list[Resource] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    due_dates: dict[int, Decimal] = field(default_factory=dict)  # by job, as are the next two
    weights: dict[int, Decimal] = field(default_factory=dict)
    job_releases: dict[int, Decimal] = field(default_factory=dict)  # where a queue holds up the first task
    changeovers: list[tuple[int, int, int, Decimal]] = field(default_factory=list)
    breaks: list[tuple[list[int], list[tuple[Decimal, Decimal]]]] = field(default_factory=list)  # of several resources
    until: Decimal | None = None  # the breaks are written out up to here

    def describe(self, task: Task) -> str:
        if self.job_names is None:
            return f"the task {quoted(task.name)}"
        return f"operation {task.name} of job {self.job_names[task.job]}"


def instance_of(name: str, draft: Draft, scale: Scale, unused: Unused) -> Instance:
    scale.check()
    unit, decimals, tick = scale.tick(times := set(_times(draft)))
    if max(map(abs, times)) / tick > MAX_TOTAL_DURATION:
        raise InputError(f"a time is above the limit of {MAX_TOTAL_DURATION / 10**decimals:,.0f} {unit}".strip())
    if unit != scale.unit:
        unused.remark(f"times are counted in {unit}, as some are no exact number of {scale.unit}")
    ticks: dict[Decimal | None, int] = {time: int(time / tick) for time in times}
    ticks[None] = NO_DEADLINE
    modes = [mode for task in draft.tasks for mode in task.modes]
    parts, amounts = _whole_amounts(draft, modes, unused)
    arrays = amounts | _task_arrays(draft, ticks) | _job_arrays(draft, ticks)
    weight_decimals = max(map(decimals_of, draft.weights.values()), default=0)
    if draft.weights:
        arrays["weights"] = [int(draft.weights.get(job, Decimal(1)).scaleb(weight_decimals)) for job in _jobs(draft)]
    labels = Labels(
        tasks=tuple(task.name for task in draft.tasks),
        jobs=draft.job_names or (),
        resources=tuple(printable(own.name) for own in draft.resources),
        decimals=decimals,
        unit=unit,
        weight_decimals=weight_decimals,
        clock=scale.clock and replace(scale.clock, tick=tick, until=draft.until and ticks[draft.until]),  # type: ignore[arg-type]
        machines=tuple(number for number, own in enumerate(draft.resources) if own.is_machine),
        parts=parts if max(parts, default=1) > 1 else (),
        preparations=tuple(ticks[own.preparation] for own in modes) if any(own.preparation for own in modes) else (),
    )
    problem: Any = "rcpsp" if draft.job_names is None else "jssp" if _is_job_shop(arrays, len(modes)) else "flexible"
    instance = Instance(
        name=name, problem=problem, durations=np.array([ticks[own.duration] for own in modes]), labels=labels, **arrays
    )
    _require_dates(instance)
    return instance


def _times(draft: Draft) -> Iterator[Decimal]:
    for task in draft.tasks:
        yield task.release
        yield task.deadline or ZERO
        for mode in task.modes:
            yield mode.duration
            yield mode.preparation
    yield from (arc.lag for arc in draft.arcs)
    yield from (*draft.due_dates.values(), *draft.job_releases.values(), draft.until or ZERO, ZERO)
    yield from (own[3] for own in draft.changeovers)
    yield from (time for _, spans in draft.breaks for span in spans for time in span)


def _rows(rows: list[Any], width: int) -> Ints:
    return np.array(rows, np.int64).reshape(-1, width)


def _jobs(draft: Draft) -> range:
    return range(len(draft.job_names or draft.tasks))


def _task_arrays(draft: Draft, ticks: dict[Decimal | None, int]) -> dict[str, Any]:
    tasks, plain = draft.tasks, [arc.kind == "FS" and not arc.lag for arc in draft.arcs]
    links = (arc for arc, is_plain in zip(draft.arcs, plain, strict=True) if not is_plain)
    breaks = [_rows([], 3)]
    for resources, spans in draft.breaks:
        own = _rows([(ticks[start], ticks[end]) for start, end in spans], 2)
        breaks.append(np.column_stack([np.repeat(resources, len(own)), np.tile(own, (len(resources), 1))]))
    # A lag of at least 0 implies the plain order, which the search, and the check for cycles, make more of.
    precedences = [arc[:2] for arc in draft.arcs if arc.kind == "FS" and arc.lag >= 0]
    return {
        "mode_tasks": np.arange(len(tasks)).repeat([len(task.modes) for task in tasks]),
        "precedences": _rows(precedences, 2),
        "links": _rows([(arc.before, arc.after, *LINK_KINDS[arc.kind], ticks[arc.lag]) for arc in links], 5),
        "releases": np.array([ticks[task.release] for task in tasks]),
        "deadlines": np.minimum([ticks[task.deadline] for task in tasks], ticks[draft.until]),
        "families": np.array([task.family for task in tasks]) if draft.changeovers else None,
        "setups": _rows([(*own[:3], ticks[own[3]]) for own in draft.changeovers], 4),
        "breaks": np.concatenate(breaks),
        "pauses": np.array([task.pauses for task in tasks], np.int64),
    }


def _job_arrays(draft: Draft, ticks: dict[Decimal | None, int]) -> dict[str, Any]:
    arrays: dict[str, Any] = {"jobs": draft.job_names and np.array([task.job for task in draft.tasks])}
    if draft.due_dates:
        arrays["due_dates"] = [ticks[draft.due_dates.get(job)] for job in _jobs(draft)]
    if draft.job_releases:
        arrays["job_releases"] = [ticks[draft.job_releases.get(job, ZERO)] for job in _jobs(draft)]
    return arrays


def _whole_amounts(draft: Draft, modes: list[Mode], unused: Unused) -> tuple[tuple[int, ...], dict[str, Any]]:
    """A resource with demands such as 50% is counted in parts that make them whole."""
    parts = [own.capacity.denominator for own in draft.resources]
    distinct = {id(mode.demands): mode.demands for mode in modes}  # fractions are slow to hash
    for resource, amount in (demand for own in distinct.values() for demand in own):
        parts[resource] = math.lcm(parts[resource], amount.denominator)
    whole: Callable[[int], list[tuple[int, int]]] = cache(
        lambda key: [(resource, int(amount * parts[resource])) for resource, amount in distinct[key]]
    )
    for (name, capacity, *_), count in zip(draft.resources, parts, strict=True):
        if max(count, math.ceil(count * capacity)) > MAX_CAPACITY:
            raise InputError(f"the amounts of {quoted(name)} have too many digits: round them")
        if count > 1:
            unused.remark(f"{quoted(name)} is counted in parts of 1/{count}")
    return tuple(parts), {
        "capacities": np.array(
            [int(own.capacity * n) for own, n in zip(draft.resources, parts, strict=True)], np.int64
        ),
        "usage": _rows([(mode, *demand) for mode, own in enumerate(modes) for demand in whole(id(own.demands))], 3),
    }


def _is_job_shop(arrays: dict[str, Any], modes: int) -> bool:
    """As far as the instance would not notice by itself and become a general one."""
    return (
        np.array_equal(np.unique(arrays["precedences"], axis=0), job_order(arrays["jobs"]))
        and np.array_equal(arrays["usage"][:, [0, 2]], np.column_stack([np.arange(modes), np.ones(modes)]))
        and bool((arrays["capacities"] == 1).all())
    )


def _require_dates(instance: Instance) -> None:
    if clock := instance.labels.clock:
        try:
            dates = np.append(instance.windows, () if instance.due_dates is None else instance.due_dates)
            dates = dates[dates != NO_DEADLINE]
            for time in (instance.horizon, dates.min(), dates.max()):
                clock.shown(time, is_due=True)
        except OverflowError:
            raise InputError(f"a time lies past the year {datetime.max.year}: check the units") from None
