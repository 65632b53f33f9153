"""Untrusted: propagates as `propagation.sparse` does, and gives the steps. It serves job shops too."""

from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record
from solver.propagation.agenda import clear, take
from solver.propagation.cumulative import build_profile, fit_tasks
from solver.propagation.groups import conclusion, filter_group, size_of
from solver.propagation.precedences import push_followers, raise_edge
from solver.propagation.sparse import Sparse, begin, load_resource
from solver.verify.hints import Hints
from solver.verify.machine_hints import explain_machine
from solver.verify.resource_hints import explain_fit, explain_overload


class SparseReplay(Record):
    network: Sparse
    hints: Hints
    machine_numbers: Int64s  # [resource]: for the checker


@inline
def _run_machine(replay: SparseReplay, machine: int) -> bool:
    network = replay.network
    feasible = filter_group(network.machines, machine)
    explain_machine(replay.hints, network.machines, machine, replay.machine_numbers[machine], feasible)
    for place in range(size_of(network.machines, machine)):
        edge, value = conclusion(network.machines, machine, place)
        feasible = feasible and raise_edge(network.arcs, edge, value)
    return feasible


@inline
def _run_timetable(network: Sparse, hints: Hints, rule: int, side: int) -> bool:
    resource = network.cumulative
    load_resource(network, rule, side)
    if not build_profile(resource):
        explain_overload(hints, rule)
        return False
    fit_tasks(resource)
    for task in range(resource.count):
        edge = 2 * network.members[network.member_starts[rule] + task] + side
        if resource.wanted[task] > resource.heads[task]:
            explain_fit(hints, edge, resource.wanted[task])
            if not raise_edge(network.arcs, edge, resource.wanted[task]):
                return False
    return True


@kernel
def propagate(replay: SparseReplay) -> bool:
    network, hints = replay.network, replay.hints
    arcs, feasible = network.arcs, begin(network)
    while feasible and arcs.agenda.front < arcs.agenda.back:
        rule = take(arcs.agenda)
        if rule < network.resources:
            for side in range(2):
                feasible = feasible and _run_timetable(network, hints, rule, side)
        else:
            feasible = _run_machine(replay, rule - network.resources)
        feasible &= push_followers(arcs)
    clear(arcs.agenda)
    return feasible
