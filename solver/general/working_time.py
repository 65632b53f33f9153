"""Arithmetic on calendars, for kernels. A mode that pauses and one that does not are asked the same questions."""

import numpy as np

from solver.general.calendars import CalendarTable
from solver.model import Flags, Ints
from solver.native.jit import inline
from solver.native.records import Int64s, Record, buffer_of


class WorkingTime(Record):
    """The fields of `CalendarTable`, by mode."""

    firsts: Int64s  # [mode]: its calendar's first row
    lasts: Int64s  # and the last, which is at NEVER
    durations: Int64s
    pauses: Int64s
    starts: Int64s  # [row]
    ends: Int64s
    clocks: Int64s


def build_working_time(table: CalendarTable, durations: Ints, pauses: Flags) -> WorkingTime:
    return WorkingTime(
        firsts=table.firsts[table.of_modes],
        lasts=table.firsts[table.of_modes + 1] - 1,
        durations=buffer_of(durations, np.int64),
        pauses=buffer_of(pauses, np.int64),
        starts=table.starts,
        ends=table.ends,
        clocks=table.clocks,
    )


@inline
def _first_above(values: Int64s, low: int, high: int, value: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if values[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def _next_break(time: WorkingTime, mode: int, moment: int) -> int:
    """The first that has not ended by then."""
    return _first_above(time.ends, time.firsts[mode], time.lasts[mode], moment)


@inline
def clock_at(time: WorkingTime, mode: int, moment: int) -> int:
    row = _next_break(time, mode, moment)
    return time.clocks[row] - max(time.starts[row] - moment, 0)


@inline
def first_moment(time: WorkingTime, mode: int, clock: int) -> int:
    """At which the clock shows this."""
    row = _first_above(time.clocks, time.firsts[mode], time.lasts[mode], clock - 1)
    return time.starts[row] - (time.clocks[row] - clock)


@inline
def last_moment(time: WorkingTime, mode: int, clock: int) -> int:
    return first_moment(time, mode, clock + 1) - 1


@inline
def earliest_start(time: WorkingTime, mode: int, moment: int) -> int:
    """The first time from `moment` on at which the mode may start."""
    row, unbroken = _next_break(time, mode, moment), 1 if time.pauses[mode] else time.durations[mode]
    while moment + unbroken > time.starts[row]:
        moment = time.ends[row]
        row += 1
    return moment


@inline
def latest_end(time: WorkingTime, mode: int, moment: int) -> int:
    """The last time up to `moment` at which the mode may end."""
    row = _first_above(time.starts, time.firsts[mode], time.lasts[mode], moment - 1) - 1
    unbroken = 1 if time.pauses[mode] else time.durations[mode]
    while row >= time.firsts[mode] and moment - unbroken < time.ends[row]:
        moment = time.starts[row]
        row -= 1
    return moment


@inline
def start_from(time: WorkingTime, mode: int, end: int) -> int:
    """`end` must be a time at which the mode may end. The start may be negative."""
    if not time.pauses[mode]:
        return end - time.durations[mode]
    return last_moment(time, mode, clock_at(time, mode, end) - time.durations[mode])
