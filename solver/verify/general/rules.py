"""Trusted: derives a contradiction from a general problem, step by step, or fails to.

It keeps, for each edge of each mode, a value that the edge has at least in every schedule that meets the assumptions
and uses that mode. A mode is *live* while it fits between its edges, and a task with no live mode is a contradiction.
A rule pushes each live mode of one task, and counts every other task with the least over its live modes. Any step is
sound: one whose rule does not apply does nothing.

A literal bounds a *variable* from below (edge `2 * variable`), or minus that variable (the next edge). The variables
are the tasks' starts, then their ends, and then for each mode its start plus 1, or 0 if its task runs in another.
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
    LINKS,
    LOAD,
    MOST_ASSUMPTIONS,
    MOST_ENTRIES,
    NO_CONFLICT,
    NOGOOD,
    NOGOODS,
    NOT_A_CONTRADICTION,
    NOT_LAST,
    PAIR,
    PRECEDE,
    QUEUED,
    REFUTED,
    RESTART,
    SETUP,
    SOURCE,
    TAKEN,
    TIMETABLE,
    TOO_LARGE,
    TOUR_OVERLOAD,
    TOUR_PRECEDE,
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
from solver.verify.general.problem import COLUMN, DEMAND, MODE, NEVER, PAD, ROW, Problem
from solver.verify.problem import LARGEST_ENERGY, Ints

MOVES_PER_TASK = 16  # after so many, the links are searched for a positive cycle


@compiled
def _task_count(problem: Problem) -> int:
    return len(problem.first_mode) - 1


@compiled
def _modes(problem: Problem, task: int) -> range:
    return range(problem.first_mode[task], problem.first_mode[task + 1])


@compiled
def _is_live(problem: Problem, state: State, mode: int) -> bool:
    return bool(state.least[2 * mode] + problem.durations[mode] + state.least[2 * mode + 1] <= 0)


@compiled
def _live_count(problem: Problem, state: State, task: int) -> int:
    return int(-state.least[2 * len(problem.tasks) + task])


@compiled
def _queue(state: State, edge: int) -> None:
    """An edge of a task."""
    if not state.is_queued[edge]:
        state.queue[state.counters[QUEUED] % len(state.queue)], state.is_queued[edge] = edge, 1
        state.counters[QUEUED] += 1


@compiled
def _raise(problem: Problem, state: State, mode: int, side: int, value: int) -> None:
    if value <= state.least[2 * mode + side] or not _is_live(problem, state, mode):
        return
    if state.counters[CONFLICT] == NO_CONFLICT and change(state, 2 * mode + side, value):
        task = problem.tasks[mode]
        _queue(state, 2 * task + side)
        if not _is_live(problem, state, mode):
            _queue(state, 2 * task + 1 - side)
            change(state, 2 * len(problem.tasks) + task, 1 - _live_count(problem, state, task))
            if _live_count(problem, state, task) == 0:
                contradiction(state)


@compiled
def _lift(problem: Problem, state: State, moment: int, value: int) -> bool:
    """True if it has risen. No moment lies past the bound."""
    if value > problem.bound:
        contradiction(state)
    rises = state.scratch[moment] < value <= problem.bound
    if rises:
        state.scratch[moment] = value
    return bool(rises)


@compiled
def _look_for_a_cycle(problem: Problem, state: State) -> None:
    """Bellman and Ford: starts and ends that still rise after a round for each of them lie on a positive cycle."""
    moments = state.scratch[: 2 * _task_count(problem)]
    moments[:] = 0
    for _ in range(len(moments) + 1):
        rose = False
        for task in range(_task_count(problem)):
            shortest, longest = NEVER, 0
            for mode in _modes(problem, task):
                if _is_live(problem, state, mode):
                    shortest, longest = min(shortest, problem.durations[mode]), max(longest, problem.durations[mode])
            rose |= _lift(problem, state, 2 * task + 1, moments[2 * task] + shortest)
            rose |= _lift(problem, state, 2 * task, moments[2 * task + 1] - longest)
            for link in problem.links[problem.first_link[2 * task] : problem.first_link[2 * task + 1]]:
                rose |= _lift(problem, state, 2 * link[1] + link[2], moments[2 * task + link[0]] + link[3])
        if not rose:
            return
    contradiction(state)


@compiled
def _follow_links(problem: Problem, state: State) -> None:
    """Link: a start or an end lies at least the lag after the earliest that another task's can be."""
    counters, first, patience = state.counters, state.counters[TAKEN], MOVES_PER_TASK * _task_count(problem)
    while counters[TAKEN] < counters[QUEUED]:
        edge = state.queue[counters[TAKEN] % len(state.queue)]
        counters[TAKEN], state.is_queued[edge], side = counters[TAKEN] + 1, 0, edge & 1
        start = end = NEVER
        for mode in _modes(problem, edge >> 1):
            if _is_live(problem, state, mode):
                own = state.least[2 * mode + side]
                start, end = min(start, own), min(end, own + problem.durations[mode])
        for link in problem.links[problem.first_link[edge] : problem.first_link[edge + 1]]:
            moment = (end if link[0] else start) + link[3]
            for mode in _modes(problem, link[1]):
                _raise(problem, state, mode, side, moment - link[2] * problem.durations[mode])
        if counters[TAKEN] - first == patience:
            patience *= 2
            _look_for_a_cycle(problem, state)


