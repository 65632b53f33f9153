"""A flexible shop's schedule as a machine for each task and an order on each machine, with every task early.

*Before* and *after* follow an edge's own direction of time, so each step is written once for heads and for tails.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.general.model import GeneralModel, kept_with_model
from solver.model import Ints, group_starts, inverse
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.schedules.ordering import cycles_of
from solver.schedules.tables import Tables, links_between, margins_within, scarce_usage, setup_time, tables_of


class Shop(NamedTuple):
    machines: Ints  # [mode]: numbered from 1, with 0 for none
    quickest: Ints  # [mode]: its task's shortest one on the same machine
    options: Ints  # the modes that are their own quickest


class FlexibleOrders(Record):
    """After the tasks comes a node for each machine, which begins and ends its order, and whose edges reach 0.

    The node of machine 0 holds no order. It neighbours every task without a machine, and margins start from it.
    """

    tables: Tables
    tasks: Fixed
    has_setups: Fixed
    is_plain: Fixed  # no set-ups, and one arc to each edge
    machines: Int64s  # [mode]
    modes: Int64s  # [task]
    lengths: Int64s  # [edge]
    job_before: Int64s  # [edge]: its first arc
    job_lags: Int64s
    more_starts: Int64s  # [edge]: its other arcs
    more_before: Int64s
    more_lags: Int64s
    machine_before: Int64s  # [edge]
    gaps: Int64s  # [edge]: the set-up since then
    by_job: Int64s  # [edge]: the least that it can be, on any machine
    reaches: Int64s  # [edge]: its value plus its task's duration
    sequence: Int64s  # the tasks in a topological order of jobs and machines
    places: Int64s  # [task]: in that order
    is_delayed: Int64s  # [node]: scratch
    delayed: Int64s


def is_shop(model: GeneralModel) -> bool:
    """Does each mode need at most one machine and nothing else, and does each link wait for its first task to end?"""
    tables, (_, _, from_end, to_end, lag) = tables_of(model), links_between(model).T
    return bool(
        not len(tables.spend_resources)
        and model.is_machine[tables.use_resources].all()
        and np.diff(tables.use_starts).max() <= 1
        and ((from_end == 1) & (to_end == 0) & (lag >= 0)).all()
        and cycles_of(model).max() == model.tasks - 1
    )


@kept_with_model
def shop_of(model: GeneralModel) -> Shop:
    mode, resource, _ = scarce_usage(model, True).T
    machines, usable = np.zeros(model.modes, np.int64), tables_of(model).options
    machines[mode] = np.unique(resource, return_inverse=True)[1] + 1
    usable = usable[np.argsort(model.durations[usable], kind="stable")]
    pairs = (model.mode_tasks * (model.resources + 1) + machines)[usable]
    _, firsts, groups = np.unique(pairs, return_index=True, return_inverse=True)
    quickest = np.arange(model.modes)
    quickest[usable] = usable[firsts][groups]
    return Shop(machines, quickest, usable[firsts])


@lru_cache(maxsize=4)
def job_arcs(model: GeneralModel, bound: int) -> dict[str, Ints]:
    before, after, _, _, lag = links_between(model).T
    edges, sources = np.concatenate([[2 * after, 2 * before], [2 * before + 1, 2 * after + 1]], axis=1)
    margins = margins_within(model, bound)
    outer = np.flatnonzero((margins > 0) | (np.bincount(edges, minlength=2 * model.tasks) == 0))
    arcs = [[edges, sources, np.tile(lag, 2)], [outer, 2 * model.tasks + outer % 2, margins[outer]]]
    edges, sources, lags = (joined := np.concatenate(arcs, axis=1))[:, np.argsort(joined[0], kind="stable")]
    is_first = np.diff(edges, prepend=-1) > 0
    return {
        "job_before": sources[is_first],
        "job_lags": lags[is_first],
        "more_starts": group_starts(edges[~is_first], 2 * model.tasks),
        "more_before": sources[~is_first],
        "more_lags": lags[~is_first],
    }


def build_flexible_orders(model: GeneralModel, sequence: Ints, modes: Ints, bound: int) -> FlexibleOrders:
    """`sequence` must follow the links. Deadlines count as tails for `bound`."""
    shop, arcs = shop_of(model), job_arcs(model, 0 if model.deadlines is None else bound)
    nodes = model.tasks + int(shop.machines.max()) + 1
    lengths, gaps, by_job, reaches, is_delayed, delayed = np.zeros((6, 2 * nodes), np.int64)
    return FlexibleOrders(
        tables=tables_of(model),
        tasks=model.tasks,
        has_setups=len(model.setups) > 0,
        is_plain=not (len(model.setups) or len(arcs["more_lags"])),
        machines=shop.machines,
        modes=shop.quickest[modes],
        lengths=lengths,
        machine_before=np.arange(2 * nodes),
        gaps=gaps,
        by_job=by_job,
        reaches=reaches,
        sequence=sequence.copy(),
        places=inverse(sequence),
        is_delayed=is_delayed,
        delayed=delayed,
        **arcs,
    )


@inline
def is_task(orders: FlexibleOrders, edge: int) -> bool:
    return edge < 2 * orders.tasks


@inline
def next_on_machine(orders: FlexibleOrders, edge: int) -> int:
    return orders.machine_before[edge ^ 1] ^ 1


@inline
def machine_ready(orders: FlexibleOrders, edge: int) -> int:
    return orders.reaches[orders.machine_before[edge]] + orders.gaps[edge]


@inline
def use_of(orders: FlexibleOrders, edge: int) -> int:
    """Of its machine by its task, or -1 for a machine's own node."""
    return orders.tables.use_starts[orders.modes[edge >> 1]] if is_task(orders, edge) else -1


