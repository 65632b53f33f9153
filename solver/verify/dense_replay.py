"""Untrusted: propagates as `propagation.dense` does, but with no rule ever sitting out, and gives the steps."""

from solver.native.jit import inline, kernel
from solver.native.lanes import bits, filled, lane, load, lowest_bit, pair, store, where, width
from solver.native.records import Int64s, Record, Times
from solver.propagation.dense import Dense, absorb_changes, apply_wanted, begin, fit_tasks
from solver.propagation.domains import FAILED, QUIET, highest
from solver.propagation.energy import filter_block, windows_of
from solver.propagation.groups import conclusion, filter_group, size_of
from solver.propagation.timetable import has_steps
from solver.propagation.windows import EDGE, HEAD, ROW, reorder, sort_by_head, sort_by_steps, sum_steps, sum_supply
from solver.verify.assumptions import ENERGY
from solver.verify.hints import Hints, emit
from solver.verify.machine_hints import explain_machine
from solver.verify.resource_hints import explain_fit, explain_overload, explain_pair


class DenseReplay(Record):
    network: Dense
    hints: Hints
    clique_numbers: Int64s  # [clique]: for the checker
    explained: Times  # [edge]: up to this value


@kernel
def _explain_wanted(replay: DenseReplay, by_pairs: bool) -> None:
    domains, wanted = replay.network.domains, replay.network.relations.wanted
    for at in range(0, domains.span, width(wanted)):
        known = max(load(domains.edges, at), filled(wanted, 0) if by_pairs else load(replay.explained, at))
        raised = bits(load(wanted, at) > known)
        store(replay.explained, at, max(known, load(wanted, at)))
        while raised:
            edge = at + lowest_bit(raised)
            raised &= raised - 1
            if by_pairs:
                explain_pair(replay.hints, edge, wanted[edge])
            else:
                explain_fit(replay.hints, edge, wanted[edge])


@inline
def _filter_cliques(replay: DenseReplay) -> bool:
    cliques, wanted = replay.network.cliques, replay.network.relations.wanted
    for clique in range(replay.network.clique_count):
        feasible = filter_group(cliques, clique)
        explain_machine(replay.hints, cliques, clique, replay.clique_numbers[clique], feasible)
        if not feasible:
            return False
        for place in range(size_of(cliques, clique)):
            edge, value = conclusion(cliques, clique, place)
            wanted[edge] = max(wanted[edge], value)
    return True


@kernel
def _explain_block(replay: DenseReplay, resource: int, block: int, has_failed: bool) -> None:
    """From the slacks that `filter_block` has left."""
    energy, domains, number = replay.network.energy, replay.network.domains, replay.hints.resource_numbers[resource]
    count, ends, slack = windows_of(energy, block)
    begins = filled(slack, 0)
    for place in range(count):
        edge, own = energy.by_head[place * ROW + EDGE], load(energy.slacks, place * width(slack))
        begins, slack = where(own < slack, pair(energy.by_head, place * ROW + HEAD), begins), min(own, slack)
        if has_failed and bits(own < 0):
            emit(replay.hints, ENERGY, edge, number, domains.edges[edge], lane(ends, lowest_bit(bits(own < 0))))
            return
        if energy.wanted[edge] > replay.explained[edge]:
            replay.explained[edge] = energy.wanted[edge]
            demand = energy.table.demands[resource * domains.span + edge]
            for at in range(width(slack)):
                end = lane(ends, at)
                if end - max(end - highest(domains, edge), 0) - lane(slack, at) // demand == energy.wanted[edge]:
                    emit(replay.hints, ENERGY, edge, number, lane(begins, at), end)


@kernel
def explain_energy(replay: DenseReplay) -> bool:
    energy, table = replay.network.energy, replay.network.table
    if has_steps(table):
        reorder(energy)
    for side in range(2):
        sort_by_steps(energy, side) if has_steps(table) else sort_by_head(energy, side)
        for resource in range(table.resources):
            sum_steps(energy, resource, side) if has_steps(table) else sum_supply(energy, resource, side)
            for block in range(energy.blocks):
                found = filter_block(energy, resource, block)
                if found != QUIET:
                    _explain_block(replay, resource, block, found == FAILED)
                if found == FAILED:
                    return False
    return True


@kernel
def propagate(replay: DenseReplay) -> bool:
    network = replay.network
    begin(network)
    while True:
        if not absorb_changes(network):
            for resource in range(replay.hints.resources):
                if explain_overload(replay.hints, resource):
                    break
            return False
        _explain_wanted(replay, True)
        fit_tasks(network)
        _explain_wanted(replay, False)
        if apply_wanted(network):
            continue
        if not _filter_cliques(replay):
            return False
        if apply_wanted(network):
            continue
        if not explain_energy(replay):
            return False
        if not apply_wanted(network):
            return True
