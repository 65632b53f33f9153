"""Keeps a task's variables and options in step where there are breaks, as `tasks` does where there are none.

A window lies between a start and an end that its mode's calendar allows. A mode that pauses needs more of its window
than its duration, so every mode with breaks is an option, even if it is its task's only one.
"""

from solver.general.members import wake_machines
from solver.general.tasks import Tasks, drop_option, keep_options
from solver.general.working_time import WorkingTime, clock_at, earliest_start, first_moment, last_moment, latest_end
from solver.native.jit import inline, kernel
from solver.native.records import Int32s, Record
from solver.propagation.domains import highest
from solver.work import Activity, charge

STEPS_PER_OPTION = 5  # the searches in its calendar take this many times what an option usually does


class Breaks(Record):
    tasks: Tasks
    time: WorkingTime
    modes: Int32s  # [option's window, counted from the first]


@inline
def _first_run(time: WorkingTime, mode: int, start: int, end: int) -> tuple[int, int]:
    """The mode's earliest start and end that are no earlier than these."""
    duration = time.durations[mode]
    if not time.pauses[mode]:
        start = earliest_start(time, mode, max(start, end - duration))
        return start, start + duration
    clock = max(clock_at(time, mode, start), clock_at(time, mode, end - 1) + 1 - duration)
    return last_moment(time, mode, clock), first_moment(time, mode, clock + duration)


@inline
def _last_run(time: WorkingTime, mode: int, start: int, end: int) -> tuple[int, int]:
    duration = time.durations[mode]
    if not time.pauses[mode]:
        end = latest_end(time, mode, min(end, start + duration))
        return end - duration, end
    clock = min(clock_at(time, mode, end), clock_at(time, mode, start + 1) - 1 + duration)
    return last_moment(time, mode, clock - duration), first_moment(time, mode, clock)


@inline
def _run_from(breaks: Breaks, edge: int, near: int, far: int) -> tuple[int, int]:
    """The least near and far edges, on a window's side."""
    domains = breaks.tasks.domains
    mode, horizon = breaks.modes[(edge - domains.span) >> 1], domains.horizon
    if edge & 1 == 0:
        return _first_run(breaks.time, mode, near, far)
    start, end = _last_run(breaks.time, mode, horizon - far, horizon - near)
    return horizon - end, horizon - start


@inline
def _note_pauses(breaks: Breaks, task: int) -> None:
    """The task surely pauses over the breaks between its latest start and its earliest end."""
    tasks, time, domains = breaks.tasks, breaks.time, breaks.tasks.domains
    window = tasks.options[tasks.first_option[task]]
    mode = breaks.modes[(window - domains.span) >> 1]
    start, end = highest(domains, 2 * task), domains.edges[tasks.far[2 * task]]
    if time.pauses[mode] and start < end:
        paused = end - start - (clock_at(time, mode, end) - clock_at(time, mode, start))
        if paused > tasks.paused[task]:
            wake_machines(tasks.members, window >> 1, paused * domains.lengths[window])
            tasks.paused[task] = paused


@kernel
def settle_around_breaks(breaks: Breaks) -> bool:
    """For `tasks.item`."""
    tasks, item = breaks.tasks, breaks.tasks.item
    domains, edges, task = tasks.domains, tasks.domains.edges, item >> 1
    near, far = edges[tasks.near[item]], edges[tasks.far[item]] + domains.lengths[2 * task]
    first = place = tasks.first_option[task]
    end = first + tasks.live[task]
    weight = 1.0 if end == first + 1 else tasks.optional_urgency
    least_near = least_far = domains.horizon + 1
    charge(domains.meter, Activity.OPTION_STEP, STEPS_PER_OPTION * (end - first))
    while place < end:
        edge = tasks.options[place] + (item & 1)
        own_near, own_far = _run_from(breaks, edge, max(edges[edge], near), far)
        if own_far + edges[edge ^ 1] > domains.horizon:
            end -= 1
            if end == first:
                return False
            drop_option(tasks, place, end)
            continue
        if own_near > edges[edge]:
            wake_machines(tasks.members, edge >> 1, weight * (own_near - edges[edge]) * domains.lengths[edge])
            edges[edge] = own_near
        least_near, least_far = min(least_near, own_near), min(least_far, own_far)
        place += 1
    if not keep_options(tasks, item, end - first, least_near, least_far):
        return False
    if end == first + 1:
        _note_pauses(breaks, task)
    return True
