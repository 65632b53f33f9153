"""A random walk over any general model's schedules, by forward-backward improvement with changes of mode.

A step is as in `justification`, and also gives some tasks another mode, or lets them pick one as they are placed. Among
schedules of one length the walk drifts towards cheap modes, which leave room for a shorter one.
"""

import math

import numpy as np

from solver.general.model import GeneralModel
from solver.model import ENDLESS, Ints
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.native.sorting import item_of, sort, tagged
from solver.schedules.greedy import mode_prices
from solver.schedules.ordering import cycles_of
from solver.schedules.placement import Placement, build_placement, place_tasks
from solver.schedules.stock import WORK_PER_TRY, switch, try_a_switch
from solver.schedules.tables import Tables, random_mode
from solver.search.chance import below, uniform

MOST_MOVES, FURTHEST_MOVE = 4, 30  # tasks in one step, and places in the order
MOST_FREE, MOST_REPAIRS = 6, 40
MOST_REORDERINGS, MOST_WORK_PER_TASK = 2, 3000  # of one placement
DRIFT = 0.3  # of a task's mean spread of prices: about the rise in price that a step may bring
WORK_PER_TASK = 40


class ModeWalk(Record):
    placement: Placement  # with the trial order and modes
    has_modes: Fixed
    cycles: Int64s  # [task]: those of one number stay together in the order
    cycle_sizes: Int64s
    cycle_places: Int64s  # scratch
    keys: Int64s
    spare: Int64s
    drift: float = 0.0
    # Where the walk is: an order of the tasks, the side on which to place them, and their modes.
    sequence: Int64s
    side: int = 0
    price: int = 0
    work: int = 0
    pause: int = 0
    cost: int = ENDLESS  # with the margins
    starts: Int64s
    modes: Int64s


def build_mode_walk(model: GeneralModel, sequence: Ints, modes: Ints, bound: int, seed: int) -> ModeWalk:
    """The consumables must suffice for `modes`. Deadlines count as tails for `bound`."""
    placement = build_placement(model, sequence, modes, bound, seed)
    placement.prices = prices = mode_prices(model)
    spreads = np.maximum.reduceat(prices, model.first_modes[:-1]) - np.minimum.reduceat(prices, model.first_modes[:-1])
    # Tight cycles, such as jobs that cannot wait, are best placed whole, and loose ones task by task.
    cycles = cycles_of(model) if seed % 2 else np.arange(model.tasks)
    cycle_places, keys, spare, starts = np.zeros((4, model.tasks), np.int64)
    return ModeWalk(
        placement=placement,
        has_modes=model.modes > model.tasks,
        cycles=cycles,
        cycle_sizes=np.bincount(cycles),
        cycle_places=cycle_places,
        keys=keys,
        spare=spare,
        drift=DRIFT * float(spreads.mean()),
        sequence=sequence.copy(),
        starts=starts,
        modes=modes.copy(),
    )


@inline
def _holds_up(tables: Tables, edge: int, other: int) -> bool:
    found = False
    for arc in range(tables.arc_starts[edge], tables.arc_starts[edge + 1]):
        found |= (tables.arc_tasks[arc] == other) & (tables.lags[arc] >= 0)
    return found


@kernel
def _move_a_task(walk: ModeWalk) -> None:
    """Some places earlier or later in the trial order, but not past a task that must come first or follow."""
    tables, chance, trial = walk.placement.tables, walk.placement.stock.chance, walk.placement.sequence
    place, is_later = below(chance, tables.tasks), below(chance, 2)
    task, step = trial[place], 2 * is_later - 1
    for _ in range(1 + below(chance, FURTHEST_MOVE)):
        target = place + step
        if not 0 <= target < tables.tasks or _holds_up(tables, 2 * task + (walk.side ^ is_later), trial[target]):
            break
        trial[place], place = trial[target], target
    trial[place] = task


@kernel
def _restore_modes(walk: ModeWalk) -> None:
    stock = walk.placement.stock
    for task in range(stock.tables.tasks):
        walk.placement.is_free[task] = 0
        if stock.modes[task] != walk.modes[task]:
            switch(stock, task, walk.modes[task])


