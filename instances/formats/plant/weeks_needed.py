"""How many weeks of a repeating calendar are enough for a best schedule, by any objective that favours early ends.

Take a best schedule whose starts have the least sum, and look at it after the last release date and the last downtime.
At any time a task is under way, or a lag or a change-over is passing, or all is idle until some next task starts. That
task could have started a week earlier with all that follows it, so such a gap is shorter than a week.

That alone would cost a week for each task. But in the *common* hours, in which every resource works, a task that is
under way makes progress. And a task that only waits for others to end would have started in them, if it may pause, or
if it fits. So most tasks cost only their share of a week's common hours.
"""

import math
from decimal import Decimal
from functools import cache, reduce
from operator import and_

from instances.errors import InputError
from instances.formats.plant.draft import Draft, Task
from instances.week import Week


def weeks_needed(draft: Draft, weeks: list[Week], counted: Week) -> int:
    """`weeks` are the resources' working hours, and `counted` those that the plan's time counts."""
    common = reduce(and_, set(weeks), counted)
    shortest = min((end - start for start, end in common.stretches), default=0)
    shared = cache(lambda own: reduce(and_, own, counted))

    def share(time: Decimal, hours: Week) -> float:
        """The weeks in which `hours`, which include the common ones, add up to a time."""
        return min(math.ceil(time / hours.length), float(time) / common.length if common.length else math.inf)

    def weeks_of(task: Task, *, only_follows: bool) -> float:
        costs = []
        for mode in task.modes:
            hours = shared(frozenset(weeks[resource] for resource, _ in mode.demands if mode.duration))
            longest = max((end - start for start, end in hours.stretches), default=0)
            if not longest or (not task.pauses and hours != counted and mode.duration > longest):
                continue
            if only_follows and (not mode.duration or (task.pauses and common.length)):
                costs.append(share(mode.duration, hours))
            elif only_follows and mode.duration <= shortest:
                costs.append(2 * float(mode.duration) / common.length)  # less than its duration is lost before it
            else:
                costs.append(share(mode.duration, hours) + 1)
        if not costs:
            advice = "" if task.pauses else " without a pause: let it pause, or lengthen them"
            raise InputError(f"{draft.describe(task)} does not fit into the working hours of its resources{advice}")
        return max(costs)

    delays = [Decimal(0)] * len(draft.tasks)
    for arc in draft.arcs:
        delays[arc.before] = max(delays[arc.before], arc.lag)
    changeovers: dict[int, Decimal] = {}
    for _, family, _, time in draft.changeovers:
        changeovers[family] = max(changeovers.get(family, time), time)
    held = {arc.after for arc in draft.arcs if arc.kind != "FS" or arc.lag < 0}
    total = math.fsum(
        weeks_of(task, only_follows=number not in held)
        + share(max(delay, changeovers.get(task.family, delay)), counted)
        for number, (task, delay) in enumerate(zip(draft.tasks, delays, strict=True))
    )
    return math.ceil(total) + 1
