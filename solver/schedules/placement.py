"""The serial schedule generation scheme for a general model: each task in turn goes where it ends soonest.

Any order of the tasks will do. A task that comes too late for a link to one already placed raises that one's *floor*,
and all from that one on are placed again (after Franck, Neumann and Schwindt 2001). If that keeps happening, the late
task moves forward in the order.
"""

import numpy as np

from solver.general.model import GeneralModel
from solver.model import ENDLESS, Ints
from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record
from solver.schedules.profiles import Profiles, build_profiles, clear, earliest_fit, occupy, vacate
from solver.schedules.spans import ready_to_end_by
from solver.schedules.stock import Stock, build_stock, switch
from solver.schedules.tables import Tables, margins_within, tables_of
from solver.search.chance import below

PATIENCE = 4  # times that a task is late although nothing outside its cycle is in the way
WORK_PER_TASK, WORK_PER_ARC, WORK_PER_STEP = 40, 3, 4


class Placement(Record):
    tables: Tables
    profiles: Profiles
    stock: Stock  # with the modes
    margins: Int64s  # [edge]
    sequence: Int64s
    is_free: Int64s  # [task]: may it change its mode?
    prices: Int64s  # [mode]: added to its end, in choosing
    setup_price: int = 0  # likewise, for each unit of its set-up
    starts: Int64s  # [task]: counted from its side's end of time
    ends: Int64s
    places: Int64s  # [task]: in the sequence
    floors: Int64s  # [task, start or end]
    reaches: Int64s  # [place]: the latest end before it
    strikes: Int64s  # [task]
    reorderings: int = 0  # that it may still make
    work: int = 0
    most_work: int = 0  # past this, a late task is the end


def build_placement(model: GeneralModel, sequence: Ints, modes: Ints, bound: int, seed: int) -> Placement:
    """The consumables must suffice for `modes`. Deadlines count as tails for `bound`."""
    is_free, starts, ends, places, reaches, strikes = np.zeros((6, model.tasks + 1), np.int64)
    return Placement(
        tables=tables_of(model),
        profiles=build_profiles(model),
        stock=build_stock(model, modes, seed),
        margins=margins_within(model, bound),
        sequence=sequence.copy(),
        is_free=is_free,
        prices=np.zeros(model.modes, np.int64),
        starts=starts[:-1],
        ends=ends[:-1],
        places=places,
        floors=np.zeros(2 * model.tasks, np.int64),
        reaches=reaches,
        strikes=strikes,
    )


@inline
def _moment(placement: Placement, task: int, is_end: int) -> int:
    return placement.ends[task] if is_end else placement.starts[task]


@inline
def _least_start(placement: Placement, mode: int, least_start: int, least_end: int) -> int:
    if placement.profiles.side:
        return max(least_start, least_end - placement.tables.durations[mode])
    return max(least_start, ready_to_end_by(placement.profiles.spans, mode, least_end))


@inline
def _ready(placement: Placement, task: int) -> tuple[int, int]:
    """Its least start and its least end."""
    tables, edge = placement.tables, 2 * task + placement.profiles.side
    start, end = placement.floors[2 * task], placement.floors[2 * task + 1]
    for arc in range(tables.arc_starts[edge], tables.arc_starts[edge + 1]):
        other = tables.arc_tasks[arc]
        if placement.places[other] < placement.places[task]:
            time = _moment(placement, other, tables.from_ends[arc]) + tables.lags[arc]
            start, end = max(start, time * (1 - tables.to_ends[arc])), max(end, time * tables.to_ends[arc])
    placement.work += WORK_PER_TASK + WORK_PER_ARC * (tables.arc_starts[2 * task + 2] - tables.arc_starts[2 * task])
    return start, end


@inline
def _cost(placement: Placement, mode: int, setup: int) -> int:
    return placement.prices[mode] + placement.setup_price * setup


