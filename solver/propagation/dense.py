"""The network for projects small enough for a table over all pairs of tasks, and one profile of all resources."""

import numpy as np
from numpy.typing import DTypeLike

from solver.model import Model
from solver.native.jit import inline, kernel
from solver.native.lanes import EVEN_BITS, bits, count_bits, load, lowest_bit, paired, store, swapped, width
from solver.native.memory import skip
from solver.native.records import Fixed, Record, Times, zeros
from solver.params import Params
from solver.propagation.backoff import Backoff, build_backoff, is_due, report
from solver.propagation.cliques import heavy_cliques
from solver.propagation.domains import EVERYTHING, FAILED, PUSHED, QUIET, Domains, build_domains, highest, task_bits
from solver.propagation.energy import filter_by_energy
from solver.propagation.groups import Groups, build_groups, conclusion, filter_group, size_of
from solver.propagation.profile import first_fit, occupy
from solver.propagation.relations import Relations, build_relations, order_conflicts, raise_task
from solver.propagation.steps import clear_times
from solver.propagation.timetable import Timetable, build_timetable, clear_profile, has_steps, profile_size
from solver.propagation.windows import Energy, build_energy
from solver.work import Activity, charge

TIMETABLE, DISJUNCTIVE, ENERGY = 1, 2, 3
LONGEST_CLIQUE_PAUSE = 32
WIDE_ENERGY = 2_000_000_000  # the most that a capacity times the horizon may be, with 32-bit times


class Dense(Record):
    domains: Domains
    level: Fixed
    seen: Times  # [edge]: as the rules last saw it
    relations: Relations
    table: Timetable
    energy: Energy
    clique_count: Fixed
    cliques: Groups
    clique_backoff: Backoff


def build_dense(model: Model, horizon: int, time: DTypeLike, params: Params) -> Dense:
    level = params.cumul_propagation_level
    cliques = heavy_cliques(model, params.clique_count) if level >= DISJUNCTIVE and params.clique_count else []
    profile = profile_size(model, horizon, time)
    domains = build_domains(model.durations, model.margins, horizon, time, profile)
    relations = build_relations(model, domains, level >= DISJUNCTIVE)
    table = build_timetable(model, domains)
    return Dense(
        domains=domains,
        level=level,
        seen=zeros(domains.span, time),
        relations=relations,
        table=table,
        energy=build_energy(table, relations.wanted, params.energy_backoff),
        clique_count=len(cliques),
        cliques=build_groups(
            domains,
            np.cumsum([0, *map(len, cliques)]),
            np.array([task for clique in cliques for task in clique], np.int64),
        ),
        clique_backoff=build_backoff(len(cliques), LONGEST_CLIQUE_PAUSE),
    )


@inline
def _grow_part(network: Dense, head: int) -> bool:
    """Bring a task's compulsory part from what it was when its edges were seen. False if that overloads."""
    domains, table, length = network.domains, network.table, network.domains.lengths[head]
    start, end = highest(domains, head), domains.edges[head] + length
    old_start, old_end = domains.horizon - length - network.seen[head + 1], network.seen[head] + length
    table.changed_from = min(table.changed_from, old_end if start == old_start and old_end > start else start)
    table.changed_to = max(table.changed_to, old_start if end == old_end and old_start < end else end)
    return occupy(table, head, start, end, old_start, old_end)


@inline
def absorb_changes(network: Dense) -> bool:
    """Bring the profile and the disjunctions up to date with the tasks that moved."""
    domains, table = network.domains, network.table
    table.changed_from, table.changed_to = domains.horizon, 0
    for at in range(0, domains.span, width(domains.edges)):
        edges, lengths = load(domains.edges, at), load(domains.lengths, at)
        slack = domains.horizon - lengths - edges - swapped(edges)
        if bits(slack < 0):
            return False
        moved = task_bits(edges != load(network.seen, at))
        grown = moved & bits((slack < lengths) & (load(table.using, at) != 0))
        while grown:
            if not _grow_part(network, at + lowest_bit(grown)):
                return False
            grown &= grown - 1
        moved &= bits(load(network.relations.conflicted, at) != 0)
        while moved:
            order_conflicts(network.relations, at + lowest_bit(moved))
            moved &= moved - 1
    return True