@compiled
def _task_of(problem: Problem, edge: int) -> int:
    variable, count = edge >> 1, _task_count(problem)
    if variable < 2 * count:
        return variable if variable < count else variable - count
    return int(problem.tasks[variable - 2 * count])


@compiled
def _needed(problem: Problem, edge: int, value: int, mode: int) -> int:
    """In this mode of its task, a literal is true just if the mode's edge on the same side is at least this."""
    variable, count, duration = edge >> 1, _task_count(problem), problem.durations[mode]
    if variable >= 2 * count and variable != 2 * count + mode:
        return NEVER if value > 0 else -NEVER
    past_start = 0 if variable < count else duration if variable < 2 * count else 1
    return int(value + past_start - duration if edge & 1 else value - past_start)


@compiled
def _holds(problem: Problem, state: State, edge: int, value: int) -> bool:
    for mode in _modes(problem, _task_of(problem, edge)):
        if state.least[2 * mode + (edge & 1)] < _needed(problem, edge, value, mode) and _is_live(problem, state, mode):
            return False
    return True


@compiled
def _deny(edge: int, value: int) -> tuple[int, int]:
    return edge ^ 1, 1 - value


@compiled
def _nogood(problem: Problem, state: State, number: int, edge: int) -> tuple[int, int]:
    """If a nogood's literals on all other edges hold, then its strongest literal on this edge does not."""
    value = -NEVER
    for literal in state.literals[state.first_literal[number] : state.first_literal[number + 1]]:
        if literal[0] == edge:
            value = max(value, literal[1])
        elif not _holds(problem, state, literal[0], literal[1]):
            return edge, -NEVER
    return _deny(edge, value)


@compiled
def _padded(problem: Problem, state: State, use: int, side: int) -> tuple[int, int, int]:
    """A use's earliest start, latest start and duration, with its pads."""
    mode, near, far = problem.uses[use, MODE], problem.uses[use, PAD + side], problem.uses[use, PAD + 1 - side]
    earliest, duration = state.least[2 * mode + side], problem.durations[mode]
    return earliest - near, -state.least[2 * mode + 1 - side] - duration - near, near + duration + far


@compiled
def _amount(problem: Problem, state: State, rule: int, use: int, side: int, a: int, b: int) -> int:
    """What a rule counts of another task, should it run in this mode."""
    (earliest, latest, duration), demand = _padded(problem, state, use, side), problem.uses[use, DEMAND]
    if rule == ENERGY:  # its overlap with the window is least when it is placed first or placed last
        return int(demand * max(min(earliest + duration - a, b - latest, duration, b - a), 0))
    if rule in (PAIR, TIMETABLE):
        return int(demand * ((latest <= a) & (earliest + duration >= b)))
    return duration * ((earliest >= a) & (latest <= b))


@compiled
def _others(problem: Problem, state: State, rule: int, edge: int, resource: int, a: int, b: int) -> tuple[int, range]:
    """The other tasks' total, or for PAIR the largest; and the edge's own uses.

    A task counts with the least of its live modes, and so not at all if one of those does without the resource.
    """
    total, task, unseen, least, own_first, own_end = 0, -1, 0, 0, 0, 0
    for use in range(problem.first_use[resource], problem.first_use[resource + 1]):
        mode = problem.uses[use, MODE]
        if problem.tasks[mode] == edge >> 1:
            own_first, own_end = own_first if own_end else use, use + 1
        elif _is_live(problem, state, mode):
            if problem.tasks[mode] != task:
                task = problem.tasks[mode]
                unseen, least = _live_count(problem, state, task), LARGEST_ENERGY
            unseen, least = unseen - 1, min(least, _amount(problem, state, rule, use, edge & 1, a, b))
            if unseen == 0:
                total = max(total, least) if rule == PAIR else min(total + least, LARGEST_ENERGY + 1)
    return total, range(own_first, own_end)


