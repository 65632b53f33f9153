"""Squeezes a project into a given length, by letting it break constraints at a price (Morris's breakout method, 1993).

Each task in turn goes to the mode and start that cost least. A link, a consumable, or a resource in one unit of time
has a *weight*, which grows while it is broken and otherwise fades. So the weights come to act as the prices of a
Lagrangian relaxation, and tell which tasks deserve the quick modes. There is a lane for each unit of time.
"""

import numpy as np

from solver.general.model import GeneralModel, Schedule
from solver.model import totals
from solver.native.jit import inline, kernel
from solver.native.lanes import (
    bits,
    count_bits,
    filled,
    lane,
    lane_numbers,
    least,
    load,
    lowest_bit,
    running_sums,
    store,
    where,
    width,
)
from solver.native.records import Fixed, Int32s, Int64s, Record, buffer_of, whole_vectors, zeros
from solver.schedules.ordering import path_lengths
from solver.schedules.stock import Stock, build_stock, switch
from solver.schedules.tables import Tables, cheapest_modes, links_between, margins_within, tables_of
from solver.search.chance import below

LONGEST_MEAN_DURATION, MOST_LANES, MOST_DEMAND = 64, 1 << 18, 1000
REACH = 2.5  # mean durations: how far a task looks to either side
# What a weight gains each time that it is found broken. They are for a mean demand, and a task's mean duration of 5.
RESOURCE_STEP, CONSUMABLE_STEP, LINK_STEP = 80, 120, 32
FADE_PERIOD, FADE_SHIFT = 16, 4  # each weight loses a sixteenth in every sixteenth round, or more rarely
MOST_LINK_FACTOR = 4
BREACH = 16  # what a unit too much costs, in weights
LEAST_RENT, MOST_RENT = 3, 10  # likewise any unit that is used; an attempt draws its own
NOISES, TIE_BREAK, NOISE = 1024, 8, 32  # the last is in steps of a link's weight
NOWHERE = (1 << 31) - 1
WORK_PER_MOVE, WORK_PER_ARC, WORK_PER_VECTOR, WORK_PER_WEIGHT = 150, 8, 8, 1


class Squeeze(Record):
    tables: Tables
    stock: Stock  # with the modes, and the consumables' weights
    row: Fixed  # the length, padded to whole vectors
    reach: Fixed
    rent: Fixed
    fade_period: Fixed
    heads: Int64s  # [task]: its least start
    limits: Int64s  # [task]: its latest end
    moments: Int64s  # [task, start or end]
    rows: Int64s  # [resource]: where its times begin in the next two, or -1
    free: Int32s
    weights: Int32s
    steps: Int64s  # [resource]
    link_step: Fixed
    link_count: Fixed
    links: Int64s  # rows of (earlier moment, later moment, lag)
    link_weights: Int64s
    arc_links: Int64s  # [arc]
    noises: Int32s
    # Of the task in hand. Those of its start and of its end add up to the cost of a place.
    link_costs: Int32s  # [start or end, time]
    start_costs: Int32s  # [time]
    end_costs: Int32s
    faults: int = 0  # broken links, and units of time in which a resource is short
    rounds: int = 0
    is_done: int = 0
    work: int = 0
    pause: int = 0


def can_squeeze(model: GeneralModel) -> bool:
    """Times must be few and demands small, so that they fit the lanes."""
    tables = tables_of(model)
    return bool(
        not len(model.setups)
        and np.diff(tables.option_starts).all()
        and model.shortest.mean() <= LONGEST_MEAN_DURATION
        and tables.use_demands.max(initial=0) <= MOST_DEMAND
    )


def _steps(model: GeneralModel) -> tuple[Int64s, int]:
    """For the resources and for the links. All are scaled up until the smallest is a whole number."""
    _, resource, demand = model.usage[model.is_scarce[model.usage[:, 1]]].T
    means = totals(resource, demand, model.resources) / np.bincount(resource, minlength=model.resources).clip(min=1)
    steps = np.where(model.is_renewable, RESOURCE_STEP, CONSUMABLE_STEP * model.durations.mean() / 5) / means.clip(
        min=1
    )
    scale = max(1 / steps[model.is_renewable].min(initial=1), 1)
    return np.ceil(scale * steps).astype(np.int64), int(scale * LINK_STEP * BREACH)


