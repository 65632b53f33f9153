"""Trusted: states "is there a schedule of this general instance that ends by this bound?" as tables for `rules`.

Each mode has two edges, as a classic task has. Their bounds hold on the condition that its task runs in that mode.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from instances import Instance
from solver.verify.problem import LARGEST_ENERGY, Ints, RefusedError

NEVER = 1 << 60  # later than any time
LARGEST_SUPPLY = 1 << 40  # of a sum, so that no total over the tasks passes 64 bits
MOST_FOR_PATHS = 300  # families on a machine; exact shortest paths take cubic time
MOST_FOR_TOURS = 8  # likewise; tours take exponential time

MODE, DEMAND, PAD, ROW, COLUMN = 0, 1, 2, 4, 5  # of a use; there is a pad for each side


class Problem(NamedTuple):
    bound: int  # like all times here, in units of `time_unit`
    is_hopeless: bool  # some task has no mode that fits its window and the capacities
    first_mode: Ints  # [task]
    tasks: Ints  # [mode]
    durations: Ints  # [mode]
    least: Ints  # each mode's two edges; and then for each task, minus the number of modes that fit
    first_link: Ints  # [2 * task + side]
    links: Ints  # rows of (from_end, the other task, to_end, lag), in that side's direction of time
    capacities: Ints  # a machine for each of the instance's resources, then the cliques, then the pools
    first_use: Ints  # beside `capacities`
    uses: Ints  # the modes that need it and take time, by rising mode
    direct: Ints  # at one use's ROW plus another's COLUMN: the set-up if that one comes next
    shortest: Ints  # and the least time between them if it comes at all later
    tour_tables: Ints  # beside `capacities`: its place in `tours`, or -1
    tours: Ints  # [table, side, set of COLUMNs as bits, the last of them]: the least time of set-ups through them all
    costs: Ints  # [sum, mode]
    stocks: Ints  # [sum]: what its consumables supply
    rates: Ints  # [sum, resource]: what a renewable one supplies in each unit of time
    first_holder: Ints  # [resource]
    holders: Ints  # the modes that need it


def rows_of(table: Ints | None, width: int) -> Ints:
    return np.zeros((0, width), np.int64) if table is None else table


def all_links(instance: Instance) -> Ints:
    """A precedence is a link from an end to a start."""
    as_links = np.column_stack([instance.precedences, np.tile((1, 0, 0), (len(instance.precedences), 1))])
    return np.concatenate([as_links, rows_of(instance.links, 5)])


def real_usage(instance: Instance) -> Ints:
    """A mode of duration 0 uses only consumables."""
    mode, resource, _ = instance.usage.T
    return instance.usage[(instance.durations[mode] > 0) | ~instance.is_renewable[resource]]


def _families(instance: Instance) -> Ints:
    return np.arange(instance.tasks) if instance.families is None else instance.families


def time_unit(instance: Instance) -> int:
    """Rounding every start down to a multiple of this keeps a schedule valid, so only such starts are considered."""
    times = instance.durations, instance.windows[:, 0], all_links(instance)[:, 4], rows_of(instance.setups, 4)[:, 3]
    return math.gcd(*np.unique(np.concatenate(times)).tolist()) or 1


def latest_useful_end(instance: Instance) -> int:
    """Shift a schedule left, keeping its modes and which task ends before which.

    It then ends with a chain of distinct tasks from a release date, in which each holds up the next by its duration and
    a set-up, or by a link.
    """
    longest, families = np.maximum.reduceat(instance.durations, instance.first_modes[:-1]), _families(instance)
    after = np.zeros(families.max() + 1, np.int64)
    np.maximum.at(after, rows_of(instance.setups, 4)[:, 1], rows_of(instance.setups, 4)[:, 3])
    delays, (before, _, from_end, _, lag) = longest + after[families], all_links(instance).T
    np.maximum.at(delays, before, from_end * longest[before] + lag)
    return min(int(instance.windows[:, 0].max()) + sum(delays.tolist()), int(instance.windows[:, 1].max()))


def bound_in_units(instance: Instance, bound: int) -> int:
    return max(min(bound, latest_useful_end(instance)) // time_unit(instance), -1)


def state_problem(
    instance: Instance,
    bound: int,
    orders: Ints,
    cliques: Sequence[Sequence[int]],
    pools: Sequence[Ints],
    sums: Sequence[Ints],
    pads: Mapping[int, Ints],
) -> Problem:
    """The orders and the cliques must have passed `implied.confirm`. The rest is confirmed here.

    Pools and sums are weights by resource. Only the machines in `pads` have their set-ups, which loses no schedule.
    """
    unit, bound, usage = time_unit(instance), bound_in_units(instance, bound), real_usage(instance)
    tasks, durations = np.arange(instance.tasks).repeat(np.diff(instance.first_modes)), instance.durations // unit
    mode, resource, demand = usage.T
    releases, deadlines = (instance.windows // unit)[tasks].T
    edges = np.column_stack([releases, -np.minimum(deadlines, bound)])
    edges[mode[demand > instance.capacities[resource]], 0] = NEVER
    fitting = np.bincount(tasks[edges.sum(axis=1) + durations <= 0], minlength=instance.tasks)

    ordered = np.column_stack([orders, np.tile((1, 0, 0), (len(orders), 1))])
    before, after, from_end, to_end, lag = np.concatenate([all_links(instance), ordered]).T
    forwards = np.column_stack([2 * before, from_end, after, to_end, lag // unit])
    backwards = np.column_stack([2 * after + 1, 1 - to_end, before, 1 - from_end, lag // unit])
    first_link, links = _grouped(np.concatenate([forwards, backwards]), 2 * instance.tasks)

    # Two modes that each need over half a resource cannot overlap.
    is_exclusive = instance.is_renewable[resource] & (2 * demand > instance.capacities[resource])
    capacities, rows = [1] * instance.resources, [np.column_stack([resource, mode, np.ones_like(mode)])[is_exclusive]]
    in_cliques = ((1, (np.isin(tasks, clique) & (durations > 0)).astype(np.int64)) for clique in cliques)
    for capacity, demands in (*in_cliques, *(_pool(instance, weights, bound) for weights in pools)):
        users = np.flatnonzero(demands)
        rows.append(np.column_stack([np.full_like(users, len(capacities)), users, demands[users]]))
        capacities.append(capacity)
    first_use, uses = _grouped(np.pad(np.concatenate(rows), [(0, 0), (0, 4)]), len(capacities))

    direct, shortest = [np.zeros(1, np.int64)], [np.zeros(1, np.int64)]  # for the uses without set-ups
    tour_tables, tours = np.full(len(capacities), -1), list[list[Ints]]()
    for machine, own_pads in pads.items():
        if not 0 <= machine < instance.resources:
            raise RefusedError("the replay has set-ups for a machine that the instance does not have")
        own = uses[first_use[machine] : first_use[machine + 1]]
        kinds, times, paths = _setups(instance, machine, tasks[own[:, MODE]], durations[own[:, MODE]], unit)
        _check_pads(own_pads, kinds, times, bound)
        own[:, PAD : PAD + 2], own[:, ROW], own[:, COLUMN] = own_pads, sum(map(len, direct)) + kinds * len(times), kinds
        direct.append(times.ravel())
        shortest.append(paths.ravel())
        if len(times) <= MOST_FOR_TOURS:
            tour_tables[machine] = len(tours)
            tours.append([_tours(times), _tours(times.T)])

    first_holder, holders = _grouped(usage[:, [1, 0]], instance.resources)
    return Problem(
        bound,
        not fitting.all(),
        instance.first_modes.copy(),
        tasks,
        durations,
        np.concatenate([edges.ravel(), -fitting]),
        first_link,
        links,
        np.array(capacities, np.int64),
        first_use,
        uses,
        np.concatenate(direct),
        np.concatenate(shortest),
        tour_tables,
        np.array(tours, np.int64).reshape(-1, 2, 1 << MOST_FOR_TOURS, MOST_FOR_TOURS),
        *_sums(instance, sums, durations, bound),
        first_holder,
        holders.ravel(),
    )


def _grouped(rows: Ints, groups: int) -> tuple[Ints, Ints]:
    """Where each group begins, and the rest of the rows, sorted by the group that is their first number."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return np.searchsorted(rows[:, 0], np.arange(groups + 1)), rows[:, 1:].copy()


