"""The general network. Links and options are kept at their fixpoint, and the dearer rules run one at a time."""

from solver.general.changeovers import NO_TABLE, Changeovers, filter_changeovers
from solver.general.conclusions import Conclusions
from solver.general.cycles import Cycles, has_positive_cycle
from solver.general.loads import Loads, filter_loads
from solver.general.members import Members
from solver.general.optional_lanes import UNFILTERED, OptionalLanes, filter_optional
from solver.general.setups import NO_SETUPS, Setups, filter_setups
from solver.general.tasks import Tasks, follow_moves, impose, is_live, raise_edge, show_options
from solver.native.jit import inline, kernel
from solver.native.lanes import bits, count_bits, load, low_bits, lowest_bit, width
from solver.native.memory import call, skip
from solver.native.records import Fixed, Int32s, Record, Times
from solver.propagation.agenda import add, clear
from solver.propagation.backoff import is_due, report
from solver.propagation.domains import EVERYTHING, FAILED, PATIENCE, PUSHED, QUIET, Domains
from solver.propagation.machines import Machines, filter_machine
from solver.propagation.urgency import dismiss_all, is_waiting, note_outcome, take_most_urgent, wake
from solver.work import Activity, charge

MOVES_PER_TASK = 16  # more than links without a positive cycle usually need


class General(Record):
    domains: Domains
    conclusions: Conclusions
    tasks: Tasks
    order: Int32s  # of the tasks, along their precedences
    cycles: Cycles
    machine_count: Fixed
    members: Members
    edges: Times  # of the machine at hand, by place
    machines: Machines
    optional: OptionalLanes
    setups: Setups
    changeovers: Changeovers
    loads: Loads
    # These rules are compiled apart, because many instances do without them.
    resources_code: Fixed = 0
    resources_address: Fixed = 0
    resources: Record
    holds_code: Fixed = 0
    holds_address: Fixed = 0
    holds: Record
    clocks_code: Fixed = 0
    clocks_address: Fixed = 0
    clocks: Record
    budget_code: Fixed = 0
    budget_address: Fixed = 0
    budget: Record
    stages_code: Fixed = 0
    stages_address: Fixed = 0
    stages: Record


@inline
def gather(network: General, machine: int, low: int, high: int) -> int:
    """Fill `edges` for a machine's places from `low` to `high`, and return their load."""
    members, edges, first, total = network.members, network.domains.edges, network.members.firsts[machine], 0
    for place in range(low, high):
        head, own = members.heads[first + place], 2 * (first + place)
        network.edges[2 * place] = edges[head] + members.shifts[own]
        network.edges[2 * place + 1] = edges[head + 1] + members.shifts[own + 1]
        total += members.lengths[own]
    charge(network.domains.meter, Activity.GATHERED_EDGE, 2 * (high - low))
    return total


@inline
def push_wanted(network: General, machine: int, low: int, high: int) -> int:
    """For a machine's edges from `low` to `high`."""
    members, wanted, first, outcome = network.members, network.machines.wanted, network.members.firsts[machine], QUIET
    for at in range(low, high, width(wanted)):
        raised = bits(load(wanted, at) > load(network.edges, at)) & low_bits(high - at)
        charge(network.domains.meter, Activity.PUSH, count_bits(raised))
        while raised:
            own = at + lowest_bit(raised)
            raised &= raised - 1
            edge = members.heads[first + (own >> 1)] + (own & 1)
            if not raise_edge(network.tasks, edge, wanted[own] - members.shifts[2 * first + own]):
                return FAILED
            outcome = PUSHED
    return outcome


@kernel
def apply_conclusions(network: General) -> int:
    conclusions = network.conclusions
    count, conclusions.count = conclusions.count, 0
    charge(network.domains.meter, Activity.PUSHED_EDGE, count)
    for number in range(count):
        if not raise_edge(network.tasks, conclusions.edges[number], conclusions.values[number]):
            return FAILED
    return PUSHED if count else QUIET


