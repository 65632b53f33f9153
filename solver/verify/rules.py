"""Trusted: derives a contradiction from a problem, step by step, or fails to.

It keeps, for each edge, a value that the edge has at least in every schedule that meets the assumptions made so far. A
step only says where to look, and any step is sound: one whose rule does not apply does nothing.
"""

from collections.abc import Callable
from functools import cache

from solver.verify.assumptions import (
    ASSUME,
    CLOSE,
    CLOSED,
    CONFLICT,
    DEPTH,
    ENERGY,
    MOST_ASSUMPTIONS,
    MOST_ENTRIES,
    NO_CONFLICT,
    NOGOOD,
    NOGOODS,
    NOT_A_CONTRADICTION,
    NOT_LAST,
    PAIR,
    PRECEDE,
    REFUTED,
    RESTART,
    SOURCE,
    TIMETABLE,
    TOO_LARGE,
    UNDECIDED,
    VERDICT,
    State,
    assume,
    cached,
    change,
    close,
    compiled,
    contradiction,
    restart,
)
from solver.verify.problem import Ints, Problem


@compiled
def _latest_start(problem: Problem, state: State, edge: int) -> int:
    return int(-state.least[edge ^ 1] - problem.durations[edge])


@compiled
def _earliest_end(problem: Problem, state: State, edge: int) -> int:
    return int(state.least[edge] + problem.durations[edge])


@compiled
def _set(problem: Problem, state: State, edge: int, value: int) -> bool:
    """True if the edge has risen. It cannot pass the task's latest start."""
    if value <= state.least[edge] or state.counters[CONFLICT] != NO_CONFLICT:
        return False
    if value > _latest_start(problem, state, edge):
        contradiction(state)
        return False
    return change(state, edge, value)


@compiled
def _raise(problem: Problem, state: State, edge: int, value: int) -> None:
    """Precedence: a task starts no earlier than its predecessor can end."""
    front, waiting, size = 0, int(_set(problem, state, edge, value)), len(state.queue)
    state.queue[0] = edge
    while waiting > 0:
        edge = state.queue[front]
        front, waiting, state.is_queued[edge] = front + 1 if front + 1 < size else 0, waiting - 1, 0
        for arc in range(problem.first_follower[edge], problem.first_follower[edge + 1]):
            follower = problem.followers[arc]
            if _set(problem, state, follower, _earliest_end(problem, state, edge)) and not state.is_queued[follower]:
                state.queue[front + waiting - (size if front + waiting >= size else 0)] = follower
                waiting, state.is_queued[follower] = waiting + 1, 1


@compiled
def _deny(problem: Problem, edge: int, value: int) -> tuple[int, int]:
    """A task that does not start at `value` or later ends by `value - 1` plus its duration."""
    return edge ^ 1, -(value - 1 + problem.durations[edge])


@compiled
def _nogood(problem: Problem, state: State, number: int, edge: int) -> tuple[int, int]:
    """If a nogood's literals on all other edges hold, then its strongest literal on this edge does not."""
    value = state.least[edge]
    for literal in range(state.first_literal[number], state.first_literal[number + 1]):
        if state.literals[literal, 0] == edge:
            value = max(value, state.literals[literal, 1])
        elif state.least[state.literals[literal, 0]] < state.literals[literal, 1]:
            return edge, state.least[edge]
    return _deny(problem, edge, value)


@compiled
def _pair(problem: Problem, state: State, edge: int, resource: int, task: int) -> int:
    """If two tasks together exceed a capacity, and one must start before the other can end, then it comes first."""
    together, other = 0, 2 * task + (edge & 1)
    for use in range(problem.first_user[resource], problem.first_user[resource + 1]):
        if problem.users[use] == task or problem.users[use] == edge >> 1:
            together += problem.demands[use]
    cannot_overlap = together > problem.capacities[resource]  # so they are two users, for none exceeds it alone
    if cannot_overlap and _latest_start(problem, state, other) < _earliest_end(problem, state, edge):
        return _earliest_end(problem, state, other)
    return int(state.least[edge])


@compiled
def _timetable(problem: Problem, state: State, edge: int, resource: int, begin: int, end: int) -> int:
    """If the tasks that must run throughout a window leave no room for one that cannot end before it, it follows it."""
    free, own = problem.capacities[resource], 0
    for use in range(problem.first_user[resource], problem.first_user[resource + 1]):
        other = 2 * problem.users[use] + (edge & 1)
        if other == edge:
            own = problem.demands[use]
        elif _latest_start(problem, state, other) <= begin and _earliest_end(problem, state, other) >= end:
            free -= problem.demands[use]
    return end if own > free and _earliest_end(problem, state, edge) > begin else int(state.least[edge])