@compiled
def _on_a_resource(problem: Problem, state: State, rule: int, edge: int, resource: int, a: int, b: int) -> None:
    """The classic rules, whose reasons are in `verify.rules`."""
    capacity = problem.capacities[resource]
    if (rule in (TIMETABLE, ENERGY) and a >= b) or (rule in (PRECEDE, NOT_LAST) and capacity != 1):
        return
    others, own = _others(problem, state, rule, edge, resource, a, b)
    if rule == ENERGY and others > capacity * (b - a):
        contradiction(state)
    for use in own:
        side, demand, value = edge & 1, problem.uses[use, DEMAND], -NEVER
        earliest, latest, duration = _padded(problem, state, use, side)
        if rule == ENERGY:
            allowed = (capacity * (b - a) - others) // demand
            value = b - allowed if min(earliest + duration, b) - max(earliest, a) > allowed else value
        elif rule in (PAIR, TIMETABLE) and demand + others > capacity and earliest + duration > a:
            value = b
        elif rule == PRECEDE and others > 0 and earliest + duration > b:
            value = a + others
        elif rule == NOT_LAST and others > 0 and a + others > latest:
            side, value = 1 - side, -b
        _raise(problem, state, problem.uses[use, MODE], side, value + problem.uses[use, PAD + side])


@compiled
def _cell(problem: Problem, earlier: int, later: int, side: int) -> int:
    """Of the set-up between two uses of a machine, in a side's direction of time."""
    earlier, later = (later, earlier) if side else (earlier, later)
    return int(problem.uses[earlier, ROW] + problem.uses[later, COLUMN])


@compiled
def _setup(problem: Problem, state: State, side: int, uses: range, own: int, other: int) -> None:
    """A mode that cannot come before another task's only live mode comes after it: next, or after one between them."""
    mode, chosen = problem.uses[own, MODE], problem.uses[other, MODE]
    task, end = problem.tasks[chosen], state.least[2 * chosen + side] + problem.durations[chosen]
    if task == problem.tasks[mode] or _live_count(problem, state, task) != 1 or not _is_live(problem, state, chosen):
        return
    ready = state.least[2 * mode + side] + problem.durations[mode] + problem.shortest[_cell(problem, own, other, side)]
    if ready + problem.durations[chosen] + state.least[2 * chosen + 1 - side] <= 0:
        return
    least = end + problem.shortest[_cell(problem, other, own, side)]
    start = end + problem.direct[_cell(problem, other, own, side)]
    for use in uses:
        if start <= least:
            break
        between = problem.uses[use, MODE]
        finish = max(state.least[2 * between + side], end) + problem.durations[between]
        if use != own and use != other and finish + state.least[2 * between + 1 - side] <= 0:
            start = min(start, finish + problem.direct[_cell(problem, use, own, side)])
    _raise(problem, state, mode, side, max(start, least))


@compiled
def _tour(problem: Problem, state: State, rule: int, edge: int, machine: int, a: int, b: int) -> None:
    """Take the only live modes of tasks that start from `a` on, and by `b` must end or, for TOUR_PRECEDE, must start.

    They need their durations and a tour of their families. A mode that cannot end by `b` comes last in that tour.
    """
    side, load, families = edge & 1, 0, 0
    uses = problem.uses[problem.first_use[machine] : problem.first_use[machine + 1]]
    tours = problem.tours[problem.tour_tables[machine], side]
    for use in uses:
        mode, task, duration = use[MODE], problem.tasks[use[MODE]], problem.durations[use[MODE]]
        last = -state.least[2 * mode + 1 - side]
        is_due = last <= b if rule == TOUR_OVERLOAD else last - duration <= b and task != edge >> 1
        is_chosen = _is_live(problem, state, mode) and _live_count(problem, state, task) == 1
        if is_due and is_chosen and state.least[2 * mode + side] >= a:
            load, families = load + duration, families | 1 << use[COLUMN]
    if rule == TOUR_OVERLOAD and load > 0 and a + load + min(tours[families]) > b:
        contradiction(state)
    for use in uses:
        mode, family = use[MODE], use[COLUMN]
        is_own = rule == TOUR_PRECEDE and problem.tasks[mode] == edge >> 1
        if is_own and load > 0 and state.least[2 * mode + side] + problem.durations[mode] > b:
            _raise(problem, state, mode, side, a + load + tours[families | 1 << family, family])


