"""Untrusted: propagates as `general.network` does, and gives the steps. Links need none: the checker follows them."""

from solver.general.changeovers import NO_TABLE, filter_changeovers
from solver.general.cycles import has_positive_cycle
from solver.general.loads import Loads, filter_loads, slack_of
from solver.general.network import MOVES_PER_TASK, General, apply_conclusions, begin, end, gather, push_wanted
from solver.general.optional_lanes import filter_optional
from solver.general.setups import NO_SETUPS, filter_setups
from solver.general.tasks import follow_moves
from solver.native.jit import inline, kernel
from solver.native.lanes import store, width
from solver.native.memory import call, skip
from solver.native.records import Fixed, Int32s, Int64s, Record
from solver.propagation.domains import FAILED, PUSHED, QUIET
from solver.propagation.groups import Groups
from solver.propagation.machines import filter_machine
from solver.propagation.urgency import is_waiting, note_outcome, take_most_urgent
from solver.verify.assumptions import ENERGY, LOAD
from solver.verify.general.setup_hints import explain_changeovers, explain_setups
from solver.verify.hints import Hints, emit_as_given
from solver.verify.machine_hints import explain_machine, explain_options


class GeneralReplay(Record):
    network: General
    hints: Hints
    machine_numbers: Int64s  # [machine]: for the checker
    group: Groups  # the machine at hand, on the network's own `edges` and `machines`
    slacks: Int32s  # [sum]
    is_named: Int32s  # [sum]: 1 once it has a step
    resources_code: Fixed = 0
    resources_address: Fixed = 0
    resources: Record


@inline
def _gather(replay: GeneralReplay, machine: int, low: int, high: int) -> int:
    network, first = replay.network, replay.network.members.firsts[machine]
    for edge in range(2 * low, 2 * high):
        replay.group.members[edge] = network.tasks.items[network.members.heads[first + (edge >> 1)]] + (edge & 1)
        replay.group.lengths[edge] = network.members.lengths[2 * first + edge]
    return gather(network, machine, low, high)


@inline
def _run_machine(replay: GeneralReplay, machine: int) -> int:
    network, hints, number = replay.network, replay.hints, replay.machine_numbers[machine]
    members, padded_horizon = network.members, network.machines.lanes.horizon
    present, live = members.counts[2 * machine], members.counts[2 * machine + 1]
    if present == 0:
        return QUIET
    if network.setups.kinds[machine] != NO_SETUPS:
        filter_setups(network.setups, machine)
        if network.conclusions.count:
            explain_setups(hints, network.setups, machine, number)
            return apply_conclusions(network)
    lengths, replay.group.starts[1] = skip(members.lengths, 2 * members.firsts[machine]), 2 * present
    if _gather(replay, machine, 0, present) > padded_horizon:
        pad = (padded_horizon - network.domains.horizon) >> 1
        emit_as_given(hints, ENERGY, 0, number, -pad, padded_horizon - pad)
        return FAILED
    feasible = filter_machine(network.machines, network.edges, lengths, 2 * present)
    explain_machine(hints, replay.group, 0, number, feasible)
    outcome = push_wanted(network, machine, 0, 2 * present) if feasible else FAILED
    if outcome == QUIET and network.changeovers.tables[2 * machine] != NO_TABLE:
        feasible = filter_changeovers(network.changeovers, machine)
        if network.conclusions.count or not feasible:
            explain_changeovers(hints, network.changeovers, network.tasks, machine, number, feasible)
        outcome = apply_conclusions(network) if feasible else FAILED
    if outcome != QUIET or present == live:
        return outcome
    _gather(replay, machine, present, live)
    filter_optional(network.optional, network.edges, lengths, 2 * present, 2 * live)
    explain_options(hints, replay.group, number, 2 * present, 2 * live)
    return push_wanted(network, machine, 2 * present, 2 * live)


@inline
def _cost(loads: Loads, head: int, number: int) -> int:
    return loads.costs[((head - loads.tasks.domains.span) >> 1) * loads.size + number]


@inline
def _sum_against(replay: GeneralReplay, head: int) -> int:
    """The first that rules out an option."""
    loads, tasks = replay.network.loads, replay.network.tasks
    task = tasks.items[head] >> 1
    for number in range(loads.size):
        if replay.slacks[number] < loads.regrets[number]:
            for place in range(tasks.first_option[task], tasks.first_option[task] + tasks.live[task]):
                if _cost(loads, head, number) - _cost(loads, tasks.options[place], number) > replay.slacks[number]:
                    return number
    return 0


@kernel
def _explain_loads(replay: GeneralReplay) -> None:
    loads, conclusions = replay.network.loads, replay.network.conclusions
    for at in range(0, loads.size, width(replay.slacks)):
        store(replay.slacks, at, slack_of(loads, at))
        store(replay.is_named, at, 0)
    for number in range(loads.size):
        if replay.slacks[number] < 0:
            emit_as_given(replay.hints, LOAD, 0, number, 0, 0)
            return
    for place in range(conclusions.count):
        number = _sum_against(replay, conclusions.edges[place] - 1)
        if not replay.is_named[number]:
            replay.is_named[number] = 1
            emit_as_given(replay.hints, LOAD, 0, number, 0, 0)


@inline
def _run_a_rule(replay: GeneralReplay) -> int:
    network, urgency = replay.network, replay.network.members.urgency
    while is_waiting(urgency):
        machine = take_most_urgent(urgency)
        outcome = _run_machine(replay, machine)
        note_outcome(urgency, machine, outcome != FAILED)
        if outcome != QUIET:
            return outcome
    feasible = network.loads.size == 0 or filter_loads(network.loads)
    if network.conclusions.count or not feasible:
        _explain_loads(replay)
    elif replay.resources_code:
        feasible = call(replay.resources_code, replay.resources_address) != 0
    return apply_conclusions(network) if feasible else FAILED


@kernel
def propagate(replay: GeneralReplay) -> bool:
    network, moved = replay.network, replay.network.tasks.moved
    outcome, most = PUSHED if begin(network) else FAILED, MOVES_PER_TASK * network.tasks.count
    while outcome == PUSHED:
        if not follow_moves(network.tasks, most):
            outcome = FAILED
        elif moved.front < moved.back:
            outcome, most = FAILED if has_positive_cycle(network.cycles) else PUSHED, min(2 * most, 1 << 22)
        else:
            outcome = _run_a_rule(replay)
    end(network, outcome != FAILED)
    return outcome != FAILED
