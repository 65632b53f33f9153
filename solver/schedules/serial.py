"""The serial schedule generation scheme: each task in turn goes to the earliest time at which it fits."""

import numpy as np

from solver.model import Ints, Model, group_starts
from solver.native.jit import entry, inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.native.sorting import last_at_most
from solver.schedules.paths import longest_paths, simple_bound

LOOK_BACK = 500  # steps of a profile; older gaps are given up, which keeps huge instances linear
MOST_PASSES = 4


class Serial(Record):
    tasks: Fixed
    side: Fixed
    sequence: Int64s
    durations: Int64s
    follower_starts: Int64s
    followers: Int64s
    use_starts: Int64s  # [task]
    use_resources: Int64s
    use_demands: Int64s
    # Each resource's profile: `free[step]` is left from `times[step]` until the next step.
    first_steps: Int64s  # [resource]
    last_steps: Int64s
    times: Int64s
    free: Int64s
    starts: Int64s


@inline
def _step_at(serial: Serial, resource: int, time: int) -> int:
    return last_at_most(serial.times, serial.first_steps[resource], serial.last_steps[resource], time)


@kernel
def _earliest_fit(serial: Serial, use: int, start: int, duration: int) -> int:
    resource = serial.use_resources[use]
    last = serial.last_steps[resource]
    step = max(_step_at(serial, resource, start), last - LOOK_BACK)
    start = max(start, serial.times[step])
    while step < last and serial.times[step] < start + duration:
        if serial.free[step] < serial.use_demands[use]:
            start = serial.times[step + 1]
        step += 1
    return start


@kernel
def _cut(serial: Serial, resource: int, time: int) -> int:
    """The step that begins at `time`, made if need be."""
    step = _step_at(serial, resource, time)
    if serial.times[step] == time:
        return step
    for moved in range(serial.last_steps[resource], step - 1, -1):
        serial.times[moved + 1] = serial.times[moved]
        serial.free[moved + 1] = serial.free[moved]
    serial.last_steps[resource] += 1
    serial.times[step + 1] = time
    return step + 1


@kernel
def place_all(serial: Serial) -> int:
    for place in range(serial.tasks):
        task = serial.sequence[place]
        duration, start, tried = serial.durations[task], serial.starts[task], -1
        uses = range(serial.use_starts[task], serial.use_starts[task + 1])
        while start != tried:
            tried = start
            for use in uses:
                start = _earliest_fit(serial, use, start, duration)
        serial.starts[task] = start
        for use in uses:
            first = _cut(serial, serial.use_resources[use], start)
            for step in range(first, _cut(serial, serial.use_resources[use], start + duration)):
                serial.free[step] -= serial.use_demands[use]
        edge = 2 * task + serial.side
        for arc in range(serial.follower_starts[edge], serial.follower_starts[edge + 1]):
            follower = serial.followers[arc] >> 1
            serial.starts[follower] = max(serial.starts[follower], start + duration)
    return 0


def schedule_in_order(model: Model, keys: Ints, side: int = 0) -> Ints:
    """Place the tasks by rising key, which must not fall along a precedence. On side 1 time runs backwards."""
    task, resource, demand = np.ascontiguousarray(model.usage.T)
    first_steps = 2 * group_starts(resource, model.resources) + np.arange(model.resources + 1)
    free = np.zeros(first_steps[-1], np.int64)
    free[first_steps[:-1]] = model.capacities
    serial = Serial(
        tasks=model.tasks,
        side=side,
        sequence=np.lexsort((-model.ranks if side else model.ranks, keys)),
        durations=model.durations,
        follower_starts=model.followers[0],
        followers=model.followers[1],
        use_starts=group_starts(task, model.tasks),
        use_resources=resource,
        use_demands=demand,
        first_steps=first_steps,
        last_steps=first_steps.copy(),
        times=np.zeros_like(free),
        free=free,
        starts=model.margins[:, side].copy(),
    )
    entry(place_all)(serial)
    return serial.starts


def makespan_of(model: Model, starts: Ints) -> int:
    return int((starts + model.durations).max())


def latest_tails(model: Model, starts: Ints) -> Ints:
    """Each task's tail once the schedule is pushed against its end."""
    return schedule_in_order(model.within(makespan_of(model, starts)), -(starts + model.durations), side=1)


def justified(model: Model, starts: Ints) -> Ints:
    """Push the schedule against its end and back against its start, for as long as that shortens it."""
    for _ in range(MOST_PASSES):
        packed = schedule_in_order(model, -(latest_tails(model, starts) + model.durations))
        if makespan_of(model, packed) >= makespan_of(model, starts) or not model.meets_deadlines(packed):
            break
        starts = packed
    return starts


def first_schedule(model: Model) -> Ints | None:
    """Longest remaining path first; failing that, the deadlines first. None if that misses one too."""
    for bound in (0,) if model.deadlines is None else (simple_bound(model), 2 * model.horizon):
        tails = longest_paths(model, model.within(bound).margins)[:, 1]
        if model.meets_deadlines(starts := schedule_in_order(model, -(tails + model.durations))):
            return justified(model, starts)
    return None