def _weighted(instance: Instance, weights: Ints, times: Ints, most_time: int) -> Ints:
    """[mode]: its weighted demands, the renewable ones multiplied by its time. Each is cut to the capacity."""
    supplies = zip(weights.tolist(), instance.capacities.tolist(), instance.is_renewable.tolist(), strict=True)
    supply = sum(weight * capacity * (most_time if renews else 1) for weight, capacity, renews in supplies)
    if (weights < 0).any() or supply > LARGEST_SUPPLY:
        raise RefusedError("a sum of resources has a weight that is negative or too large")
    (mode, resource, demand), totals = real_usage(instance).T, np.zeros(instance.modes, np.int64)
    amounts = np.minimum(demand, instance.capacities[resource]) * weights[resource]
    np.add.at(totals, mode, amounts * np.where(instance.is_renewable[resource], times[mode].clip(max=most_time), 1))
    return totals


def _pool(instance: Instance, weights: Ints, bound: int) -> tuple[int, Ints]:
    """The modes that run at one time fit each renewable resource, and so fit any sum of those."""
    demands, capacity = (
        _weighted(instance, weights, np.ones(instance.modes, np.int64), 1),
        weights @ instance.capacities,
    )
    if weights[~instance.is_renewable].any() or 8 * int(capacity) * (bound + 1) > LARGEST_ENERGY:
        raise RefusedError("a pool holds a consumable, or the bound times its capacity is too large for 64 bits")
    return int(capacity), demands


