"""The rules of `timetable` and `energy` for one resource, in a cost that does not depend on the horizon."""

from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record, scratch_for
from solver.native.sorting import item_of, key_of, last_at_most, sort, tagged
from solver.propagation.domains import PATIENCE, Domains
from solver.work import Activity, Meter, charge

LONGEST_SCAN = PATIENCE // 64  # steps of one timetable pass, about as long as a propagation may take


class Cumulative(Record):
    """The network fills in the first group for the resource at hand, in one direction of time."""

    meter: Meter
    horizon: Fixed
    count: int = 0
    capacity: int = 0
    heads: Int64s
    latest: Int64s  # latest starts
    lengths: Int64s
    demands: Int64s
    wanted: Int64s  # the result: new heads

    steps: int = 0  # `free[step]` is left from `times[step]` until the next step
    times: Int64s
    free: Int64s
    supply: Int64s  # [step]: the free capacity before it

    events: Int64s
    spare: Int64s
    supply_at_head: Int64s
    slacks: Int64s


def build_cumulative(domains: Domains, most_tasks: int) -> Cumulative:
    buffers = scratch_for(Cumulative, "int64", 2 * most_tasks + 2)
    return Cumulative(meter=domains.meter, horizon=domains.horizon, **buffers)


@kernel
def build_profile(resource: Cumulative) -> bool:
    """False if the compulsory parts overload it."""
    events, count = resource.events, 0
    for task in range(resource.count):
        end = resource.heads[task] + resource.lengths[task]
        if resource.latest[task] < end:
            events[count], events[count + 1] = tagged(resource.latest[task], 2 * task), tagged(end, 2 * task + 1)
            count += 2
    sort(events, resource.spare, count)
    step = 0
    resource.times[0], resource.free[0], resource.supply[0] = 0, resource.capacity, 0
    for place in range(count + 1):
        time = key_of(events[place]) if place < count else resource.horizon + 1
        if time > resource.times[step]:
            if resource.free[step] < 0:
                return False
            resource.supply[step + 1] = resource.supply[step] + resource.free[step] * (time - resource.times[step])
            resource.times[step + 1], resource.free[step + 1] = time, resource.free[step]
            step += 1
        if place < count:
            item = item_of(events[place])
            resource.free[step] += resource.demands[item >> 1] * (1 if item & 1 else -1)
    resource.steps = step
    charge(resource.meter, Activity.SCALAR_STEP, 4 * resource.count + 8 * count)
    return True


@inline
def _step_at(resource: Cumulative, time: int) -> int:
    return last_at_most(resource.times, 0, resource.steps - 1, time)


@inline
def _supply_before(resource: Cumulative, time: int) -> int:
    step = _step_at(resource, time)
    return resource.supply[step] + resource.free[step] * (time - resource.times[step])


@kernel
def fit_tasks(resource: Cumulative) -> None:
    scanned = 0
    for task in range(resource.count):
        start, latest = resource.heads[task], resource.latest[task]
        if start < latest and scanned < LONGEST_SCAN:
            step = _step_at(resource, start)
            scanned += 4 - step
            while resource.times[step] < min(start + resource.lengths[task], latest):
                if resource.free[step] < resource.demands[task]:
                    start = resource.times[step + 1]
                step += 1
            scanned += step
        resource.wanted[task] = start
    charge(resource.meter, Activity.SCALAR_STEP, scanned)


@inline
def _push_in_window(resource: Cumulative, count: int, end: int) -> None:
    slack = resource.slacks[0]
    for place in range(count):
        task = item_of(resource.events[place])
        slack = min(slack, resource.slacks[place])
        length, demand = resource.lengths[task], resource.demands[task]
        counted = max(min(end - resource.latest[task], length), 0)
        if demand * (min(end - resource.heads[task], length) - counted) > slack:
            resource.wanted[task] = max(resource.wanted[task], end - counted - slack // demand)


@kernel
def push_by_energy(resource: Cumulative) -> bool:
    """Windows close at latest ends. False if one has negative slack."""
    by_head, count = resource.events, 0
    for task in range(resource.count):
        if resource.heads[task] < resource.latest[task]:
            by_head[count] = tagged(resource.heads[task], task)
            resource.supply_at_head[task] = _supply_before(resource, resource.heads[task])
            count += 1
    sort(by_head, resource.spare, count)
    charge(resource.meter, Activity.WINDOW_STEP, count * (count + 8))
    for closer in range(count):
        end = resource.latest[item_of(by_head[closer])] + resource.lengths[item_of(by_head[closer])]
        supply, needed = _supply_before(resource, end), 0
        for place in range(count - 1, -1, -1):
            task = item_of(by_head[place])
            length, latest = resource.lengths[task], resource.latest[task]
            free_from = max(latest, resource.heads[task] + length)
            needed += resource.demands[task] * max(min(end, latest + length) - free_from, 0)
            resource.slacks[place] = max(supply - resource.supply_at_head[task], 0) - needed
            if resource.slacks[place] < 0:
                return False
        _push_in_window(resource, count, end)
    return True
