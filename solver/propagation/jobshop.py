"""The job shop's network. Tasks are numbered machine by machine, so a machine's edges load straight into lanes."""

import numpy as np
from numpy.typing import DTypeLike

from solver.model import Ints, Model, group_starts, inverse
from solver.native.jit import inline, kernel
from solver.native.lanes import bits, count_bits, load, low_bits, lowest_bit, width
from solver.native.memory import skip
from solver.native.records import Fixed, Int32s, Record
from solver.propagation.domains import EVERYTHING, PATIENCE, Domains, build_domains, highest
from solver.propagation.machines import Machines, build_machines, filter_machine
from solver.propagation.urgency import (
    Urgency,
    build_urgency,
    dismiss_all,
    is_waiting,
    note_outcome,
    take_most_urgent,
    wake,
)
from solver.work import Activity, charge

NO_EDGE = -1


class JobShop(Record):
    domains: Domains
    machines: Machines
    urgency: Urgency
    machine_count: Fixed
    first_edges: Int32s  # [machine]
    machine_of: Int32s  # [edge]; `machine_count` for a task that needs none
    follower: Int32s  # [edge]: the next one along the job, in the edge's direction of time


def build_jobshop(model: Model, horizon: int, time: DTypeLike, level: int) -> tuple[JobShop, Ints]:
    """The network, and the model's task at each of its positions."""
    machine_of = np.full(model.tasks, model.resources)
    machine_of[model.usage[:, 0]] = model.usage[:, 1]
    tasks = np.argsort(machine_of, kind="stable")
    before, after = 2 * inverse(tasks)[model.precedences.T]
    follower = np.full(2 * model.tasks, NO_EDGE, np.int32)
    follower[before], follower[after + 1] = after, before + 1
    starts = group_starts(model.usage[:, 1], model.resources + 1)
    domains = build_domains(model.durations[tasks], model.margins[tasks], horizon, time)
    shop = JobShop(
        domains=domains,
        machines=build_machines(domains, level, int(np.diff(starts).max()), horizon),
        urgency=build_urgency(domains.meter, model.resources + 1),
        machine_count=model.resources,
        first_edges=(2 * starts).astype(np.int32),
        machine_of=machine_of[tasks].repeat(2).astype(np.int32),
        follower=follower,
    )
    return shop, tasks


@inline
def _push(shop: JobShop, edge: int, value: int) -> bool:
    """Raise an edge and those after it in its job."""
    domains = shop.domains
    while edge != NO_EDGE and value > domains.edges[edge]:
        if value > highest(domains, edge):
            return False
        wake(shop.urgency, shop.machine_of[edge], (value - domains.edges[edge]) * domains.lengths[edge])
        domains.edges[edge] = value
        charge(domains.meter, Activity.PUSHED_EDGE, 1)
        value += domains.lengths[edge]
        edge = shop.follower[edge]
    return True


@kernel
def _wake_all(shop: JobShop) -> bool:
    domains = shop.domains
    charge(domains.meter, Activity.SCALAR_STEP, 2 * domains.tasks)
    for first in range(2 * domains.tasks):
        edge, value = first if shop.follower[first ^ 1] == NO_EDGE else NO_EDGE, 0
        while edge != NO_EDGE:
            value = max(value, domains.edges[edge])
            if value > highest(domains, edge):
                return False
            domains.edges[edge] = value
            value += domains.lengths[edge]
            edge = shop.follower[edge]
    for machine in range(shop.machine_count):
        wake(shop.urgency, machine, 0.0)
    return True


@inline
def _run_machine(shop: JobShop, machine: int) -> bool:
    first = shop.first_edges[machine]
    size = shop.first_edges[machine + 1] - first
    edges, wanted = skip(shop.domains.edges, first), shop.machines.wanted
    if not filter_machine(shop.machines, edges, skip(shop.domains.lengths, first), size):
        return False
    for at in range(0, size, width(edges)):
        raised = bits(load(wanted, at) > load(edges, at)) & low_bits(size - at)
        charge(shop.domains.meter, Activity.PUSH, count_bits(raised))
        while raised:
            edge = at + lowest_bit(raised)
            raised &= raised - 1
            if not _push(shop, first + edge, wanted[edge]):
                return False
    return True


@kernel
def propagate(shop: JobShop) -> bool:
    domains, urgency = shop.domains, shop.urgency
    give_up = domains.meter.ticks + PATIENCE
    feasible = _wake_all(shop) if domains.edge == EVERYTHING else _push(shop, domains.edge, domains.value)
    while feasible and is_waiting(urgency) and (domains.meter.ticks < give_up or domains.thorough):
        machine = take_most_urgent(urgency)
        feasible = _run_machine(shop, machine)
        note_outcome(urgency, machine, feasible)
    dismiss_all(urgency)
    return feasible
