"""Filters a set of tasks that run one at a time, on lanes or on a tree according to its size."""

from solver.native.hooks import attach
from solver.native.jit import inline, kernel
from solver.native.lanes import highest_bit
from solver.native.memory import call
from solver.native.records import Fixed, Record, Times, lane_count, zeros
from solver.propagation.domains import Domains
from solver.propagation.machine_lanes import MachineLanes, build_machine_lanes, filter_on_lanes
from solver.propagation.machine_tree import MachineTree, build_machine_tree, filter_on_tree
from solver.work import Activity, Meter, charge

LANE_VECTOR_LIMIT = 96  # lanes cost k * k / width, and lose to the tree at about this many vectors


class TreeCall(Record):
    """The tree is compiled apart from the networks, because few instances need it."""

    machine: MachineTree
    edges: Times
    lengths: Times
    size: int = 0


class Machines(Record):
    meter: Meter
    wanted: Times  # [edge of the machine]: the result
    lanes: MachineLanes
    most_on_lanes: Fixed
    tree_code: Fixed = 0
    tree_address: Fixed = 0
    tree: TreeCall


def build_machines(domains: Domains, level: int, most_tasks: int, horizon: int) -> Machines:
    time = domains.edges.dtype
    wanted = zeros(2 * most_tasks, time)
    most_on_lanes = LANE_VECTOR_LIMIT * lane_count(time)
    lanes = build_machine_lanes(domains.meter, level, horizon, wanted, min(2 * most_tasks, most_on_lanes))
    machines = Machines(meter=domains.meter, wanted=wanted, lanes=lanes, most_on_lanes=most_on_lanes)  # type: ignore[call-arg]
    if 2 * most_tasks > most_on_lanes:
        tree = build_machine_tree(level, horizon, wanted, most_tasks)
        arguments = TreeCall(machine=tree, edges=zeros(len(wanted), time), lengths=zeros(len(wanted), time))
        attach(machines, "tree", _run_tree, arguments, time)
    return machines


@kernel
def _run_tree(arguments: TreeCall) -> bool:
    return filter_on_tree(arguments.machine, arguments.edges, arguments.lengths, arguments.size)


@inline
def filter_machine(machines: Machines, edges: Times, lengths: Times, size: int) -> bool:
    """Fill `wanted` for the first `size` edges. False if the machine is overloaded."""
    if size <= machines.most_on_lanes:
        return filter_on_lanes(machines.lanes, edges, lengths, size)
    charge(machines.meter, Activity.TREE_STEP, size * highest_bit(size))
    arguments = machines.tree
    arguments.size = size
    for edge in range(size):
        arguments.edges[edge], arguments.lengths[edge] = edges[edge], lengths[edge]
    return call(machines.tree_code, machines.tree_address) != 0