@compiled
def _energy(problem: Problem, state: State, edge: int, resource: int, begin: int, end: int) -> int:
    """The others need at least so much of a window. A task that would need more than the rest must start later."""
    free, own = problem.capacities[resource] * (end - begin), 0
    for use in range(problem.first_user[resource], problem.first_user[resource + 1]):
        other = 2 * problem.users[use] + (edge & 1)
        if other == edge:
            own = problem.demands[use]
        else:
            # Its overlap with the window is least when it is placed first or placed last.
            first, last = _earliest_end(problem, state, other) - begin, end - _latest_start(problem, state, other)
            free -= problem.demands[use] * max(min(first, last, problem.durations[other], end - begin), 0)
    if free < 0:
        contradiction(state)
    # As a task moves later its overlap rises and then falls, so it stays too large until it falls to what is free.
    elif own > 0 and min(_earliest_end(problem, state, edge), end) - max(state.least[edge], begin) > free // own:
        return int(end - free // own)
    return int(state.least[edge])


@compiled
def _end_of_others(problem: Problem, state: State, edge: int, resource: int, begin: int, latest: int) -> int:
    """On a machine, take the other tasks that must start from `begin` to `latest`. They run one at a time.

    The last of them ends no earlier than this. With none, or if the edge's own task is not on it, this says nothing.
    """
    load, is_member = 0, False
    for use in range(problem.first_user[resource], problem.first_user[resource + 1]):
        other = 2 * problem.users[use] + (edge & 1)
        is_member |= other == edge
        is_taken = (other != edge) & (state.least[other] >= begin) & (_latest_start(problem, state, other) <= latest)
        load += problem.durations[other] * is_taken
    return begin + load if is_member and load > 0 else int(state.least[edge])


@compiled
def _on_a_resource(
    problem: Problem, state: State, rule: int, edge: int, resource: int, a: int, b: int
) -> tuple[int, int]:
    if rule == PAIR and 0 <= 2 * a < len(state.least):  # here `a` is a task
        return edge, _pair(problem, state, edge, resource, a)
    if rule == TIMETABLE and a < b:
        return edge, _timetable(problem, state, edge, resource, a, b)
    if rule == ENERGY and a < b:
        return edge, _energy(problem, state, edge, resource, a, b)
    if rule in (PRECEDE, NOT_LAST) and problem.capacities[resource] == 1:
        latest = _earliest_end(problem, state, edge) - 1 if rule == PRECEDE else b
        end = _end_of_others(problem, state, edge, resource, a, latest)
        if rule == PRECEDE:  # those that must start before the task can end all come before it
            return edge, end
        if end > _latest_start(problem, state, edge):  # it cannot follow them all, so it ends before one starts
            return edge ^ 1, -b
    return edge, state.least[edge]


@compiled
def check_steps(problem: Problem, state: State, steps: Ints) -> int:
    """Returns the verdict, which is final unless it is UNDECIDED."""
    counters, reach = state.counters, max(problem.bound + 1, len(state.least))
    for step in steps:
        rule, edge, resource, a, b = step[0], step[1], step[2], step[3], step[4]
        if counters[VERDICT] != UNDECIDED:
            break
        if not 0 <= edge < len(state.least):
            continue
        a, b, value = min(max(a, -reach), reach), min(max(b, -reach), reach), state.least[edge]
        if counters[DEPTH] == MOST_ASSUMPTIONS or counters[CLOSED] == MOST_ENTRIES:
            counters[VERDICT] = TOO_LARGE
        elif rule == ASSUME:
            edge, value = assume(state, edge, a)
        elif rule == CLOSE and counters[CONFLICT] == NO_CONFLICT:
            counters[VERDICT] = NOT_A_CONTRADICTION
        elif rule == CLOSE:
            edge, value = _deny(problem, *close(state))
        elif rule == RESTART:
            restart(state)
            continue
        elif rule == NOGOOD and 0 <= resource < counters[NOGOODS]:
            edge, value = _nogood(problem, state, resource, edge)
        elif 0 <= resource < len(problem.capacities):
            edge, value = _on_a_resource(problem, state, rule, edge, resource, a, b)
        _raise(problem, state, edge, value)
        if counters[CONFLICT] == 0:
            counters[VERDICT] = REFUTED
    return int(counters[VERDICT])


@cache
def compiled_check() -> Callable[[Problem, State, Ints], int]:
    source = SOURCE

    def check(problem: Problem, state: State, steps: Ints) -> int:
        _ = source
        return check_steps(problem, state, steps)

    return cached(check)
