"""Untrusted: finds steps on resources that run several tasks at once, from the edges alone."""

from solver.native.jit import inline, kernel
from solver.native.sorting import item_of, key_of, sort, tagged
from solver.propagation.domains import FAILED, PUSHED, QUIET, highest
from solver.verify.assumptions import ENERGY, PAIR, TIMETABLE
from solver.verify.hints import Hints, emit, emit_as_given


@inline
def _part_of(hints: Hints, use: int, side: int) -> tuple[int, int]:
    """A user's compulsory part: its latest start and its earliest end."""
    edge = 2 * hints.users[use] + side
    return highest(hints.domains, edge), hints.domains.edges[edge] + hints.domains.lengths[edge]


@kernel
def blocked(hints: Hints, resource: int, edge: int, begin: int, end: int, room: int) -> tuple[int, int]:
    """The last time in a window from which the other tasks' parts need more than `room`, and the first end after it."""
    count, found, found_end = 0, -1, 0
    for use in range(hints.first_user[resource], hints.first_user[resource + 1]):
        start, finish = _part_of(hints, use, edge & 1)
        hints.order[count] = use
        count += (max(start, begin) < min(finish, end)) & (hints.users[use] != edge >> 1)
    for one in range(count):
        time, used, first_end = max(_part_of(hints, hints.order[one], edge & 1)[0], begin), 0, hints.domains.horizon
        for other in range(count if time > found else 0):
            start, finish = _part_of(hints, hints.order[other], edge & 1)
            if start <= time < finish:
                used, first_end = used + hints.user_demands[hints.order[other]], min(first_end, finish)
        if used > room:
            found, found_end = time, first_end
    return found, found_end


@kernel
def explain_overload(hints: Hints, resource: int) -> bool:
    time = blocked(hints, resource, -2, 0, hints.domains.horizon, hints.capacities[resource])[0]
    if time >= 0:
        emit(hints, ENERGY, 0, hints.resource_numbers[resource], time, time + 1)
    return time >= 0


@kernel
def explain_fit(hints: Hints, edge: int, value: int) -> None:
    """The timetable has moved an edge up to `value`."""
    start, before = hints.domains.edges[edge], -1
    while before < start < value:
        before = start
        for use in range(hints.first_use[edge >> 1], hints.first_use[(edge >> 1) + 1]):
            resource, end = hints.uses[use], start + hints.domains.lengths[edge]
            if start < value:
                time, later = blocked(
                    hints, resource, edge, start, end, hints.capacities[resource] - hints.use_demands[use]
                )
                if time >= 0:
                    emit(hints, TIMETABLE, edge, hints.resource_numbers[resource], time, later)
                    start = later


@kernel
def partner(hints: Hints, edge: int, value: int) -> tuple[int, int]:
    """A resource, and a task that cannot overlap this one there and moves its edge up to `value`; or -1 and -1."""
    own_end = hints.domains.edges[edge] + hints.domains.lengths[edge]
    for own in range(hints.first_use[edge >> 1], hints.first_use[(edge >> 1) + 1]):
        resource = hints.uses[own]
        room = hints.capacities[resource] - hints.use_demands[own]
        for use in range(hints.first_user[resource], hints.first_user[resource + 1]):
            start, end = _part_of(hints, use, edge & 1)
            if (end >= value) & (start < own_end) & (hints.user_demands[use] > room) & (hints.users[use] != edge >> 1):
                return resource, hints.users[use]
    return -1, -1


@inline
def explain_pair(hints: Hints, edge: int, value: int) -> None:
    resource, task = partner(hints, edge, value)
    if resource >= 0:
        emit_as_given(hints, PAIR, edge, hints.resource_numbers[resource], hints.task_numbers[task], 0)


@kernel
def _supply_before(hints: Hints, resource: int, side: int, time: int) -> int:
    supply = hints.capacities[resource] * time
    for use in range(hints.first_user[resource], hints.first_user[resource + 1]):
        start, end = _part_of(hints, use, side)
        supply -= hints.user_demands[use] * max(min(end, time) - start, 0)
    return supply


@kernel
def _windows_ending_at(hints: Hints, resource: int, side: int, count: int, end: int) -> int:
    domains, number, outcome = hints.domains, hints.resource_numbers[resource], QUIET
    supply, needed = _supply_before(hints, resource, side, end), 0
    for place in range(count - 1, -1, -1):
        use = hints.order[place]
        edge, (latest, earliest_end) = 2 * hints.users[use] + side, _part_of(hints, use, side)
        needed += hints.user_demands[use] * max(min(end, latest + domains.lengths[edge]) - max(latest, earliest_end), 0)
        hints.slacks[place] = supply - hints.sums[place] - needed
        if domains.edges[edge] < end and hints.slacks[place] < 0:
            emit(hints, ENERGY, edge, number, domains.edges[edge], end)
            return FAILED
    slack, begin = supply, 0
    for place in range(count):
        use = hints.order[place]
        edge = 2 * hints.users[use] + side
        head, length, demand = domains.edges[edge], domains.lengths[edge], hints.user_demands[use]
        if head >= end:
            break
        if hints.slacks[place] < slack:
            slack, begin = hints.slacks[place], head
        counted = max(min(end - highest(domains, edge), length), 0)
        if (
            demand * (min(end - head, length) - counted) > slack
            and end - counted - slack // demand > hints.wanted[edge]
        ):
            hints.wanted[edge], outcome = end - counted - slack // demand, PUSHED
            emit(hints, ENERGY, edge, number, begin, end)
    return outcome


@kernel
def search_windows(hints: Hints) -> int:
    """Timetable edge finding, with every end of a window that can matter. It leaves its conclusions in `wanted`.

    It is slow, but it finds all that the search's quicker forms can, from any smaller domains.
    """
    domains, outcome = hints.domains, QUIET
    for edge in range(2 * domains.tasks):
        hints.wanted[edge] = domains.edges[edge]
    for rule in range(2 * hints.resources):
        resource, side = rule >> 1, rule & 1
        first, count = hints.first_user[resource], hints.first_user[resource + 1] - hints.first_user[resource]
        for place in range(count):
            hints.order[place] = tagged(domains.edges[2 * hints.users[first + place] + side], place)
        sort(hints.order, hints.spare, count)
        for place in range(count):
            hints.sums[place] = _supply_before(hints, resource, side, key_of(hints.order[place]))
            hints.order[place] = first + item_of(hints.order[place])
        for use in range(first, first + count):
            latest, earliest_end = _part_of(hints, use, side)
            for end in (latest + domains.lengths[2 * hints.users[use]], earliest_end, latest):
                found = _windows_ending_at(hints, resource, side, count, end)
                if found == FAILED:
                    return FAILED
                outcome = max(outcome, found)
    return outcome
