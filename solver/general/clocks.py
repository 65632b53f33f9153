"""What breaks add to the rules for a machine.

In real time, a mode holds the machine for its sure pauses too. On the machine's own clock, which stands still during
its breaks, the same rules then run again, and so know how little time there is.
"""

from solver.general.conclusions import Conclusions, conclude
from solver.general.optional_lanes import UNFILTERED, OptionalLanes, filter_optional
from solver.general.setups import Setups
from solver.general.tasks import Tasks
from solver.general.working_time import WorkingTime, clock_at, first_moment, last_moment
from solver.native.jit import inline, kernel
from solver.native.records import Int32s, Record, Times
from solver.propagation.machines import Machines, filter_machine
from solver.work import Activity, charge

STEPS_PER_MODE = 14  # two searches in the calendar


class Holds(Record):
    tasks: Tasks
    setups: Setups
    owners: Int32s  # [use]: its task
    durations: Times  # [use]
    lengths: Times  # [use]: with the set-up time that always surrounds it


class Clocks(Record):
    tasks: Tasks
    conclusions: Conclusions
    time: WorkingTime  # with a "mode" for each machine
    machines: Machines
    optional: OptionalLanes
    edges: Times  # of the machine at hand, by place
    lengths: Times


@kernel
def lengthen_holds(holds: Holds) -> int:
    """For `members.machine`. Backtracking does not restore these lengths, so they are set before each use."""
    members, machine = holds.tasks.members, holds.tasks.members.machine
    for use in range(members.firsts[machine], members.firsts[machine + 1]):
        paused = holds.tasks.paused[holds.owners[use]]
        for side in range(2):
            members.lengths[2 * members.places[use] + side] = holds.lengths[use] + paused
            holds.setups.lengths[2 * use + side] = holds.durations[use] + paused
    charge(holds.tasks.domains.meter, Activity.SCALAR_STEP, members.firsts[machine + 1] - members.firsts[machine])
    return 0


@inline
def _gather(clocks: Clocks, machine: int, low: int, high: int) -> None:
    domains, members = clocks.tasks.domains, clocks.tasks.members
    for place in range(low, high):
        head = members.heads[members.firsts[machine] + place]
        clocks.edges[2 * place] = clock_at(clocks.time, machine, domains.edges[head])
        end = clock_at(clocks.time, machine, domains.horizon - domains.edges[head + 1])
        clocks.edges[2 * place + 1] = clocks.machines.lanes.horizon - end
        clocks.lengths[2 * place] = clocks.lengths[2 * place + 1] = domains.lengths[head]
    charge(domains.meter, Activity.SCALAR_STEP, STEPS_PER_MODE * (high - low))


@inline
def _report(clocks: Clocks, machine: int, low: int, high: int) -> None:
    members, wanted = clocks.tasks.members, clocks.machines.wanted
    for place in range(low, high):
        head = members.heads[members.firsts[machine] + place]
        if wanted[2 * place] > clocks.edges[2 * place]:
            conclude(clocks.conclusions, head, last_moment(clocks.time, machine, wanted[2 * place]))
        if wanted[2 * place + 1] > clocks.edges[2 * place + 1]:
            end = first_moment(clocks.time, machine, clocks.machines.lanes.horizon - wanted[2 * place + 1])
            conclude(clocks.conclusions, head + 1, clocks.tasks.domains.horizon - end)


@kernel
def filter_on_clock(clocks: Clocks) -> bool:
    """For `members.machine`, whose present modes fit in real time. False if it is overloaded."""
    members, machine = clocks.tasks.members, clocks.tasks.members.machine
    present, live = members.counts[2 * machine], members.counts[2 * machine + 1]
    if clocks.time.firsts[machine] == clocks.time.lasts[machine]:
        return True
    _gather(clocks, machine, 0, present)
    if not filter_machine(clocks.machines, clocks.edges, clocks.lengths, 2 * present):
        return False
    _report(clocks, machine, 0, present)
    has_options = present < live and clocks.optional.level != UNFILTERED
    if has_options and clocks.conclusions.count == 0 and 2 * present <= clocks.machines.most_on_lanes:
        _gather(clocks, machine, present, live)
        filter_optional(clocks.optional, clocks.edges, clocks.lengths, 2 * present, 2 * live)
        _report(clocks, machine, present, live)
    return True