@inline
def gap_between(orders: FlexibleOrders, before: int, after: int) -> int:
    """The set-up if two edges of one machine were neighbours."""
    if not (orders.has_setups and is_task(orders, before) and is_task(orders, after)):
        return 0
    earlier, later = (after, before) if before & 1 else (before, after)
    return setup_time(orders.tables, use_of(orders, earlier), use_of(orders, later))


@inline
def _update_edge(orders: FlexibleOrders, edge: int, is_plain: bool) -> None:
    ready = orders.reaches[orders.job_before[edge]] + orders.job_lags[edge]
    free = orders.reaches[orders.machine_before[edge]]
    if not is_plain:
        free += orders.gaps[edge]
        for arc in range(orders.more_starts[edge], orders.more_starts[edge + 1]):
            ready = max(ready, orders.reaches[orders.more_before[arc]] + orders.more_lags[arc])
    orders.by_job[edge], orders.reaches[edge] = ready, max(ready, free) + orders.lengths[edge]


@inline
def _update(orders: FlexibleOrders, first: int, last: int, is_plain: bool) -> None:
    for place in range(first, orders.tasks):
        _update_edge(orders, 2 * orders.sequence[place], is_plain)
    for place in range(last, -1, -1):
        _update_edge(orders, 2 * orders.sequence[place] + 1, is_plain)


@kernel
def _update_reaches(orders: FlexibleOrders, first: int, last: int) -> None:
    """After the tasks from place `first` to place `last` have changed."""
    if orders.is_plain:
        _update(orders, first, last, True)
    else:
        _update(orders, first, last, False)


@kernel
def _link(orders: FlexibleOrders, before: int, after: int) -> None:
    orders.machine_before[after], orders.machine_before[before ^ 1] = before, after ^ 1
    orders.gaps[after] = orders.gaps[before ^ 1] = gap_between(orders, before, after)


@inline
def _insert(orders: FlexibleOrders, edge: int, mode: int, target: int) -> None:
    orders.modes[edge >> 1] = mode
    orders.lengths[edge] = orders.lengths[edge ^ 1] = orders.tables.durations[mode]
    _link(orders, edge, next_on_machine(orders, target) if orders.machines[mode] else target)
    _link(orders, target, edge)


@kernel
def fill_machines(orders: FlexibleOrders) -> None:
    for place in range(orders.tasks):
        task = orders.sequence[place]
        machine = orders.machines[orders.modes[task]]
        node = 2 * (orders.tasks + machine)
        _insert(orders, 2 * task, orders.modes[task], orders.machine_before[node] if machine else node)
    _update_reaches(orders, 0, orders.tasks - 1)


@inline
def _delay_behind(orders: FlexibleOrders, edge: int, last: int) -> None:
    """In the topological order, the task and all that follow from it go behind place `last`."""
    side, step, first = edge & 1, 1 - 2 * (edge & 1), orders.places[edge >> 1]
    free, count = first, 0
    for place in range(first, last + step, step):
        task = orders.sequence[place]
        own = 2 * task + side
        waits = orders.is_delayed[orders.job_before[own] >> 1] | orders.is_delayed[orders.machine_before[own] >> 1]
        waits |= place == first
        for arc in range(orders.more_starts[own], orders.more_starts[own + 1]):
            waits |= orders.is_delayed[orders.more_before[arc] >> 1]
        orders.is_delayed[task], orders.delayed[count] = waits, task
        orders.sequence[free], orders.places[task] = task, free
        count, free = count + waits, free + step * (1 - waits)
    for number in range(count):
        task, place = orders.delayed[number], free + number * step
        orders.sequence[place], orders.places[task], orders.is_delayed[task] = task, place, 0


@kernel
def move_task(orders: FlexibleOrders, edge: int, mode: int, target: int) -> None:
    """To just after `target`, on the machine of `mode`. That must make no cycle."""
    _link(orders, orders.machine_before[edge], next_on_machine(orders, edge))
    _insert(orders, edge, mode, target)
    old = new = orders.places[edge >> 1]
    for own in range(edge & ~1, (edge | 1) + 1):
        before = orders.machine_before[own]
        if is_task(orders, before) and (orders.places[before >> 1] < orders.places[own >> 1]) == (own & 1):
            new = orders.places[before >> 1]
            _delay_behind(orders, own, new)
    _update_reaches(orders, min(old, new), max(old, new))
