"""Tabu search for the flexible shop, with set-ups, assembly and least lags.

A task of a critical path moves within its block, as in `tabu`, or to a place on another machine (the k-insertion of
Mastrolilli and Gambardella 2000). A move is judged by the longest path through the tasks that it changes. For a while,
no move may restore a pair that one reversed, or a machine that one left.
"""

import numpy as np

from solver.general.model import GeneralModel
from solver.local_search.flexible_orders import (
    FlexibleOrders,
    build_flexible_orders,
    fill_machines,
    gap_between,
    is_task,
    machine_ready,
    move_task,
    next_on_machine,
    shop_of,
    use_of,
)
from solver.model import ENDLESS, Ints, group_starts
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int32s, Int64s, Record
from solver.schedules.tables import links_between, margins_within, setup_time
from solver.search.chance import Chance, below, build_chance

NO_MOVE = -1
PAIRS, ROW = 1 << 15, 389  # some pairs share an entry of their table, which only forbids a little more
PAIR_TENURE, MODE_TENURE, TENURE_RANGE = 12, 2, 20  # moves
FURTHEST_INNER_MOVE = 12  # within a block; only set-ups make such a move worth trying
WORK_PER_MOVE, WORK_PER_TASK, WORK_PER_CRITICAL_TASK, WORK_PER_PLACE, WORK_PER_SETUP = 100, 4, 35, 10, 16


class FlexibleTabu(Record):
    orders: FlexibleOrders
    chance: Chance
    option_starts: Int64s  # [task]
    options: Int64s
    machines: Fixed
    cursors: Int64s  # [machine]: the last of its tasks that cannot follow from the one in hand
    ends: Fixed
    end_heads: Int64s  # of the tasks that can end a longest path
    end_margins: Int64s
    forbidden_pairs: Int32s  # [earlier task, later task]: until this move
    forbidden_modes: Int64s
    thrift: Fixed  # in quarters: how much of a slower machine's extra time counts against a move there
    tenure: float  # multiplies how long a move is forbidden
    moves: int = 0
    work: int = 0
    pause: int = 0
    cost: int = ENDLESS  # the shortest so far, with the margins
    starts: Int64s
    modes: Int64s
    current: int = 0
    # The move to make: `edge` goes just after `target`, in `mode`.
    edge: int = 0
    mode: int = 0
    target: int = 0
    score: int = 0
    ties: int = 0


def build_flexible_tabu(
    model: GeneralModel, sequence: Ints, modes: Ints, bound: int, seed: int, tenure: float = 1.0
) -> FlexibleTabu:
    shop, tails = shop_of(model), margins_within(model, bound)[1::2]
    ends = np.flatnonzero((tails > 0) | (np.bincount(links_between(model)[:, 0], minlength=model.tasks) == 0))
    return FlexibleTabu(
        orders=build_flexible_orders(model, sequence, modes, bound),
        chance=build_chance(seed),
        option_starts=group_starts(model.mode_tasks[shop.options], model.tasks),
        options=shop.options,
        machines=int(shop.machines.max()) + 1,
        cursors=np.zeros(shop.machines.max() + 1, np.int64),
        ends=len(ends),
        end_heads=2 * ends,
        end_margins=tails[ends],
        forbidden_pairs=np.zeros(PAIRS, np.int32),
        forbidden_modes=np.zeros(model.modes, np.int64),
        thrift=seed % 4,  # the best amount differs by family, so children differ
        tenure=tenure,
        starts=np.zeros(model.tasks, np.int64),
        modes=modes.copy(),
    )


@inline
def _pair(before: int, after: int) -> int:
    earlier, later = (after >> 1, before >> 1) if before & 1 else (before >> 1, after >> 1)
    return (earlier * ROW + later) & (PAIRS - 1)


@inline
def _offer(tabu: FlexibleTabu, edge: int, mode: int, target: int, score: int) -> None:
    if score <= tabu.score:
        tabu.ties = tabu.ties + 1 if score == tabu.score else 1
        if below(tabu.chance, tabu.ties) == 0:
            tabu.edge, tabu.mode, tabu.target, tabu.score = edge, mode, target, score


@inline
def _is_clear_of(orders: FlexibleOrders, mirrored: int, target: int) -> bool:
    """Is it evident that no path leads to `target` from a task, given by its edge of the other side?"""
    ends_too_late = orders.reaches[mirrored ^ 1] > orders.reaches[target] - orders.lengths[target]
    leaves_no_room = orders.reaches[mirrored] - orders.lengths[mirrored] < orders.reaches[target ^ 1]
    return (mirrored ^ 1 != target) & (ends_too_late | leaves_no_room)