def _sums(instance: Instance, sums: Sequence[Ints], durations: Ints, bound: int) -> tuple[Ints, Ints, Ints]:
    costs = np.array([_weighted(instance, weights, durations, max(bound, 1)) for weights in sums], np.int64)
    supplies = np.array(sums, np.int64).reshape(len(sums), instance.resources) * instance.capacities
    rates = supplies * instance.is_renewable
    return costs.reshape(len(sums), instance.modes), (supplies - rates).sum(axis=1), rates


def _setups(instance: Instance, machine: int, tasks: Ints, durations: Ints, unit: int) -> tuple[Ints, Ints, Ints]:
    """For the uses of a machine: each one's family, numbered from 0, and by those the direct and the shortest times."""
    families, kinds = np.unique(_families(instance)[tasks], return_inverse=True)
    rows = rows_of(instance.setups, 4)
    rows = rows[rows[:, 0] == machine]
    _, earlier, later, time = rows[np.isin(rows[:, 1:3], families).all(axis=1)].T
    direct = np.zeros((len(families), len(families)), np.int64)
    direct[np.searchsorted(families, earlier), np.searchsorted(families, later)] = time // unit
    alone = np.flatnonzero(np.bincount(kinds[np.unique(tasks, return_index=True)[1]]) == 1)
    direct[alone, alone] = NEVER  # a task does not follow itself
    if len(families) > MOST_FOR_PATHS:  # a detour leaves the one, runs some task, and reaches the other
        return kinds, direct, np.minimum(direct, direct.min(axis=1)[:, None] + durations.min() + direct.min(axis=0))
    shortest = direct.copy()
    for middle in range(len(families)):
        shortest = np.minimum(shortest, shortest[:, middle, None] + durations[kinds == middle].min() + shortest[middle])
    return kinds, direct, shortest


def _tours(direct: Ints) -> Ints:
    """Held and Karp, on the last mode of each family. A detour counts no duration, as it may lead through the set."""
    steps, tours = direct, np.full((1 << MOST_FOR_TOURS, MOST_FOR_TOURS), NEVER)
    for family in range(len(direct)):
        steps = np.minimum(steps, steps[:, family, None] + steps[family])
        tours[1 << family, family] = 0
    for earlier in range(1, 1 << len(direct)):
        for last, time in enumerate((tours[earlier, : len(direct), None] + steps).min(axis=0)):
            if not earlier >> last & 1:
                tours[earlier | 1 << last, last] = time
    return tours


def _check_pads(pads: Ints, kinds: Ints, direct: Ints, bound: int) -> None:
    """If one's pad after it and the next one's pad before it fit their set-up, padded modes do not overlap either."""
    most = np.zeros((len(direct), 2), np.int64)
    np.maximum.at(most, kinds, pads)
    if not ((pads >= 0) & (pads <= bound)).all() or (most[:, 1, None] + most[:, 0] > direct).any():
        raise RefusedError("the least set-ups that the replay relies on are longer than the instance's")