@inline
def _run_in_real_time(network: General, machine: int) -> int:
    """A push wakes the machine again, so the options wait until the present modes are at rest."""
    members, machines = network.members, network.machines
    present, live = members.counts[2 * machine], members.counts[2 * machine + 1]
    if network.setups.kinds[machine] != NO_SETUPS:
        filter_setups(network.setups, machine)
        if network.conclusions.count:
            return apply_conclusions(network)
    lengths = skip(members.lengths, 2 * members.firsts[machine])
    if gather(network, machine, 0, present) > machines.lanes.horizon:
        return FAILED
    if not filter_machine(machines, network.edges, lengths, 2 * present):
        return FAILED
    outcome = push_wanted(network, machine, 0, 2 * present)
    changeovers = network.changeovers
    if outcome == QUIET and changeovers.tables[2 * machine] != NO_TABLE and is_due(changeovers.backoff, machine):
        outcome = apply_conclusions(network) if filter_changeovers(changeovers, machine) else FAILED
        report(changeovers.backoff, machine, outcome != QUIET)
    if outcome != QUIET or present == live or network.optional.level == UNFILTERED:
        return outcome
    if 2 * present > machines.most_on_lanes:
        return QUIET
    gather(network, machine, present, live)
    filter_optional(network.optional, network.edges, lengths, 2 * present, 2 * live)
    return push_wanted(network, machine, 2 * present, 2 * live)


@inline
def _run_machine(network: General, machine: int) -> int:
    network.members.machine = machine
    if network.members.counts[2 * machine] == 0:
        return QUIET
    if network.holds_code:
        call(network.holds_code, network.holds_address)
    outcome = _run_in_real_time(network, machine)
    if outcome == QUIET and network.clocks_code:
        return apply_conclusions(network) if call(network.clocks_code, network.clocks_address) else FAILED
    return outcome


@kernel
def _wake_all(network: General) -> bool:
    domains, tasks = network.domains, network.tasks
    charge(domains.meter, Activity.SCALAR_STEP, 4 * domains.tasks)
    for edge in range(2 * domains.tasks):
        if not (is_live(domains, edge) and impose(tasks, edge, domains.edges[edge])):
            return False
    for place in range(tasks.count):
        add(tasks.moved, 2 * network.order[place])
        add(tasks.moved, 2 * network.order[tasks.count - 1 - place] + 1)
        if tasks.live[place]:
            add(tasks.narrowed, place)
    for item in range(2 * tasks.count, 2 * (tasks.count + tasks.jobs)):
        add(tasks.moved, item)
    for machine in range(network.machine_count):
        wake(network.members.urgency, machine, 0.0)
    network.loads.is_due = 1
    return True


@inline
def begin(network: General) -> bool:
    domains = network.domains
    return _wake_all(network) if domains.edge == EVERYTHING else impose(network.tasks, domains.edge, domains.value)


@inline
def end(network: General, feasible: bool) -> None:
    clear(network.tasks.moved)
    clear(network.tasks.narrowed)
    dismiss_all(network.members.urgency)
    if feasible:
        show_options(network.domains)


@inline
def _run_a_rule(network: General) -> int:
    """QUIET only if none has anything left to conclude."""
    urgency = network.members.urgency
    if network.budget_code:
        if not call(network.budget_code, network.budget_address):
            return FAILED
        if network.conclusions.count:
            return apply_conclusions(network)
    while is_waiting(urgency):
        machine = take_most_urgent(urgency)
        outcome = _run_machine(network, machine)
        note_outcome(urgency, machine, outcome != FAILED)
        if outcome != QUIET:
            return outcome
    if network.loads.size and not filter_loads(network.loads):
        return FAILED
    if network.resources_code and network.conclusions.count == 0:  # noqa: SIM102
        if not call(network.resources_code, network.resources_address):
            return FAILED
    if network.stages_code and network.conclusions.count == 0 and not call(network.stages_code, network.stages_address):
        return FAILED
    return apply_conclusions(network)


@kernel
def propagate(network: General) -> bool:
    domains, moved = network.domains, network.tasks.moved
    give_up, most = domains.meter.ticks + PATIENCE, MOVES_PER_TASK * network.tasks.count
    outcome = PUSHED if begin(network) else FAILED
    while outcome == PUSHED:
        if not follow_moves(network.tasks, most):
            outcome = FAILED
        elif domains.meter.ticks > give_up and not domains.thorough:
            break
        elif moved.front < moved.back:
            outcome, most = FAILED if has_positive_cycle(network.cycles) else PUSHED, min(2 * most, 1 << 22)
        else:
            outcome = _run_a_rule(network)
    end(network, outcome != FAILED)
    return outcome != FAILED