@inline
def _change_modes(walk: ModeWalk) -> None:
    tables, stock = walk.placement.tables, walk.placement.stock
    task = below(stock.chance, tables.tasks)
    switch(stock, task, random_mode(tables, stock.chance, task))
    for _ in range(MOST_REPAIRS):
        if stock.shortage:
            try_a_switch(stock, -1)
            walk.work += WORK_PER_TRY
    if stock.shortage:
        _restore_modes(walk)
    for _ in range(below(stock.chance, MOST_FREE + 1)):
        walk.placement.is_free[below(stock.chance, tables.tasks)] = 1


@kernel
def _gather_cycles(walk: ModeWalk) -> None:
    """Each goes to where its first task is in the trial order."""
    trial, tasks, free = walk.placement.sequence, walk.placement.tables.tasks, 0
    for place in range(tasks):
        walk.spare[place], walk.cycle_places[place] = trial[place], -1
    for place in range(tasks):
        cycle = walk.cycles[walk.spare[place]]
        if walk.cycle_places[cycle] < 0:
            walk.cycle_places[cycle], free = free, free + walk.cycle_sizes[cycle]
        trial[walk.cycle_places[cycle]] = walk.spare[place]
        walk.cycle_places[cycle] += 1


@kernel
def _order_from_the_end(walk: ModeWalk, sequence: Int64s) -> None:
    """The tasks just placed, by falling end and then last first."""
    placement, tasks = walk.placement, walk.placement.tables.tasks
    for place in range(tasks):
        task = placement.sequence[place]
        walk.keys[place] = tagged(placement.ends[task], place)
    sort(walk.keys, walk.spare, tasks)
    for place in range(tasks):
        walk.keys[place] = placement.sequence[item_of(walk.keys[place])]
    for place in range(tasks):
        sequence[place] = walk.keys[tasks - 1 - place]


@kernel
def place_trial(walk: ModeWalk, side: int) -> int:
    placement, tasks = walk.placement, walk.placement.tables.tasks
    _gather_cycles(walk)
    placement.profiles.side, placement.work = side, 0
    placement.reorderings, placement.most_work = MOST_REORDERINGS, MOST_WORK_PER_TASK * tasks
    if walk.cost == ENDLESS:
        placement.reorderings, placement.most_work = tasks, 10 * placement.most_work
    makespan = place_tasks(placement)
    walk.work += placement.work + WORK_PER_TASK * tasks
    return makespan


@inline
def _go_if_no_worse(walk: ModeWalk, makespan: int) -> None:
    placement, side, price = walk.placement, walk.placement.profiles.side, 0
    for task in range(placement.tables.tasks):
        price += placement.prices[placement.stock.modes[task]]
    allowed = -walk.drift * math.log(uniform(placement.stock.chance))
    if makespan == ENDLESS or makespan > walk.cost or (makespan == walk.cost and price > walk.price + allowed):
        return
    walk.cost, walk.price, walk.side = makespan, price, 1 - side
    _order_from_the_end(walk, walk.sequence)
    for task in range(placement.tables.tasks):
        walk.starts[task] = makespan - placement.ends[task] if side else placement.starts[task]
        walk.modes[task] = placement.stock.modes[task]


@kernel
def vary(walk: ModeWalk) -> None:
    """The trial order and modes become a neighbour of the walk's, or at first its own."""
    placement = walk.placement
    for place in range(placement.tables.tasks):
        placement.sequence[place] = walk.sequence[place]
    _restore_modes(walk)
    if walk.work:
        for _ in range(1 - walk.has_modes + below(placement.stock.chance, MOST_MOVES)):
            _move_a_task(walk)
        if walk.has_modes:
            _change_modes(walk)


@kernel
def improve(walk: ModeWalk) -> int:
    """Step until the work reaches the pause."""
    while walk.work < walk.pause:
        vary(walk)
        makespan = place_trial(walk, walk.side)
        if walk.cost < makespan < ENDLESS:
            _order_from_the_end(walk, walk.placement.sequence)
            makespan = place_trial(walk, 1 - walk.side)
        _go_if_no_worse(walk, makespan)
    return 0
