"""What is free of each renewable resource over time, as tasks are placed and, last first, taken away again."""

import numpy as np

from solver.general.model import GeneralModel
from solver.model import group_starts
from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record
from solver.native.sorting import last_at_most
from solver.schedules.spans import Spans, build_spans, mirrored_span_from, span_from
from solver.schedules.tables import Tables, setup_time, tables_of

LOOK_BACK = 500  # steps; older gaps are given up, which keeps huge instances linear


class Profiles(Record):
    """`free[step]` is left from `times[step]` until the next step. A task on a machine is exactly one step."""

    tables: Tables
    spans: Spans
    side: int = 0  # on side 1 time runs backwards
    first_steps: Int64s  # [resource]
    last_steps: Int64s
    times: Int64s
    free: Int64s
    holders: Int64s  # [step]: the use that fills it, on a machine
    cuts: Int64s  # [use, start or end]: did it make a new step there?
    setup: int = 0  # before the latest fit, if that is not in time that would be idle anyway
    looked_at: int = 0  # steps


def build_profiles(model: GeneralModel) -> Profiles:
    tables = tables_of(model)
    first_steps = 2 * group_starts(tables.use_resources, model.resources) + np.arange(model.resources + 1)
    times, free, holders = np.zeros((3, first_steps[-1]), np.int64)
    return Profiles(
        tables=tables,
        spans=build_spans(model),
        first_steps=first_steps,
        last_steps=first_steps.copy(),
        times=times,
        free=free,
        holders=holders,
        cuts=np.zeros(2 * len(tables.use_resources), np.int64),
    )


@inline
def clear(profiles: Profiles) -> None:
    for resource in range(profiles.tables.resources):
        step = profiles.last_steps[resource] = profiles.first_steps[resource]
        profiles.free[step] = profiles.tables.capacities[resource]
    profiles.looked_at += profiles.tables.resources


@inline
def _step_at(profiles: Profiles, resource: int, time: int) -> int:
    return last_at_most(profiles.times, profiles.first_steps[resource], profiles.last_steps[resource], time)


@inline
def _gap(profiles: Profiles, before: int, after: int) -> int:
    return setup_time(profiles.tables, after, before) if profiles.side else setup_time(profiles.tables, before, after)


@inline
def _fit_with_setups(profiles: Profiles, use: int, step: int, start: int, duration: int) -> int:
    """Only the two new neighbours matter, so the triangle inequality is not needed."""
    resource = profiles.tables.use_resources[use]
    while True:
        profiles.looked_at += 1
        is_last = step == profiles.last_steps[resource]
        if profiles.free[step] and (is_last or profiles.times[step] + duration <= profiles.times[step + 1]):
            profiles.looked_at += 4
            gap = _gap(profiles, profiles.holders[step - 1], use) if step > profiles.first_steps[resource] else 0
            ready = max(start, profiles.times[step] + gap)
            if (
                is_last
                or ready + duration + _gap(profiles, use, profiles.holders[step + 1]) <= profiles.times[step + 1]
            ):
                profiles.setup = gap if is_last else 0
                return ready
        step += 1


@inline
def _fit(profiles: Profiles, use: int, start: int, duration: int) -> int:
    resource = profiles.tables.use_resources[use]
    last = profiles.last_steps[resource]
    first = step = max(_step_at(profiles, resource, start), last - LOOK_BACK)
    start = max(start, profiles.times[step])
    if profiles.tables.has_setups[resource]:
        return _fit_with_setups(profiles, use, step, start, duration)
    while step < last and profiles.times[step] < start + duration:
        if profiles.free[step] < profiles.tables.use_demands[use]:
            start = profiles.times[step + 1]
        step += 1
    profiles.looked_at += 5 + step - first
    return start


@kernel
def _span(profiles: Profiles, mode: int, ready: int) -> tuple[int, int]:
    return mirrored_span_from(profiles.spans, mode, ready) if profiles.side else span_from(profiles.spans, mode, ready)


@kernel
def earliest_fit(profiles: Profiles, mode: int, ready: int) -> tuple[int, int]:
    """Its start and its end."""
    tables = profiles.tables
    first, after = tables.use_starts[mode], tables.use_starts[mode + 1]
    use, agreed, profiles.setup = first, 0, 0
    start, end = _span(profiles, mode, ready)
    while agreed < after - first:
        fit, duration = _fit(profiles, use, start, end - start), end - start
        agreed, use = agreed + 1, use + 1 if use + 1 < after else first
        if fit != start:
            start, end = _span(profiles, mode, fit)
            agreed = int(start == fit and end == fit + duration)
    return start, end


@inline
def _copy_step(profiles: Profiles, source: int, target: int) -> None:
    profiles.times[target], profiles.free[target] = profiles.times[source], profiles.free[source]
    profiles.holders[target] = profiles.holders[source]


@kernel
def _cut(profiles: Profiles, resource: int, time: int, cut: int) -> int:
    """The step that begins at `time`, made if need be."""
    step = _step_at(profiles, resource, time)
    profiles.cuts[cut] = profiles.times[step] != time
    if profiles.times[step] == time:
        return step
    for moved in range(profiles.last_steps[resource], step - 1, -1):
        _copy_step(profiles, moved, moved + 1)
    profiles.looked_at += 5 + (profiles.last_steps[resource] - step) // 2
    profiles.last_steps[resource] += 1
    profiles.times[step + 1] = time
    return step + 1


@kernel
def _join(profiles: Profiles, resource: int, step: int, cut: int) -> None:
    if profiles.cuts[cut]:
        for moved in range(step, profiles.last_steps[resource]):
            _copy_step(profiles, moved + 1, moved)
        profiles.looked_at += 5 + (profiles.last_steps[resource] - step) // 2
        profiles.last_steps[resource] -= 1


@inline
def occupy(profiles: Profiles, mode: int, start: int, end: int) -> None:
    tables = profiles.tables
    for use in range(tables.use_starts[mode], tables.use_starts[mode + 1]):
        resource = tables.use_resources[use]
        first = _cut(profiles, resource, start, 2 * use)
        for step in range(first, _cut(profiles, resource, end, 2 * use + 1)):
            profiles.free[step] -= tables.use_demands[use]
        profiles.holders[first] = use


@inline
def vacate(profiles: Profiles, mode: int, start: int, end: int) -> None:
    """Undo the latest `occupy`."""
    tables = profiles.tables
    for use in range(tables.use_starts[mode], tables.use_starts[mode + 1]):
        resource = tables.use_resources[use]
        first = step = _step_at(profiles, resource, start)
        while profiles.times[step] < end:
            profiles.free[step] += tables.use_demands[use]
            step += 1
        _join(profiles, resource, step, 2 * use + 1)
        _join(profiles, resource, first, 2 * use)