@inline
def _may_follow(orders: FlexibleOrders, edge: int, target: int) -> bool:
    may = _is_clear_of(orders, orders.job_before[edge ^ 1], target)
    for arc in range(orders.more_starts[edge ^ 1], orders.more_starts[(edge ^ 1) + 1]):
        may &= _is_clear_of(orders, orders.more_before[arc], target)
    return may


@kernel
def _consider(tabu: FlexibleTabu, edge: int, target: int, estimate: int) -> None:
    orders, passed = tabu.orders, target
    if not _may_follow(orders, edge, target):
        return
    while passed != edge and estimate >= tabu.cost:
        if tabu.forbidden_pairs[_pair(passed, edge)] > tabu.moves:
            estimate = ENDLESS  # a random one of these is the last resort
            break
        passed = orders.machine_before[passed]
    _offer(tabu, edge, orders.modes[edge >> 1], target, estimate)


@inline
def _judge(tabu: FlexibleTabu, edge: int, target: int, end: int, longest: int) -> None:
    """The tasks that it passes would end at `end`, and `longest` is the longest path that leaves by their jobs."""
    orders = tabu.orders
    after = next_on_machine(orders, target)
    rest = max(orders.by_job[edge ^ 1], orders.reaches[after ^ 1] + gap_between(orders, edge, after))
    start = max(orders.by_job[edge], end + gap_between(orders, target, edge))
    estimate = max(longest, start + orders.lengths[edge] + rest)
    if estimate <= tabu.score:
        _consider(tabu, edge, target, estimate)


@kernel
def _move_inwards(tabu: FlexibleTabu, edge: int, last: int, furthest: int) -> None:
    orders, target = tabu.orders, edge
    before, after = orders.machine_before[edge], next_on_machine(orders, edge)
    end, longest = orders.reaches[before] + gap_between(orders, before, after) - orders.gaps[after], 0
    while target != last and furthest:
        target, furthest = next_on_machine(orders, target), furthest - 1
        end = max(end + orders.gaps[target], orders.by_job[target]) + orders.lengths[target]
        longest = max(longest, end + orders.by_job[target ^ 1])
        tabu.work += 2 * WORK_PER_SETUP * orders.has_setups
        if longest > tabu.score:
            return
        _judge(tabu, edge, target, end, longest)


@kernel
def _move_behind_last(tabu: FlexibleTabu, first: int, last: int) -> None:
    """The tasks passed are summed up by their longest paths, which enter and leave by the machine or by a job."""
    orders, passed = tabu.orders, last
    load = job_to_machine = machine_to_job = job_to_job = 0
    while orders.machine_before[passed] != first:
        edge = orders.machine_before[passed]
        load += orders.lengths[passed]
        machine_to_job = orders.lengths[passed] + max(machine_to_job, orders.by_job[passed ^ 1])
        job_to_machine = max(job_to_machine, orders.by_job[passed] + load)
        job_to_job = max(job_to_job, orders.by_job[passed] + machine_to_job)
        before = orders.machine_before[edge]
        start = orders.reaches[before] + gap_between(orders, before, passed)
        _judge(tabu, edge, last, max(job_to_machine, start + load), max(job_to_job, start + machine_to_job))
        load, machine_to_job, passed = load + orders.gaps[passed], machine_to_job + orders.gaps[passed], edge


@inline
def _reorder_block(tabu: FlexibleTabu, first: int, last: int) -> None:
    orders = tabu.orders
    _move_inwards(tabu, first, last, orders.tasks)
    _move_behind_last(tabu, first, last)
    while orders.has_setups and first != last:
        first = next_on_machine(orders, first)
        _move_inwards(tabu, first, last, FURTHEST_INNER_MOVE)


@inline
def _try_machine(tabu: FlexibleTabu, head: int, mode: int, left_behind: int) -> None:
    """A task with a longer tail than this one's job cannot follow from it, nor can one that ends later lead to it."""
    orders, machine = tabu.orders, tabu.orders.machines[mode]
    ready, rest, length = orders.by_job[head], orders.by_job[head + 1], orders.tables.durations[mode]
    before = after = 2 * orders.tasks
    if machine:
        before = tabu.cursors[machine]
        while is_task(orders, before) and orders.reaches[before + 1] <= rest:
            before = orders.machine_before[before]
        after = next_on_machine(orders, before)
        while orders.reaches[after + 1] > rest:
            before, after = after, next_on_machine(orders, after)
        tabu.cursors[machine] = before
    use, is_forbidden = orders.tables.use_starts[mode], tabu.forbidden_modes[mode] > tabu.moves
    extra = (length - orders.lengths[head]) * tabu.thrift // 4  # it takes time from the other tasks too
    while True:
        start, tail = orders.reaches[before], orders.reaches[after + 1]
        if orders.has_setups:
            start += setup_time(orders.tables, use_of(orders, before), use) if is_task(orders, before) else 0
            tail += setup_time(orders.tables, use, use_of(orders, after)) if is_task(orders, after) else 0
            tabu.work += 2 * WORK_PER_SETUP
        estimate = max(max(start, ready) + length + max(tail, rest), left_behind)
        if estimate + extra <= tabu.score:
            _offer(tabu, head, mode, before, ENDLESS if is_forbidden and estimate >= tabu.cost else estimate + extra)
        tabu.work += WORK_PER_PLACE
        if orders.reaches[before] <= ready:
            return
        before, after = orders.machine_before[before], before


