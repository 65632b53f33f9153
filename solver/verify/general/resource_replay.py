"""Untrusted: filters shared resources as `general.resources` does, and gives the steps.

A step that moves a task's core moves each of its live modes at least as far, so the classic hints serve for the cores.
"""

from solver.general.resources import Resources, fit_cores, fit_options, report_cores, update_cores
from solver.native.jit import inline, kernel
from solver.native.records import Record
from solver.propagation.dense import ENERGY
from solver.propagation.domains import FAILED
from solver.verify.assumptions import PAIR, TIMETABLE
from solver.verify.dense_replay import DenseReplay, explain_energy
from solver.verify.hints import Hints, emit
from solver.verify.resource_hints import blocked, explain_fit, explain_overload, partner, search_windows


class ResourceReplay(Record):
    resources: Resources
    cores: DenseReplay  # its hints are on the cores, and add to the steps of the next field
    hints: Hints


@inline
def _copy_demands(hints: Hints, resources: Resources) -> None:
    """A core's demands rise as its task loses options."""
    demands, span = resources.cores.table.demands, resources.cores.domains.span
    for resource in range(hints.resources if resources.flexible else 0):
        for use in range(hints.first_user[resource], hints.first_user[resource + 1]):
            hints.user_demands[use] = demands[resource * span + 2 * hints.users[use]]
    for core in range(resources.flexible):
        for use in range(hints.first_use[core], hints.first_use[core + 1]):
            hints.use_demands[use] = demands[hints.uses[use] * span + 2 * core]


@inline
def _explain_cores(hints: Hints, resources: Resources) -> None:
    domains, wanted = resources.cores.domains, resources.cores.relations.wanted
    for edge in range(2 * domains.tasks):
        if wanted[edge] > domains.edges[edge]:
            resource, last = partner(hints, edge, wanted[edge])[0], domains.edges[edge] + domains.lengths[edge] - 1
            if resource >= 0:
                emit(hints, PAIR, edge, hints.resource_numbers[resource], last, wanted[edge])
            else:
                explain_fit(hints, edge, wanted[edge])


@inline
def _explain_option(hints: Hints, resources: Resources, edge: int, value: int) -> None:
    """The timetable has moved an edge of its window up to `value`."""
    domains, place = resources.tasks.domains, edge - resources.tasks.domains.span
    core, start, before = resources.core_heads[place] + (edge & 1), domains.edges[edge], -1
    while before < start < value:
        before = start
        for resource in range(hints.resources):
            room = hints.capacities[resource] - resources.demands[resource * domains.shadow + place]
            if start < value and room < hints.capacities[resource]:
                time, later = blocked(hints, resource, core, start, start + domains.lengths[edge], room)
                if time >= 0:
                    emit(hints, TIMETABLE, core, hints.resource_numbers[resource], time, later)
                    start = later


@inline
def _filter_by_energy(replay: ResourceReplay) -> bool:
    """A thorough propagation tries every window that a search may have seen."""
    cores, hints = replay.resources.cores, replay.cores.hints
    if replay.hints.domains.thorough:
        feasible = search_windows(hints) != FAILED
        for edge in range(2 * cores.domains.tasks):
            cores.relations.wanted[edge] = min(hints.wanted[edge], cores.domains.horizon + 1)
        return feasible
    for edge in range(2 * cores.domains.tasks):
        replay.cores.explained[edge] = cores.domains.edges[edge]
    return cores.level < ENERGY or explain_energy(replay.cores)


@inline
def _filter(replay: ResourceReplay) -> bool:
    resources, hints, conclusions = replay.resources, replay.cores.hints, replay.resources.conclusions
    if not fit_cores(resources):
        for resource in range(hints.resources):
            if explain_overload(hints, resource):
                break
        return False
    report_cores(resources)
    if conclusions.count:
        _explain_cores(hints, resources)
        return True
    if resources.flexible:
        if replay.hints.domains.thorough:
            resources.changed_from, resources.changed_to = 0, hints.domains.horizon
        fit_options(resources)
        for number in range(conclusions.count):
            _explain_option(hints, resources, conclusions.edges[number], conclusions.values[number])
    if conclusions.count == 0:
        if not _filter_by_energy(replay):
            return False
        report_cores(resources)
    return True


@kernel
def replay_resources(replay: ResourceReplay) -> bool:
    update_cores(replay.resources)
    _copy_demands(replay.cores.hints, replay.resources)
    replay.cores.hints.count = replay.hints.count
    feasible = _filter(replay)
    replay.hints.count = replay.cores.hints.count
    return feasible
