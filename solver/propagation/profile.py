"""What the networks ask of a profile, whether it has a lane for each time or for each step."""

from solver.native.jit import inline
from solver.native.records import Times
from solver.propagation.steps import fit_on_steps, occupy_steps
from solver.propagation.timetable import Timetable, fit_on_times, has_steps, occupy_times


@inline
def occupy(table: Timetable, head: int, start: int, end: int, old_start: int, old_end: int) -> bool:
    """Add what a task's compulsory part has grown by. False if that overloads."""
    if has_steps(table):
        return occupy_steps(table, head, start, end, old_start, old_end)
    return occupy_times(table, head, start, end, old_start, old_end)


@inline
def first_fit(table: Timetable, demands: Times, stride: int, start: int, length: int, limit: int, side: int) -> int:
    """The least start from which some `demands`, each `stride` after the last, fit at all times before `limit`."""
    if has_steps(table):
        return fit_on_steps(table, demands, stride, start, length, limit, side)
    return fit_on_times(table, demands, stride, start, length, limit, side)