@compiled
def _supply(problem: Problem, state: State, number: int) -> int:
    """Of a sum. A renewable resource is used only between the first start and the last end of its live modes."""
    supply = problem.stocks[number]
    for resource in range(len(problem.first_holder) - 1):
        if problem.rates[number, resource]:
            begin, end = problem.bound, 0
            for mode in problem.holders[problem.first_holder[resource] : problem.first_holder[resource + 1]]:
                if _is_live(problem, state, mode):
                    begin, end = min(begin, state.least[2 * mode]), max(end, -state.least[2 * mode + 1])
            supply += problem.rates[number, resource] * max(end - begin, 0)
    return int(supply)


@compiled
def _load(problem: Problem, state: State, number: int) -> None:
    """Each task takes at least what its cheapest live mode does, and no mode takes more than the others leave."""
    slack, costs, cheapest = _supply(problem, state, number), problem.costs[number], state.scratch
    for task in range(_task_count(problem)):
        cheapest[task] = NEVER
        for mode in _modes(problem, task):
            if _is_live(problem, state, mode):
                cheapest[task] = min(cheapest[task], costs[mode])
        slack -= cheapest[task]
    for mode in range(len(costs)):
        if costs[mode] - cheapest[problem.tasks[mode]] > slack:
            _raise(problem, state, mode, 0, NEVER)


@compiled
def _apply(problem: Problem, state: State, rule: int, edge: int, resource: int, a: int, b: int) -> None:
    """Here the edge is a task's. For SETUP, `a` and `b` are places among the machine's uses."""
    if rule == LINKS:
        _queue(state, edge)
    elif rule == LOAD and 0 <= resource < len(problem.stocks):
        _load(problem, state, resource)
    elif 0 <= resource < len(problem.capacities):
        first, end = problem.first_use[resource], problem.first_use[resource + 1]
        if PAIR <= rule <= NOT_LAST:
            _on_a_resource(problem, state, rule, edge, resource, a, b)
        elif rule in (TOUR_PRECEDE, TOUR_OVERLOAD) and problem.tour_tables[resource] >= 0:
            _tour(problem, state, rule, edge, resource, a, b)
        elif rule == SETUP and problem.capacities[resource] == 1 and min(a, b) >= 0 and max(a, b) < end - first:
            _setup(problem, state, edge & 1, range(first, end), first + a, first + b)


@compiled
def check_steps(problem: Problem, state: State, steps: Ints) -> int:
    """Returns the verdict, which is final unless it is UNDECIDED."""
    counters, count = state.counters, _task_count(problem)
    for step in steps:
        rule, edge, resource, value = step[0], step[1], step[2], -NEVER
        if counters[VERDICT] != UNDECIDED:
            break
        if not 0 <= edge < 2 * (2 * count + len(problem.tasks)):
            continue
        reach = len(problem.uses) if rule == SETUP else 2 * problem.bound + 2
        a, b = min(max(step[3], -reach), reach), min(max(step[4], -reach), reach)
        if counters[DEPTH] == MOST_ASSUMPTIONS or counters[CLOSED] == MOST_ENTRIES:
            counters[VERDICT] = TOO_LARGE
        elif rule == ASSUME:
            edge, value = assume(state, edge, a)
        elif rule == CLOSE and counters[CONFLICT] == NO_CONFLICT:
            counters[VERDICT] = NOT_A_CONTRADICTION
        elif rule == CLOSE:
            edge, value = _deny(*close(state))
        elif rule == RESTART:
            restart(state)
        elif rule == NOGOOD and 0 <= resource < counters[NOGOODS]:
            edge, value = _nogood(problem, state, resource, edge)
        elif edge < 2 * count and counters[CONFLICT] == NO_CONFLICT:
            _apply(problem, state, rule, edge, resource, a, b)
        if value > -NEVER:
            for mode in _modes(problem, _task_of(problem, edge)):
                _raise(problem, state, mode, edge & 1, _needed(problem, edge, value, mode))
        _follow_links(problem, state)
        if counters[CONFLICT] == 0:
            counters[VERDICT] = REFUTED
    return int(counters[VERDICT])


@cache
def compiled_check() -> Callable[[Problem, State, Ints], int]:
    sources = SOURCE, COLUMN, DEMAND, MODE, NEVER, PAD, ROW, LARGEST_ENERGY

    def check(problem: Problem, state: State, steps: Ints) -> int:
        _ = sources
        return check_steps(problem, state, steps)

    return cached(check)
