"""The windows that `energy` examines: the tasks by their heads, the windows' ends, and the free capacity before each.

With a lane for each time, a window may end at any time. With steps, it ends where a task must have ended.
"""

import numpy as np

from solver.native.jit import inline, kernel
from solver.native.lanes import (
    backwards,
    bits,
    count_bits,
    lane,
    load,
    low_bits,
    running_sums,
    store,
    store_twice,
    swapped,
    where,
    width,
)
from solver.native.records import Fixed, Int32s, Record, Times, lane_count, whole_vectors, zeros
from solver.propagation.backoff import Backoff, build_backoff
from solver.propagation.domains import highest
from solver.propagation.steps import steps_before, times_of
from solver.propagation.timetable import Timetable, row_of
from solver.work import Activity, charge

# What is kept of each task, by rising head. The first four are stored twice, for `pair`.
HEAD, LATEST_END, FREE_FROM, PLAY, EDGE, ROW = 0, 2, 4, 6, 8, 10


class Energy(Record):
    table: Timetable
    wanted: Times
    blocks: Fixed  # vectors of window ends, counted back from the horizon
    backoff: Backoff  # [side, resource, block]
    by_head: Times  # [place, ROW]
    supply: Times  # [time + one vector], or with steps [point]: the free capacity before it
    slacks: Times  # [place, lane]
    earlier: Int32s  # [time], or with steps [block]: how many tasks in `by_head` have a head before it
    keys: Times  # [edge]: its value, or the horizon if its task can add no energy
    # With steps only.
    orders: Int32s  # [side, place]: the edges by rising value
    ends: int = 0
    heads: int = 0
    points: Times  # the windows' ends, latest first, in `blocks` vectors; then the heads in `by_head`
    steps: Int32s  # [point]: the step in which it lies
    offsets: Int32s  # [point]: and how far into that
    sums: Int32s  # [step]: the free capacity before it


def build_energy(table: Timetable, wanted: Times, longest_pause: int) -> Energy:
    domains, time = table.domains, wanted.dtype
    extent = domains.horizon if time == np.int16 else domains.tasks
    blocks = whole_vectors(extent, time) // lane_count(time)
    points = (2 * blocks + 2) * lane_count(time)
    return Energy(
        table=table,
        wanted=wanted,
        blocks=blocks,
        backoff=build_backoff(2 * table.resources * blocks, longest_pause),
        keys=zeros(domains.span, time),
        earlier=zeros(extent + 1, np.int32),
        by_head=zeros(domains.tasks * ROW, time),
        supply=zeros(points, time),
        slacks=zeros(domains.tasks * lane_count(time), time),
        orders=np.arange(2 * domains.tasks, dtype=np.int32).reshape(-1, 2).T.ravel(),
        points=zeros(points, time),
        steps=zeros(points, np.int32),
        offsets=zeros(points, np.int32),
        sums=zeros(table.row_length, np.int32),
    )


@inline
def _describe(energy: Energy, edge: int, place: int) -> None:
    domains, row = energy.table.domains, place * ROW
    head, latest, length = domains.edges[edge], highest(domains, edge), domains.lengths[edge]
    store_twice(energy.by_head, row + HEAD, head)
    store_twice(energy.by_head, row + LATEST_END, latest + length)
    store_twice(energy.by_head, row + FREE_FROM, max(latest, head + length))  # past its compulsory part
    store_twice(energy.by_head, row + PLAY, min(latest - head, length))
    energy.by_head[row + EDGE] = edge


@kernel
def sort_by_head(energy: Energy, side: int) -> None:
    """A counting sort."""
    domains, earlier, keys = energy.table.domains, energy.earlier, energy.keys
    for at in range(0, domains.span, width(keys)):
        edges = load(domains.edges, at)
        is_free = edges + swapped(edges) + load(domains.lengths, at) < domains.horizon
        store(keys, at, where(is_free & (load(energy.table.using, at) != 0), edges, domains.horizon))
    for time in range(0, domains.horizon + 1, width(earlier)):
        store(earlier, time, 0)
    for edge in range(side, 2 * domains.tasks, 2):
        earlier[keys[edge]] += 1
    so_far = 0
    for time in range(0, domains.horizon + 1, width(earlier)):
        sums = running_sums(load(earlier, time)) + so_far
        store(earlier, time, sums)
        so_far = lane(sums, width(earlier) - 1)
    for edge in range(side, 2 * domains.tasks, 2):
        place = earlier[keys[edge]] = earlier[keys[edge]] - 1
        _describe(energy, edge, place)
    charge(domains.meter, Activity.SORTED_TASK, domains.tasks + (domains.horizon >> 3))