def build_squeeze(model: GeneralModel, schedule: Schedule | None, bound: int, seed: int, depth: int) -> Squeeze | None:
    """It starts from `schedule`, drawn together. None if the bound is too long for the lanes, or plainly short.

    With a `depth` above 1 the weights fade more slowly, links weigh more, and noise keeps the tasks moving. That takes
    longer, and gets further.
    """
    tables, row, margins = tables_of(model), whole_vectors(bound + 1, np.int32), margins_within(model, bound)
    is_used = np.bincount(tables.use_resources, minlength=model.resources) > 0
    heads, tails = (path_lengths(model, model.shortest, margins, side) for side in range(2))
    quickest, rooms = cheapest_modes(model, model.durations), bound - heads - tails
    if row * max(is_used.sum(), 1) > MOST_LANES or (model.durations[quickest] > rooms).any():
        return None
    starts, modes = schedule or Schedule(heads, quickest)
    starts = starts * bound // max(model.makespan(Schedule(starts, modes)), 1)
    modes = np.where(model.durations[modes] > rooms, quickest, modes)
    starts = np.clip(starts, heads, bound - tails - model.durations[modes])
    before, after, from_end, to_end, lag = links_between(model).T
    chance, (steps, link_step) = np.random.default_rng(seed), _steps(model)
    return Squeeze(
        tables=tables,
        stock=build_stock(model, modes, seed),
        row=row,
        reach=int(REACH * model.durations.mean()) + 1,
        rent=int(chance.integers(LEAST_RENT, MOST_RENT)),
        fade_period=FADE_PERIOD * depth,
        heads=heads,
        limits=bound - tails,
        moments=np.column_stack([starts, starts + model.durations[modes]]).ravel(),
        rows=np.where(is_used, row * (is_used.cumsum() - 1), -1),
        free=buffer_of(model.capacities[is_used].repeat(row), np.int32),
        weights=zeros(int(is_used.sum()) * row, np.int32),
        steps=steps,
        link_step=link_step * min(depth, MOST_LINK_FACTOR),
        link_count=len(lag),
        links=np.column_stack([2 * before + from_end, 2 * after + to_end, lag]),
        link_weights=np.zeros(len(lag), np.int64),
        arc_links=np.argsort(np.concatenate([2 * after, 2 * before + 1]), kind="stable") % max(len(lag), 1),
        noises=buffer_of(
            chance.integers(TIE_BREAK + NOISE * link_step * (depth - 1) // depth, size=NOISES + row), np.int32
        ),
        link_costs=zeros(2 * row, np.int32),
        start_costs=zeros(row, np.int32),
        end_costs=zeros(row, np.int32),
    )


def schedule_of(squeeze: Squeeze) -> Schedule:
    assert squeeze.is_done
    return Schedule(squeeze.moments[::2].copy(), squeeze.stock.modes)


@inline
def _add(squeeze: Squeeze, task: int, sign: int) -> None:
    tables, free, mode = squeeze.tables, squeeze.free, squeeze.stock.modes[task]
    start, end = squeeze.moments[2 * task], squeeze.moments[2 * task + 1]
    for use in range(tables.use_starts[mode], tables.use_starts[mode + 1]):
        base = squeeze.rows[tables.use_resources[use]]
        for at in range(start & -width(free), end, width(free)):
            times, old = lane_numbers(free) + at, load(free, base + at)
            new = where((times >= start) & (times < end), old - sign * tables.use_demands[use], old)
            squeeze.faults += count_bits(bits(new < 0)) - count_bits(bits(old < 0))
            store(free, base + at, new)


@inline
def _is_broken(squeeze: Squeeze, link: int) -> bool:
    links = squeeze.links
    return squeeze.moments[links[3 * link]] + links[3 * link + 2] > squeeze.moments[links[3 * link + 1]]


@inline
def _broken_links(squeeze: Squeeze, task: int) -> int:
    count = 0
    for arc in range(squeeze.tables.arc_starts[2 * task], squeeze.tables.arc_starts[2 * task + 2]):
        count += _is_broken(squeeze, squeeze.arc_links[arc])
    return count


@inline
def _price_links(squeeze: Squeeze, task: int, low: int, high: int) -> None:
    tables, costs, links = squeeze.tables, squeeze.link_costs, squeeze.links
    for at in range(low, high + 1, width(costs)):
        store(costs, at, 0)
        store(costs, squeeze.row + at, 0)
    for arc in range(tables.arc_starts[2 * task], tables.arc_starts[2 * task + 1]):
        link = squeeze.arc_links[arc]
        earliest, base = squeeze.moments[links[3 * link]] + links[3 * link + 2], tables.to_ends[arc] * squeeze.row
        for at in range(low, min(earliest, high + 1), width(costs)):
            cost = max(earliest - at - lane_numbers(costs), 0) * squeeze.link_weights[link]
            store(costs, base + at, load(costs, base + at) + cost)
    for arc in range(tables.arc_starts[2 * task + 1], tables.arc_starts[2 * task + 2]):
        link = squeeze.arc_links[arc]
        latest, base = (
            squeeze.moments[links[3 * link + 1]] - links[3 * link + 2],
            (1 - tables.to_ends[arc]) * squeeze.row,
        )
        for at in range(max(low, (latest + 1) & -width(costs)), high + 1, width(costs)):
            cost = max(lane_numbers(costs) + (at - latest), 0) * squeeze.link_weights[link]
            store(costs, base + at, load(costs, base + at) + cost)


@inline
def _price_times(squeeze: Squeeze, mode: int, low: int, high: int) -> None:
    tables, free, total = squeeze.tables, squeeze.free, 0
    uses = range(tables.use_starts[mode], tables.use_starts[mode + 1])
    for at in range(low, high + 1, width(free)):
        costs = filled(free, 0)
        for use in uses:
            place, demand = squeeze.rows[tables.use_resources[use]] + at, tables.use_demands[use]
            short = max(demand - max(load(free, place), 0), 0)
            costs += (short * BREACH + demand * squeeze.rent) * load(squeeze.weights, place)
        sums = running_sums(costs) + total
        total = lane(sums, width(free) - 1)
        store(squeeze.start_costs, at, load(squeeze.link_costs, at) - (sums - costs))
        store(squeeze.end_costs, at, load(squeeze.link_costs, squeeze.row + at) + (sums - costs))
    squeeze.work += WORK_PER_VECTOR * (6 + len(uses)) * (1 + (high - low) // width(free)) // 4


@inline
def _consumables_cost(squeeze: Squeeze, task: int, mode: int) -> int:
    tables, stock = squeeze.tables, squeeze.stock
    switch(stock, task, mode)
    cost = BREACH * stock.shortage
    for spend in range(tables.spend_starts[mode], tables.spend_starts[mode + 1]):
        cost += squeeze.rent * tables.spend_amounts[spend] * stock.weights[tables.spend_resources[spend]]
    return cost


@inline
def _best_place(squeeze: Squeeze, task: int) -> tuple[int, int]:
    """Its mode and its start."""
    tables, costs = squeeze.tables, squeeze.start_costs
    best, start, lowest = squeeze.stock.modes[task], squeeze.moments[2 * task], 1 << 62
    first = max(squeeze.heads[task], start - squeeze.reach)
    low, high = first & -width(costs), min(squeeze.limits[task], squeeze.moments[2 * task + 1] + squeeze.reach)
    _price_links(squeeze, task, low, high)
    for option in range(tables.option_starts[task], tables.option_starts[task + 1]):
        mode, noise = tables.options[option], below(squeeze.stock.chance, NOISES)
        duration, fixed = tables.durations[mode], _consumables_cost(squeeze, task, mode)
        if fixed >= lowest:
            continue
        _price_times(squeeze, mode, low, high)
        for at in range(low, high - duration + 1, width(costs)):
            times = lane_numbers(costs) + at
            sums = load(costs, at) + load(squeeze.end_costs, at + duration) + load(squeeze.noises, noise + at)
            sums = where((times >= first) & (times <= high - duration), sums, NOWHERE)
            if least(sums) + fixed < lowest and least(sums) < NOWHERE:
                best, start, lowest = mode, at + lowest_bit(bits(sums <= least(sums))), least(sums) + fixed
    return best, start


@inline
def _move(squeeze: Squeeze, task: int) -> None:
    tables, moments = squeeze.tables, squeeze.moments
    _add(squeeze, task, -1)
    mode, start = _best_place(squeeze, task)
    switch(squeeze.stock, task, mode)
    if start != moments[2 * task] or start + tables.durations[mode] != moments[2 * task + 1]:
        squeeze.faults -= _broken_links(squeeze, task)
        moments[2 * task], moments[2 * task + 1] = start, start + tables.durations[mode]
        squeeze.faults += _broken_links(squeeze, task)
    _add(squeeze, task, 1)
    squeeze.work += WORK_PER_MOVE + WORK_PER_ARC * (tables.arc_starts[2 * task + 2] - tables.arc_starts[2 * task])


@inline
def _next_weight(weight: int, step: int, is_broken: bool, fades: bool) -> int:
    return max(weight + step * is_broken - (weight >> FADE_SHIFT) * fades, step)


@kernel
def _reweigh(squeeze: Squeeze) -> None:
    stock, weights, fades = squeeze.stock, squeeze.weights, squeeze.rounds % squeeze.fade_period == 0
    stock.shortage = 0
    for resource in range(squeeze.tables.resources):
        left, step, first = stock.left[resource], squeeze.steps[resource], squeeze.rows[resource]
        stock.weights[resource] = _next_weight(stock.weights[resource], step, left < 0, fades)
        stock.shortage -= stock.weights[resource] * min(left, 0)
        if first >= 0:
            for place in range(first, first + squeeze.row):
                weights[place] = _next_weight(weights[place], step, squeeze.free[place] < 0, fades)
            squeeze.work += WORK_PER_WEIGHT * squeeze.row
    for link in range(squeeze.link_count):
        weight = squeeze.link_weights[link]
        squeeze.link_weights[link] = _next_weight(weight, squeeze.link_step, _is_broken(squeeze, link), fades)
    squeeze.work += WORK_PER_WEIGHT * (2 * squeeze.link_count + squeeze.tables.resources)


@kernel
def improve(squeeze: Squeeze) -> int:
    """Move until nothing is broken, or until the work reaches the pause. A round moves half of the tasks."""
    tasks = squeeze.tables.tasks
    if not squeeze.rounds:
        for task in range(tasks):
            _add(squeeze, task, 1)
        for link in range(squeeze.link_count):
            squeeze.faults += _is_broken(squeeze, link)
    while squeeze.work < squeeze.pause and not squeeze.is_done:
        _reweigh(squeeze)
        squeeze.rounds += 1
        for _ in range((tasks + 1) // 2):
            _move(squeeze, below(squeeze.stock.chance, tasks))
            if not (squeeze.faults or squeeze.stock.shortage):
                squeeze.is_done = 1
                break
    return 0