@kernel
def _reassign(tabu: FlexibleTabu, head: int) -> None:
    orders, task = tabu.orders, head >> 1
    before, after = orders.machine_before[head], next_on_machine(orders, head)
    left_behind = orders.reaches[before] + gap_between(orders, before, after) + orders.reaches[after + 1]
    for option in range(tabu.option_starts[task], tabu.option_starts[task + 1]):
        if tabu.options[option] != orders.modes[task]:
            _try_machine(tabu, head, tabu.options[option], left_behind)


@inline
def _critical_in_job(orders: FlexibleOrders, head: int) -> int:
    """The edge that holds it up, or one past the tasks."""
    start = orders.reaches[head] - orders.lengths[head]
    if orders.by_job[head] < start:
        return 2 * orders.tasks
    for arc in range(orders.more_starts[head], orders.more_starts[head + 1]):
        if orders.reaches[orders.more_before[arc]] + orders.more_lags[arc] == start:
            return orders.more_before[arc]
    return orders.job_before[head]


@kernel
def _choose_move(tabu: FlexibleTabu, head: int) -> None:
    """Go back along a critical path from its last task, block by block."""
    orders, last = tabu.orders, head
    tabu.edge, tabu.score, tabu.ties = NO_MOVE, ENDLESS, 0
    for machine in range(1, tabu.machines):
        tabu.cursors[machine] = orders.machine_before[2 * (orders.tasks + machine)]
    while is_task(orders, head):
        tabu.work += WORK_PER_CRITICAL_TASK
        _reassign(tabu, head)
        in_job, before = _critical_in_job(orders, head), orders.machine_before[head]
        is_held = is_task(orders, before) and machine_ready(orders, head) + orders.lengths[head] == orders.reaches[head]
        if is_held and not (is_task(orders, in_job) and below(tabu.chance, 2)):
            head = before
            continue
        if head != last:
            _reorder_block(tabu, head, last)
            _reorder_block(tabu, last + 1, head + 1)
        head = last = in_job


@inline
def _latest_end(tabu: FlexibleTabu) -> int:
    """The head of a task that ends a longest path."""
    latest, reaches = below(tabu.chance, tabu.ends), tabu.orders.reaches
    tabu.current = reaches[tabu.end_heads[latest]] + tabu.end_margins[latest]
    for end in range(tabu.ends):
        if reaches[tabu.end_heads[end]] + tabu.end_margins[end] > tabu.current:
            latest, tabu.current = end, reaches[tabu.end_heads[end]] + tabu.end_margins[end]
    return tabu.end_heads[latest]


@inline
def _make_move(tabu: FlexibleTabu) -> None:
    orders, passed, mode = tabu.orders, tabu.target, tabu.orders.modes[tabu.edge >> 1]
    tabu.moves += 1
    tenure = below(tabu.chance, TENURE_RANGE) + (PAIR_TENURE if tabu.mode == mode else MODE_TENURE)
    until = tabu.moves + int(tabu.tenure * tenure)
    if tabu.mode == mode:
        while passed != tabu.edge:
            tabu.forbidden_pairs[_pair(tabu.edge, passed)] = until
            passed = orders.machine_before[passed]
    else:
        tabu.forbidden_modes[mode] = until
    move_task(orders, tabu.edge, tabu.mode, tabu.target)


@kernel
def improve(tabu: FlexibleTabu) -> int:
    """Move until the work reaches the pause."""
    orders = tabu.orders
    if tabu.cost == ENDLESS:
        fill_machines(orders)
    while tabu.work < tabu.pause:
        last = _latest_end(tabu)
        if tabu.current < tabu.cost:
            tabu.cost = tabu.current
            for task in range(orders.tasks):
                tabu.starts[task] = orders.reaches[2 * task] - orders.lengths[2 * task]
                tabu.modes[task] = orders.modes[task]
        tabu.work += WORK_PER_MOVE + WORK_PER_TASK * orders.tasks + tabu.machines
        _choose_move(tabu, last)
        if tabu.edge != NO_MOVE:
            _make_move(tabu)
    return 0