@inline
def _fit_side(network: Dense, at: int, edges: int, side: int) -> None:
    """Past a task's own compulsory part, `occupy` is the judge."""
    wanted, table, domains = network.relations.wanted, network.table, network.table.domains
    while edges:
        edge = at + lowest_bit(edges)
        edges &= edges - 1
        demands, start, length = skip(table.demands, edge - side), domains.edges[edge], domains.lengths[edge]
        start = first_fit(table, demands, domains.span, start, length, highest(domains, edge), side)
        if start > wanted[edge]:
            wanted[edge] = start


@inline
def fit_tasks(network: Dense) -> None:
    """Fit the edges that moved, and those under which the profile did."""
    domains, table = network.domains, network.table
    changed_from = paired(domains.edges, table.changed_from, domains.horizon - table.changed_to)
    changed_to = domains.horizon - swapped(changed_from)
    for at in range(0, domains.span, width(domains.edges)):
        edges, lengths = load(domains.edges, at), load(domains.lengths, at)
        latest = domains.horizon - lengths - swapped(edges)
        touched = (edges < changed_to) & (min(edges + lengths, latest) > changed_from)
        due = bits((touched | (edges != load(network.seen, at))) & (edges < latest) & (load(table.using, at) != 0))
        store(network.seen, at, edges)
        charge(domains.meter, Activity.FIT_VECTOR, count_bits(due) * (table.resources + 2))
        _fit_side(network, at, due & EVEN_BITS, 0)
        _fit_side(network, at, due & ~EVEN_BITS, 1)


@inline
def apply_wanted(network: Dense) -> bool:
    """True if anything moved."""
    domains, moved = network.domains, False
    for at in range(0, domains.span, width(domains.edges)):
        raised = task_bits(load(network.relations.wanted, at) > load(domains.edges, at))
        while raised:
            raise_task(network.relations, at + lowest_bit(raised))
            raised &= raised - 1
            moved = True
    return moved


@inline
def _filter_cliques(network: Dense) -> int:
    cliques, outcome = network.cliques, QUIET
    for clique in range(network.clique_count):
        if outcome == QUIET and is_due(network.clique_backoff, clique):
            outcome = QUIET if filter_group(cliques, clique) else FAILED
            for place in range(0 if outcome == FAILED else size_of(cliques, clique)):
                edge, value = conclusion(cliques, clique, place)
                if value > network.domains.edges[edge]:
                    network.relations.wanted[edge], outcome = value, PUSHED
            report(network.clique_backoff, clique, outcome != QUIET)
    return outcome


@kernel
def _wake_all(network: Dense) -> None:
    domains = network.domains
    for head in range(0, 2 * domains.tasks, 2):
        raise_task(network.relations, head)
        network.seen[head] = network.seen[head + 1] = -domains.lengths[head] - 1  # so it had no compulsory part
    clear_profile(network.table)
    if has_steps(network.table):
        clear_times(network.table)


@inline
def begin(network: Dense) -> None:
    domains, wanted = network.domains, network.relations.wanted
    for at in range(0, domains.span, width(wanted)):
        store(network.seen, at, load(domains.edges, at))
        store(wanted, at, load(domains.edges, at))
    if domains.edge == EVERYTHING:
        _wake_all(network)
    else:
        wanted[domains.edge] = max(wanted[domains.edge], domains.value)
        raise_task(network.relations, domains.edge & ~1)


@kernel
def propagate(network: Dense) -> bool:
    domains = network.domains
    begin(network)
    while True:
        charge(domains.meter, Activity.ROUND, 1)
        charge(domains.meter, Activity.STATE_VECTOR, 6 * domains.span // width(domains.edges))
        if not absorb_changes(network):
            return False
        fit_tasks(network)
        if apply_wanted(network):
            continue
        outcome = _filter_cliques(network)
        if outcome == QUIET and network.level >= ENERGY:
            outcome = filter_by_energy(network.energy)
        if outcome != PUSHED:
            return outcome == QUIET
        apply_wanted(network)
