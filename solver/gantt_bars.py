"""The bars of a Gantt chart: which row each is in, and what it says."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from instances import Instance
from instances.roles import Roles
from solver.checker import Ints, Plan, held, needed_setups
from solver.lateness import JobOutcome

# Paul Tol's light scheme, which is safe for colour-blind readers and takes black labels. Breaks have its grey.
COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00", "#ccaaee")
PLAIN_COLOUR, SETUP_COLOUR, PREPARATION_COLOUR, LATE_COLOUR = "#f4f4f4", "#555555", "#00000038", "#cc3311"

Demands = list[list[int]]  # pairs of a resource and an amount


@dataclass(frozen=True)
class Bar:
    row: int
    start: int
    end: int
    label: str
    colour: str
    details: str


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def colour_groups(instance: Instance) -> tuple[str, Ints]:
    """What the colours stand for in a chart with machines, and each task's."""
    if instance.jobs is not None:
        return "job", instance.jobs
    return ("number", np.arange(instance.tasks)) if instance.families is None else ("family", instance.families)


def machine_bars(instance: Instance, plan: Plan, roles: Roles) -> Iterator[Bar]:
    """A task appears on each machine that it holds. A set-up is drawn just before the task that waits for it."""
    labels, groups, demands = instance.labels, colour_groups(instance)[1], _demands(plan, roles)
    rows = {machine: row for row, machine in enumerate(roles.machines.tolist())}
    for task, machine, _ in held(instance, plan).tolist():
        if machine in rows:
            label, details = _label(instance, task), _details(instance, plan, task, demands.get(task, []))
            bar = Bar(rows[machine], int(plan.starts[task]), int(plan.ends[task]), label, colour(groups[task]), details)
            yield from _pieces(instance, plan, task, bar)
    for machine, earlier, later, time in needed_setups(instance, plan).tolist():
        if machine in rows:
            end, between = int(plan.starts[later]), f"From: {_name(instance, earlier)}\nTo: {_name(instance, later)}"
            details = f"{'Change-over' if labels.tasks else 'Set-up'} of {labels.with_unit(time, ',')}\n{between}"
            yield Bar(rows[machine], end - time, end, "", SETUP_COLOUR, details)


def packed_bars(instance: Instance, plan: Plan, roles: Roles) -> Iterator[Bar]:
    """The tasks on no machine. Each goes in the first free row, so there are as many rows as ever run together."""
    on_machines = plan.usage[np.isin(plan.usage[:, 1], roles.machines), 0]
    demands, capacities = _demands(plan, roles), instance.capacities.tolist()
    pools, groups = set(roles.pools.tolist()), colour_groups(instance)[1]
    free: list[int] = []
    busy: list[tuple[int, int]] = []
    for task in sorted(
        np.setdiff1d(np.flatnonzero(plan.ends > plan.starts), on_machines).tolist(), key=plan.starts.__getitem__
    ):
        start, end, own = int(plan.starts[task]), int(plan.ends[task]), demands.get(task, [])
        while busy and busy[0][0] <= start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        row = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (end, row))
        shares = {resource: amount / capacities[resource] for resource, amount in own if resource in pools}
        fill = colour(max(shares, key=shares.__getitem__)) if shares else PLAIN_COLOUR
        fill = colour(groups[task]) if len(roles.machines) else fill
        bar = Bar(row, start, end, _label(instance, task), fill, _details(instance, plan, task, own))
        yield from _pieces(instance, plan, task, bar)


def job_bars(instance: Instance, outcomes: list[JobOutcome]) -> Iterator[Bar]:
    """Each job from its first start to its last end, and red once it is late."""
    labels = instance.labels
    for row, own in enumerate(outcomes):
        lines = [f"{own.name} ends at {labels.when(own.end, is_end=True)}"]
        if own.due is not None:
            lines += [
                f"Due {labels.when(own.due, is_due=True)}",
                f"Late by {labels.length(own.late)}" if own.late else "On time",
            ]
        fill = PLAIN_COLOUR if instance.jobs is None else colour(own.job)
        turn = max(own.end - own.late, 0)
        if own.start < turn:
            yield Bar(row, own.start, turn, "", fill, "\n".join(lines))
        if turn < own.end:
            yield Bar(row, turn, own.end, "", LATE_COLOUR, "\n".join(lines))


def _pieces(instance: Instance, plan: Plan, task: int, bar: Bar) -> Iterator[Bar]:
    """The stretches between its pauses, with a shade over its own set-up."""
    pauses = plan.pauses[slice(*np.searchsorted(plan.pauses[:, 0], (task, task + 1))), 1:]
    edges, preparation = [bar.start, *pauses.ravel().tolist(), bar.end], _preparation(instance, plan, task)
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        yield replace(bar, start=start, end=end)
        if preparation > 0:
            yield replace(bar, start=start, end=min(start + preparation, end), label="", colour=PREPARATION_COLOUR)
        preparation -= end - start


def _preparation(instance: Instance, plan: Plan, task: int) -> int:
    own = instance.labels.preparations
    return own[instance.first_modes[task] + plan.modes[task]] if len(own) == instance.modes else 0


def _demands(plan: Plan, roles: Roles) -> dict[int, Demands]:
    """By task, on all but the machines."""
    demands: dict[int, Demands] = {}
    for task, *demand in plan.usage[np.isin(plan.usage[:, 1], np.union1d(roles.pools, roles.consumables))].tolist():
        demands.setdefault(task, []).append(demand)
    return demands


def _label(instance: Instance, task: int) -> str:
    return instance.labels.task(task) if instance.jobs is None else instance.labels.job(instance.jobs[task])


def _name(instance: Instance, task: int) -> str:
    labels = instance.labels
    if instance.jobs is None:
        return f"Task {labels.task(task)}"
    return f"{'Operation' if labels.tasks else 'Task'} {labels.task(task)} of job {labels.job(instance.jobs[task])}"


def _details(instance: Instance, plan: Plan, task: int, demands: Demands) -> str:
    labels = instance.labels
    start, end = labels.text(plan.starts[task], ","), labels.with_unit(plan.ends[task], ",")
    if labels.clock:
        start, end = labels.when(plan.starts[task]), labels.when(plan.ends[task], is_end=True)
    lines = [f"{_name(instance, task)}: {start} to {end}"]
    if instance.first_modes[task + 1] - instance.first_modes[task] > 1 and labels.machines is None:
        lines.append(f"in mode {plan.modes[task]}")
    if preparation := _preparation(instance, plan, task):
        lines.append(f"with a set-up of {labels.with_unit(preparation, ',')}")
    return "\n".join(
        lines + [f"{labels.amount(own, amount)} of resource {labels.resource(own)}" for own, amount in demands]
    )
