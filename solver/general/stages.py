"""Bounds the jobs' cost by the work that a *stage* holds up. A stage is a resource, or a group of machines.

A job is *due* at the stage once any further delay there adds to its cost. At each moment, the due jobs whose work is
not done weigh at least what is left if the stage serves only them, the most weight for each unit of work first, and may
split their work freely. Tardiness adds up that weight over time, and the late jobs weigh at least its greatest value.

A job that is late anyway pays for its mean busy time plus half its duration (Dyer and Wolsey, 1990), which is exact for
the flow time on one machine.
"""

import math

from solver.general.budget import Budget, spare_cost
from solver.general.working_time import WorkingTime, clock_at, last_moment
from solver.native.jit import inline, kernel
from solver.native.lanes import lowest_bit
from solver.native.records import Fixed, Floats, Int64s, Record
from solver.native.sorting import item_of, key_of, sort, tagged
from solver.propagation.backoff import Backoff, is_due, report
from solver.propagation.domains import EVERYTHING
from solver.work import Activity, charge

MOST_IN_SEARCH = 64  # visits; a larger stage is examined only at the root
MOST_MOMENTS = 64  # at which the due jobs are listed anew
LATEST = 1 << 36  # after any horizon
WORD = 32  # bits that are used of each number in `ready`
ROUNDING = 1e-11  # far more than the relative error of the sums
STEPS_PER_VISIT = 4


class Stages(Record):
    """A *visit* is all of one job's work at a stage. Those of a stage are sorted by falling `densities`."""

    budget: Budget
    backoff: Backoff  # [stage]
    time: WorkingTime  # with a "mode" for each stage, which stops when all its resources do
    count: Fixed
    least: int = 0  # the highest bound on the cost from the last run, if that has examined every stage
    firsts: Int64s  # [stage]: its first visit
    jobs: Int64s  # [visit]: among the budget's
    times: Floats  # how long it keeps the whole stage busy
    densities: Floats  # its job's weight over that
    durations: Int64s  # of its shortest task
    distances: Int64s  # the least time from the end of one of its tasks to that of its job
    first_head: Int64s
    heads: Int64s  # of its tasks' starts
    # For the stage at hand. The first two are tagged with visits, counted from its first, and sorted.
    arrivals: Int64s  # on its clock
    dues: Int64s
    due_at: Int64s  # [visit]
    spare: Int64s
    left: Floats  # [visit]: of its time
    ready: Int64s  # a bit for each visit that has arrived and is not done


@inline
def _list_visits(stages: Stages, stage: int, first: int, size: int) -> float:
    """Returns what the jobs that are late anyway would pay for their first half durations."""
    budget, edges, rebate = stages.budget, stages.budget.domains.edges, 0.0
    for own in range(size):
        visit, arrival = first + own, LATEST
        for place in range(stages.first_head[visit], stages.first_head[visit + 1]):
            arrival = min(arrival, edges[stages.heads[place]])
        job = stages.jobs[visit]
        end, date = edges[budget.first + 2 * job], budget.dates[job]
        due = max(end, date) - stages.distances[visit]
        if budget.is_count:
            due = LATEST if end > date else due
        elif end >= date:
            due -= stages.durations[visit]
            rebate += budget.weights[job] * (stages.durations[visit] / 2)
        stages.due_at[own] = due = min(max(due, arrival), LATEST)
        stages.arrivals[own], stages.dues[own] = tagged(clock_at(stages.time, stage, arrival), own), tagged(due, own)
    sort(stages.arrivals, stages.spare, size)
    sort(stages.dues, stages.spare, size)
    return rebate


@inline
def _serve(stages: Stages, size: int, time: float) -> None:
    for word in range((size + WORD - 1) // WORD):
        while stages.ready[word]:
            own = word * WORD + lowest_bit(stages.ready[word])
            if stages.left[own] > time:
                stages.left[own] -= time
                return
            time -= stages.left[own]
            stages.ready[word] &= stages.ready[word] - 1


@inline
def _serve_until(stages: Stages, stage: int, first: int, size: int, moment: int) -> None:
    """Only the visits that are due by then."""
    for word in range((size + WORD - 1) // WORD):
        stages.ready[word] = 0
    clock = 0
    for place in range(size):
        own, arrival = item_of(stages.arrivals[place]), key_of(stages.arrivals[place])
        if stages.due_at[own] <= moment:
            _serve(stages, size, float(arrival - clock))
            stages.left[own], clock = stages.times[first + own], arrival
            stages.ready[own // WORD] |= 1 << own % WORD
    _serve(stages, size, float(clock_at(stages.time, stage, moment) - clock))


@inline
def _weigh_rest(stages: Stages, stage: int, first: int, size: int, begin: int, end: int) -> float:
    """The weight that is left at `begin`, or for tardiness its sum over time from then until `end`."""
    clock, done, total = clock_at(stages.time, stage, begin), 0.0, 0.0
    for word in range((size + WORD - 1) // WORD):
        waiting = stages.ready[word]
        while waiting:
            own = word * WORD + lowest_bit(waiting)
            waiting &= waiting - 1
            left, whole = stages.left[own], int(done)
            resumed = min(last_moment(stages.time, stage, clock + whole), max(stages.budget.domains.horizon, begin))
            wait = min(resumed - begin + (done - whole), end - begin)
            served = min(left, end - begin - wait)
            over_time = left * wait + served * (left - served / 2)
            total += stages.densities[first + own] * (left if stages.budget.is_count else over_time)
            done += left
    return total


@kernel
def added_cost(stages: Stages, stage: int) -> float:
    """The least that the jobs cost beyond their earliest ends."""
    first, size = stages.firsts[stage], stages.firsts[stage + 1] - stages.firsts[stage]
    rebate, total, scale = _list_visits(stages, stage, first, size), 0.0, 0.0
    step, meter = max((size + MOST_MOMENTS - 1) // MOST_MOMENTS, 1), stages.budget.domains.meter
    horizon = stages.budget.domains.horizon + 1.0
    for place in range((size - 1) % step, size, step):
        begin, end = key_of(stages.dues[place]), key_of(stages.dues[place + step]) if place + step < size else LATEST
        if begin < end:
            _serve_until(stages, stage, first, size, begin)
            weight = _weigh_rest(stages, stage, first, size, begin, end)
            total = max(total, weight) if stages.budget.is_count else total + weight
            charge(meter, Activity.SCALAR_STEP, STEPS_PER_VISIT * size)
    for visit in range(first, first + size):
        scale += stages.densities[visit] * horizon
    charge(meter, Activity.SORTED_TASK, 4 * size)
    # A visit's `left` errs by a share of the times that it was worked out from, which end by the horizon.
    return (
        total * (1 - ROUNDING) - rebate * (1 + ROUNDING) - ROUNDING * scale * (1 if stages.budget.is_count else horizon)
    )


@kernel
def filter_stages(stages: Stages) -> bool:
    """False if some stage makes the jobs cost too much."""
    domains, spare, most = stages.budget.domains, spare_cost(stages.budget), 0
    for stage in range(stages.count):
        is_small = stages.firsts[stage + 1] - stages.firsts[stage] <= MOST_IN_SEARCH
        if domains.edge == EVERYTHING or (is_small and is_due(stages.backoff, stage)):
            added = added_cost(stages, stage)
            most = max(most, math.ceil(min(added, 2.0 * spare + 1)))
            report(stages.backoff, stage, most > spare)
            if most > spare:
                return False
    stages.least = domains.budget - spare + most
    return True
