"""The rule of `timetable` on a profile with one lane for each step, whose cost does not depend on the horizon.

Step `k` lasts from `times[k]` to `times[k + 1]`. The times are a last row after the resources', filled up with the
horizon. Neighbouring steps always differ on some resource, so there are at most two for each task, and one more.
"""

from solver.native.jit import inline, kernel
from solver.native.lanes import (
    bits,
    count_bits,
    filled,
    highest_bit,
    lane_numbers,
    load,
    lowest_bit,
    pair,
    store,
    where,
    width,
)
from solver.native.records import Times
from solver.propagation.timetable import Timetable, row_of
from solver.work import Activity, charge


@inline
def times_of(table: Timetable) -> int:
    return row_of(table, table.resources)


@inline
def steps_before(table: Timetable, time: int) -> int:
    """How many steps begin before `time`, which is at most the horizon."""
    profile, count, at = table.domains.edges, 0, 0
    while count == at:
        count += count_bits(bits(load(profile, times_of(table) + at) < time))
        at += width(profile)
    return count


@kernel
def clear_times(table: Timetable) -> None:
    profile = table.domains.edges
    for at in range(0, table.row_length, width(profile)):
        store(profile, times_of(table) + at, table.domains.horizon)
    profile[times_of(table)] = 0


@inline
def _cut(table: Timetable, time: int, count: int) -> tuple[int, int]:
    """The step that begins at `time`, made if need be, and the new number of steps."""
    profile, step = table.domains.edges, steps_before(table, time)
    if profile[times_of(table) + step] == time:
        return step, count
    for at in range(count & -width(profile), (step & -width(profile)) - 1, -width(profile)):
        moves = lane_numbers(profile) >= step - at
        for resource in range(table.resources + 1):
            place = row_of(table, resource) + at
            store(profile, place, where(moves, load(profile, place - 1), load(profile, place)))
        charge(table.domains.meter, Activity.PROFILE_VECTOR, table.resources + 2)
    profile[times_of(table) + step] = time
    return step, count + 1


@inline
def _join(table: Timetable, step: int, count: int) -> int:
    """Remove a step that is like the one before it. Returns the new number of steps."""
    profile, differs = table.domains.edges, step == 0 or step == count
    for resource in range(table.resources):
        differs |= profile[row_of(table, resource) + step] != profile[row_of(table, resource) + step - 1]
    if differs:
        return count
    for at in range(step & -width(profile), count, width(profile)):
        moves = (lane_numbers(profile) >= step - at) & (lane_numbers(profile) < count - at)
        for resource in range(table.resources + 1):
            place = row_of(table, resource) + at
            store(profile, place, where(moves, load(profile, place + 1), load(profile, place)))
        charge(table.domains.meter, Activity.PROFILE_VECTOR, table.resources + 2)
    return count - 1


@kernel
def _take(table: Timetable, head: int, start: int, end: int) -> bool:
    """Take a task's demands from `start` to `end`. False if that overloads."""
    domains, profile = table.domains, table.domains.edges
    first, count = _cut(table, start, steps_before(table, domains.horizon))
    last, count = _cut(table, end, count)
    scarcest = filled(profile, 0)
    for at in range(first & -width(profile), last, width(profile)):
        covered = (lane_numbers(profile) >= first - at) & (lane_numbers(profile) < last - at)
        for resource in range(table.resources):
            free = load(profile, row_of(table, resource) + at)
            free = where(covered, free - pair(table.demands, resource * domains.span + head), free)
            store(profile, row_of(table, resource) + at, free)
            scarcest = min(scarcest, where(covered, free, 0))
        charge(domains.meter, Activity.PROFILE_VECTOR, 2 * table.resources + 6)
    _join(table, first, _join(table, last, count))
    return bits(scarcest < 0) == 0


@inline
def occupy_steps(table: Timetable, head: int, start: int, end: int, old_start: int, old_end: int) -> bool:
    if old_start >= old_end:
        return _take(table, head, start, end)
    fits = start == old_start or _take(table, head, start, old_start)
    return fits and (end == old_end or _take(table, head, old_end, end))


@inline
def fit_on_steps(table: Timetable, demands: Times, stride: int, start: int, length: int, limit: int, side: int) -> int:
    """On side 1 the steps are mirrored, and are gone through from the last."""
    domains, profile, times = table.domains, table.domains.edges, times_of(table)
    lanes, at = width(profile), 0
    while at + lanes < table.row_length and profile[times + at + lanes] < (
        domains.horizon - start if side else start + 1
    ):
        at += lanes
    while at >= 0 and start < limit:
        begins, ends = load(profile, times + at), load(profile, times + at + 1)
        if side:
            begins, ends = domains.horizon - ends, domains.horizon - begins
        spare = filled(profile, 0)
        for resource in range(table.resources):
            spare = min(spare, load(profile, row_of(table, resource) + at) - pair(demands, resource * stride))
        blocked = bits((spare < 0) & (ends > start) & (begins < min(start + length, limit)))
        while blocked and start < limit:
            step = times + at + (lowest_bit(blocked) if side else highest_bit(blocked) + 1)
            start = min(domains.horizon - profile[step] if side else profile[step], limit)
            blocked = bits((spare < 0) & (ends > start) & (begins < min(start + length, limit)))
        if at + lanes == table.row_length and not side:
            break
        reached = domains.horizon - profile[times + at] if side else profile[times + at + lanes]
        if reached >= min(start + length, limit):
            break
        at += -lanes if side else lanes
    return start