@inline
def sum_supply(energy: Energy, resource: int, side: int) -> None:
    domains, lanes, so_far = energy.table.domains, width(energy.supply), 0
    row = row_of(energy.table, resource)
    for time in range(0, domains.horizon, lanes):
        free = load(domains.edges, row + (domains.horizon - time - lanes if side else time))
        sums = running_sums(backwards(free) if side else free) + so_far
        store(energy.supply, lanes + time + 1, sums)
        so_far = lane(sums, lanes - 1)
    charge(domains.meter, Activity.ENERGY_VECTOR, 2 * energy.blocks)


@inline
def _reorder(energy: Energy, side: int) -> None:
    """An insertion sort, since the order has changed little."""
    edges, order, first = energy.table.domains.edges, energy.orders, side * energy.table.domains.tasks
    for place in range(first + 1, first + energy.table.domains.tasks):
        edge = order[place]
        while place > first and edges[order[place - 1]] > edges[edge]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = edge


@inline
def _locate(energy: Energy, first: int, count: int, side: int) -> None:
    """Find the steps of some points, which are sorted one way or the other."""
    table, step = energy.table, 0
    profile, times, horizon = table.domains.edges, times_of(table), table.domains.horizon
    for point in range(first, first + count):
        time = horizon - energy.points[point] if side else energy.points[point]
        while profile[times + step + 1] < time:
            step += 1
        while profile[times + step] > time:
            step -= 1
        energy.steps[point], energy.offsets[point] = step, time - profile[times + step]


@kernel
def sort_by_steps(energy: Energy, side: int) -> None:
    table, domains, lanes = energy.table, energy.table.domains, width(energy.supply)
    first_head, heads, ends = energy.blocks * lanes, 0, 0
    for at in range(0, first_head, lanes):
        store(energy.points, at, 0)
    for place in range(domains.tasks):
        edge, other = energy.orders[side * domains.tasks + place], energy.orders[(1 - side) * domains.tasks + place]
        _describe(energy, edge, heads)
        energy.points[first_head + heads] = domains.edges[edge]
        heads += (table.using[edge] != 0) & (domains.edges[edge] < highest(domains, edge))
        end = domains.horizon - domains.edges[other]
        is_new = (
            (table.using[other] != 0)
            & (domains.edges[other] < highest(domains, other))
            & (energy.points[max(ends - 1, 0)] != end)
        )
        energy.points[ends] = end * is_new
        ends += is_new
    energy.heads, energy.ends = heads, ends
    _locate(energy, 0, ends, side)
    _locate(energy, first_head, heads, side)
    for block in range(energy.blocks - 1, -1, -1):
        energy.earlier[block] = _count_below(energy, energy.points[block * lanes])
    charge(domains.meter, Activity.SORTED_TASK, 2 * domains.tasks)


@inline
def _count_below(energy: Energy, time: int) -> int:
    count, first = 0, energy.blocks * width(energy.supply)
    for at in range(0, energy.heads, width(energy.supply)):
        count += count_bits(bits(load(energy.points, first + at) < time) & low_bits(energy.heads - at))
    return count


@kernel
def reorder(energy: Energy) -> None:
    _reorder(energy, 0)
    _reorder(energy, 1)
    charge(energy.table.domains.meter, Activity.SORTED_TASK, energy.table.domains.tasks)


@inline
def _supply_at(energy: Energy, first: int, count: int, row: int, whole: int, side: int) -> None:
    for point in range(first, first + count):
        step = energy.steps[point]
        before = energy.sums[step] + energy.table.domains.edges[row + step] * energy.offsets[point]
        energy.supply[point] = whole - before if side else before


@kernel
def sum_steps(energy: Energy, resource: int, side: int) -> None:
    table, lanes, whole = energy.table, width(energy.supply), 0
    profile, times, row = table.domains.edges, times_of(table), row_of(table, resource)
    count = steps_before(table, table.domains.horizon)
    for step in range(count):
        energy.sums[step] = whole
        whole += profile[row + step] * (profile[times + step + 1] - profile[times + step])
    store(energy.supply, max(energy.ends - 1, 0) & -lanes, 0)  # for the lanes past the last end
    _supply_at(energy, 0, energy.ends, row, whole, side)
    _supply_at(energy, energy.blocks * lanes, energy.heads, row, whole, side)
    charge(table.domains.meter, Activity.SCALAR_STEP, count + energy.ends + energy.heads)
