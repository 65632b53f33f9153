"""The network for projects of any size: lists of arcs, and a rule for each resource over its own tasks."""

import numpy as np
from numpy.typing import DTypeLike

from solver.model import Ints, Model, group_starts, grouped
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.params import Params
from solver.propagation.agenda import build_agenda, clear, take
from solver.propagation.backoff import Backoff, build_backoff, is_due, report
from solver.propagation.cumulative import Cumulative, build_cumulative, build_profile, fit_tasks, push_by_energy
from solver.propagation.dense import DISJUNCTIVE, ENERGY
from solver.propagation.domains import EVERYTHING, PATIENCE, Domains, build_domains, highest
from solver.propagation.groups import Groups, build_groups, conclusion, filter_group, size_of
from solver.propagation.precedences import Precedences, mark_moved, pending_words, push_followers, raise_edge

MOST_TASKS_FOR_ENERGY = 256  # it is quadratic


class Sparse(Record):
    """Rule `r` is resource `r` as a cumulative. Rule `resources + r` is a machine: its tasks that cannot overlap."""

    domains: Domains
    level: Fixed
    resources: Fixed
    capacities: Int64s
    member_starts: Int64s  # [rule]
    members: Int64s
    demands: Int64s  # beside `members`
    arcs: Precedences
    cumulative: Cumulative
    backoff: Backoff
    machines: Groups


def exclusive_uses(model: Model) -> tuple[Ints, Ints]:
    """Which uses take over half their resource, and which resources have no other use."""
    _, resource, demand = model.usage.T
    exclusive = 2 * demand > model.capacities[resource]
    return exclusive, np.bincount(resource[~exclusive], minlength=model.resources) == 0


def _rule_members(model: Model, level: int) -> Ints:
    """Rows of (task, rule, demand), by task."""
    exclusive, is_machine = exclusive_uses(model)
    resource = model.usage[:, 1]
    several = np.bincount(resource[exclusive], minlength=model.resources) > 1
    on_machines = model.usage[exclusive & (is_machine | several & (level >= DISJUNCTIVE))[resource]]
    rows = np.concatenate([model.usage[~is_machine[resource]], on_machines + np.array([0, model.resources, 0])])
    return rows[np.argsort(rows[:, 0], kind="stable")]


def build_sparse(model: Model, horizon: int, time: DTypeLike, params: Params) -> Sparse:
    """The model's tasks must be numbered in topological order."""
    level = params.cumul_propagation_level
    domains = build_domains(model.durations, model.margins, horizon, time)
    task, rule, demand = np.ascontiguousarray(_rule_members(model, level).T)
    member_starts, members = grouped(rule, task, 2 * model.resources)
    pending = pending_words(model)
    return Sparse(
        domains=domains,
        level=level,
        resources=model.resources,
        capacities=model.capacities,
        member_starts=member_starts,
        members=members,
        demands=grouped(rule, demand, 2 * model.resources)[1],
        arcs=Precedences(
            domains=domains,
            follower_starts=model.followers[0],
            followers=model.followers[1],
            words=len(pending),
            pending=pending,
            agenda=build_agenda(2 * model.resources),
            rule_starts=group_starts(task, model.tasks),
            rules=rule,
        ),
        cumulative=build_cumulative(domains, int(np.diff(member_starts[: model.resources + 1]).max(initial=0))),
        backoff=build_backoff(2 * model.resources, params.energy_backoff),
        machines=build_groups(domains, member_starts[model.resources :], members),
    )


@inline
def _run_machine(network: Sparse, machine: int) -> bool:
    feasible = filter_group(network.machines, machine)
    for place in range(size_of(network.machines, machine)):
        edge, value = conclusion(network.machines, machine, place)
        feasible = feasible and raise_edge(network.arcs, edge, value)
    return feasible


@inline
def load_resource(network: Sparse, rule: int, side: int) -> None:
    domains, resource, first = network.domains, network.cumulative, network.member_starts[rule]
    resource.count, resource.capacity = network.member_starts[rule + 1] - first, network.capacities[rule]
    for task in range(resource.count):
        edge = 2 * network.members[first + task] + side
        resource.heads[task], resource.latest[task] = domains.edges[edge], highest(domains, edge)
        resource.lengths[task], resource.demands[task] = domains.lengths[edge], network.demands[first + task]


@kernel
def _run_cumulative(network: Sparse, rule: int, side: int) -> bool:
    resource, first = network.cumulative, network.member_starts[rule]
    load_resource(network, rule, side)
    if not build_profile(resource):
        return False
    fit_tasks(resource)
    feasible = True
    affordable = network.level >= ENERGY and resource.count <= MOST_TASKS_FOR_ENERGY
    if affordable and _is_quiet(resource) and is_due(network.backoff, 2 * rule + side):
        feasible = push_by_energy(resource)
        report(network.backoff, 2 * rule + side, not (feasible and _is_quiet(resource)))
    for task in range(resource.count):
        feasible = feasible and raise_edge(
            network.arcs, 2 * network.members[first + task] + side, resource.wanted[task]
        )
    return feasible


@inline
def _is_quiet(resource: Cumulative) -> bool:
    pushed = 0
    for task in range(resource.count):
        pushed += resource.wanted[task] > resource.heads[task]
    return pushed == 0


@inline
def begin(network: Sparse) -> bool:
    domains, arcs, feasible = network.domains, network.arcs, True
    if domains.edge == EVERYTHING:
        for edge in range(2 * domains.tasks):
            mark_moved(arcs, edge)
    else:
        feasible = raise_edge(arcs, domains.edge, domains.value)
    return push_followers(arcs) and feasible


@kernel
def propagate(network: Sparse) -> bool:
    domains, arcs, agenda = network.domains, network.arcs, network.arcs.agenda
    give_up = domains.meter.ticks + PATIENCE
    feasible = begin(network)
    while feasible and agenda.front < agenda.back and (domains.meter.ticks < give_up or domains.thorough):
        rule = take(agenda)
        if rule < network.resources:
            for side in range(2):
                feasible = feasible and _run_cumulative(network, rule, side)
        else:
            feasible = _run_machine(network, rule - network.resources)
        feasible &= push_followers(arcs)
    clear(agenda)
    return feasible