@inline
def _choose(placement: Placement, task: int) -> None:
    tables, stock = placement.tables, placement.stock
    least_start, least_end = _ready(placement, task)
    best = stock.modes[task]
    start, end = earliest_fit(placement.profiles, best, _least_start(placement, best, least_start, least_end))
    if placement.is_free[task]:
        lowest = end + _cost(placement, best, placement.profiles.setup)
        for option in range(tables.option_starts[task], tables.option_starts[task + 1]):
            mode = tables.options[option]
            ready = _least_start(placement, mode, least_start, least_end)
            if mode == best or ready + tables.durations[mode] + _cost(placement, mode, 0) >= lowest:
                continue
            switch(stock, task, mode)
            placement.work += WORK_PER_TASK
            if not stock.shortage:
                own_start, own_end = earliest_fit(placement.profiles, mode, ready)
                cost = own_end + _cost(placement, mode, placement.profiles.setup)
                if cost < lowest:
                    best, start, end, lowest = mode, own_start, own_end, cost
        switch(stock, task, best)
    placement.starts[task], placement.ends[task] = start, end


@kernel
def _raise_floors(placement: Placement, task: int) -> int:
    """Of the placed tasks that it is too late for. Returns the first of their places, or else its own."""
    tables, mirrored = placement.tables, 2 * task + 1 - placement.profiles.side
    first = placement.places[task]
    for arc in range(tables.arc_starts[mirrored], tables.arc_starts[mirrored + 1]):
        other, is_end = tables.arc_tasks[arc], 1 - tables.from_ends[arc]
        if placement.places[other] < placement.places[task]:
            time = _moment(placement, task, 1 - tables.to_ends[arc]) + tables.lags[arc]
            if time > _moment(placement, other, is_end):
                placement.floors[2 * other + is_end] = max(placement.floors[2 * other + is_end], time)
                first = min(first, placement.places[other])
    return first


@inline
def _take_back(placement: Placement, place: int, first: int) -> int:
    """The tasks from `first` on, and further ones for which their new floors are too late. Returns the next place."""
    while place > first:
        place -= 1
        task = placement.sequence[place]
        mode = placement.stock.modes[task]
        vacate(placement.profiles, mode, placement.starts[task], placement.ends[task])
        floor = _least_start(placement, mode, placement.floors[2 * task], placement.floors[2 * task + 1])
        if floor > placement.starts[task]:
            placement.starts[task], placement.ends[task] = floor, floor + placement.tables.durations[mode]
            first = min(first, _raise_floors(placement, task))
        placement.work += WORK_PER_TASK
    return place


@kernel
def _reset(placement: Placement, first: int, last: int) -> None:
    for place in range(first, last + 1):
        task = placement.sequence[place]
        placement.places[task], placement.strikes[task] = place, 0
        placement.floors[2 * task] = placement.margins[2 * task + placement.profiles.side]
        placement.floors[2 * task + 1] = 0


@inline
def _move_forward(placement: Placement, first: int, late: int) -> None:
    task, target = placement.sequence[late], first + below(placement.stock.chance, late - first)
    for place in range(late, target, -1):
        placement.sequence[place] = placement.sequence[place - 1]
    placement.sequence[target] = task
    placement.reorderings -= 1
    _reset(placement, first, late)


@kernel
def place_tasks(placement: Placement) -> int:
    """Returns the length with the margins, or ENDLESS if it gives up."""
    profiles, tasks, place = placement.profiles, placement.tables.tasks, 0
    clear(profiles)
    _reset(placement, 0, tasks - 1)
    while place < tasks:
        task = placement.sequence[place]
        _choose(placement, task)
        placement.work += WORK_PER_STEP * profiles.looked_at
        profiles.looked_at = 0
        first = _raise_floors(placement, task)
        if first == place:
            occupy(profiles, placement.stock.modes[task], placement.starts[task], placement.ends[task])
            place += 1
            placement.reaches[place] = max(placement.reaches[place - 1], placement.ends[task])
            continue
        first = _take_back(placement, place, first)
        placement.strikes[task] += placement.starts[placement.sequence[first]] >= placement.reaches[first]
        if placement.strikes[task] > PATIENCE:
            _move_forward(placement, first, place)
        if placement.reorderings < 0 or placement.work > placement.most_work:
            return ENDLESS
        place = first
    length = 0
    for task in range(tasks):
        length = max(length, placement.ends[task] + placement.margins[2 * task + 1 - profiles.side])
    return length
