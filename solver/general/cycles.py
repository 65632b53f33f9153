"""Finds a cycle of links whose lags add up to more than 0, which no schedule can meet.

Pushing edges round such a cycle fails too, but only after as many turns as the horizon has room for. This is Bellman
and Ford's method, which stops once the variables' last causes form a cycle.
"""

from solver.general.tasks import Tasks
from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record
from solver.work import Activity, charge

NONE = -1


class Cycles(Record):
    tasks: Tasks
    values: Int64s  # [start or end]
    causes: Int64s  # the variable that last raised it
    walks: Int64s  # the walk along the causes that first reached it


@inline
def _relax(cycles: Cycles, source: int, target: int, gap: int) -> bool:
    rises = cycles.values[source] + gap > cycles.values[target]
    if rises:
        cycles.values[target], cycles.causes[target] = cycles.values[source] + gap, source
    return rises


@inline
def _sweep(cycles: Cycles) -> bool:
    """True if anything rose."""
    tasks, rose = cycles.tasks, False
    for task in range(tasks.count):
        end, shortest, longest = tasks.far[2 * task] >> 1, tasks.domains.horizon, 0
        if end != task:
            for place in range(tasks.first_option[task], tasks.first_option[task] + tasks.live[task]):
                length = tasks.domains.lengths[tasks.options[place]]
                shortest, longest = min(shortest, length), max(longest, length)
            rose |= _relax(cycles, task, end, shortest)
            rose |= not tasks.can_pause[task] and _relax(cycles, end, task, -longest)
        for arc in range(tasks.first_arc[2 * task], tasks.first_arc[2 * task + 1]):
            rose |= _relax(cycles, tasks.sources[arc] >> 1, tasks.targets[arc] >> 1, tasks.gaps[arc])
    charge(tasks.domains.meter, Activity.SCALAR_STEP, 6 * tasks.count + tasks.first_arc[2 * tasks.count])
    return rose


@inline
def _causes_come_round(cycles: Cycles, count: int) -> bool:
    for variable in range(count):
        cycles.walks[variable] = NONE
    for walk in range(count):
        variable = walk
        while variable != NONE and cycles.walks[variable] == NONE:
            cycles.walks[variable] = walk
            variable = cycles.causes[variable]
        if variable != NONE and cycles.walks[variable] == walk:
            return True
    return False


@kernel
def has_positive_cycle(cycles: Cycles) -> bool:
    domains = cycles.tasks.domains
    for variable in range(domains.first_optional):
        cycles.values[variable], cycles.causes[variable] = domains.edges[2 * variable], NONE
    while _sweep(cycles):
        if _causes_come_round(cycles, domains.first_optional):
            return True
    return False
