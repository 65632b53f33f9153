"""The serial schedule generation scheme, for a small project that is scheduled over and over.

All resources share one list of steps, with a lane for each resource. `schedules.serial` gives the same schedules, more
slowly, for projects of any size.
"""

from functools import lru_cache

import numpy as np

from solver.model import ENDLESS, Model
from solver.native.jit import inline, kernel
from solver.native.lanes import bits, load, store, width
from solver.native.records import Fixed, Int32s, Int64s, Record, buffer_of, whole_vectors, zeros
from solver.propagation.relations import demand_table

FIRST_STEP, LAST_STEP, NO_TASK = 0, 1, -1


class Placing(Record):
    tasks: Fixed
    row: Fixed  # the resources, padded to whole vectors
    durations: Int64s
    margins: Int64s  # [edge]
    follower_starts: Int64s
    followers: Int64s
    capacities: Int32s
    demands: Int32s  # [task, resource]
    steps: int = 0
    times: Int64s  # [step]: when it begins
    later: Int64s  # [step]: the next one
    free: Int32s  # [step, resource]
    ending: Int64s  # [step]: the last task placed that ends at its time
    also_ending: Int64s  # [task]: the one placed before it that ends then too
    end_steps: Int64s  # [task]
    starts: Int64s  # [task]: counted from its side's end of time
    looked_at: int = 0  # vectors


def row_length(model: Model) -> int:
    return whole_vectors(max(model.resources, 1), np.int32)


@lru_cache(maxsize=4)
def _demands(model: Model) -> Int32s:
    return buffer_of(np.pad(demand_table(model), [(0, 0), (0, row_length(model) - model.resources)]), np.int32)


def build_placing(model: Model) -> Placing:
    most_steps, row = 2 * model.tasks + 2, row_length(model)
    return Placing(
        tasks=model.tasks,
        row=row,
        durations=model.durations,
        margins=model.margins.ravel(),
        follower_starts=model.followers[0],
        followers=model.followers[1],
        capacities=buffer_of(model.capacities, np.int32, row),
        demands=_demands(model),
        free=zeros(most_steps * row, np.int32),
        times=np.zeros(most_steps, np.int64),
        later=np.zeros(most_steps, np.int64),
        ending=np.zeros(most_steps, np.int64),
        also_ending=np.zeros(model.tasks, np.int64),
        end_steps=np.zeros(model.tasks, np.int64),
        starts=np.zeros(model.tasks, np.int64),
    )


@inline
def _cut(placing: Placing, step: int, time: int) -> int:
    """The step that begins at `time`, which lies within `step` or at its end."""
    following, new = placing.later[step], placing.steps
    if placing.times[following] == time:
        return following
    placing.steps += 1
    placing.times[new], placing.later[new], placing.later[step], placing.ending[new] = time, following, new, NO_TASK
    for at in range(0, placing.row, width(placing.free)):
        store(placing.free, new * placing.row + at, load(placing.free, step * placing.row + at))
    return new


@inline
def _ready_step(placing: Placing, edge: int) -> int:
    step = FIRST_STEP
    for arc in range(placing.follower_starts[edge ^ 1], placing.follower_starts[(edge ^ 1) + 1]):
        end = placing.end_steps[placing.followers[arc] >> 1]
        step = end if placing.times[end] > placing.times[step] else step
    if placing.times[step] >= placing.margins[edge]:
        return step
    while placing.times[placing.later[step]] < placing.margins[edge]:
        step = placing.later[step]
    return _cut(placing, step, placing.margins[edge])


@inline
def _first_fit(placing: Placing, task: int, step: int) -> int:
    first, end, looked_at = step, placing.times[step] + placing.durations[task], 0
    while placing.times[step] < end:
        short = bits(load(placing.free, step * placing.row) < load(placing.demands, task * placing.row))
        at = width(placing.free)
        while at < placing.row:
            short |= bits(load(placing.free, step * placing.row + at) < load(placing.demands, task * placing.row + at))
            at += width(placing.free)
        step = placing.later[step]
        # Written without a branch, which the CPU could not predict.
        blocked = -(short != 0)
        first ^= (first ^ step) & blocked
        end = max(end, (placing.times[step] + placing.durations[task]) & blocked)
        looked_at += 1
    placing.looked_at += looked_at * (placing.row // width(placing.free))
    return first


@inline
def _occupy(placing: Placing, task: int, step: int) -> int:
    """Returns the step at the task's end."""
    end = placing.times[step] + placing.durations[task]
    while placing.times[step] < end:
        following = _cut(placing, step, min(end, placing.times[placing.later[step]]))
        at = 0
        while at < placing.row:
            place = step * placing.row + at
            store(placing.free, place, load(placing.free, place) - load(placing.demands, task * placing.row + at))
            at += width(placing.free)
        step = following
    return step


@kernel
def place_in_order(placing: Placing, sequence: Int64s, side: int) -> int:
    """Returns the makespan. On side 1 time runs backwards."""
    placing.steps, placing.later[FIRST_STEP], placing.ending[FIRST_STEP] = 2, LAST_STEP, NO_TASK
    placing.times[LAST_STEP] = ENDLESS
    for at in range(0, placing.row, width(placing.free)):
        store(placing.free, at, load(placing.capacities, at))
    makespan = 0
    for place in range(placing.tasks):
        task = sequence[place]
        first = _first_fit(placing, task, _ready_step(placing, 2 * task + side))
        placing.starts[task] = placing.times[first]
        end = placing.end_steps[task] = _occupy(placing, task, first)
        placing.also_ending[task], placing.ending[end] = placing.ending[end], task
        makespan = max(makespan, placing.times[end] + placing.margins[2 * task + 1 - side])
    return makespan


@kernel
def order_from_the_end(placing: Placing, sequence: Int64s) -> None:
    """The tasks by falling end, which is an order in which to place them on the other side."""
    step, listed = FIRST_STEP, placing.tasks
    while step != LAST_STEP:
        task = placing.ending[step]
        while task != NO_TASK:
            listed, task = listed - 1, placing.also_ending[task]
        place, task = listed, placing.ending[step]
        while task != NO_TASK:
            sequence[place] = task
            place, task = place + 1, placing.also_ending[task]
        step = placing.later[step]
