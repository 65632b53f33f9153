"""Tabu search for the job shop, in the neighbourhood N7 (Zhang, Li, Guan and Rao 2007).

A *block* is a run of tasks of one critical path on one machine. A move takes a task to either end of its block, or from
an end into the block. It is judged by the longest path through the tasks that it reorders (Balas and Vazacopoulos
1998), which grows by one task from each move to the next. For a while, no move may restore a pair that one reversed.
"""

import numpy as np

from solver.local_search.machine_orders import (
    Orders,
    build_orders,
    by_job,
    by_machine,
    machine_after,
    may_follow,
    move_after,
    update_reaches,
)
from solver.model import ENDLESS, Ints, Model, inverse
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int32s, Int64s, Record
from solver.search.chance import Chance, below, build_chance

NO_MOVE = -1
ROW = 64  # of the table of pairs; on a machine with more tasks some share an entry, which only forbids a little more
SHORTEST_TENURE, TENURE_RANGE = 8, 12  # moves
WORK_PER_MOVE, WORK_PER_TASK, WORK_PER_CRITICAL_TASK = 100, 2, 30


class Tabu(Record):
    orders: Orders
    chance: Chance
    job_ends: Int64s  # the head of each job's last task
    jobs: Fixed
    columns: Int64s  # [task]: its number on its machine
    forbidden: Int32s  # [earlier task, later task's column]: until this move
    tenure: float  # multiplies how long a move is forbidden
    moves: int = 0
    work: int = 0
    pause: int = 0
    cost: int = ENDLESS  # the shortest so far
    starts: Int64s
    # The move to make: `edge` goes just after `target`.
    edge: int = 0
    target: int = 0
    estimate: int = 0
    ties: int = 0


def build_tabu(model: Model, keys: Ints, seed: int, tenure: float = 1.0) -> Tabu:
    columns = np.zeros(model.tasks, np.int64)
    columns[model.usage[:, 0]] = inverse(np.argsort(model.usage[:, 1], kind="stable")) % ROW
    job_ends = 2 * np.flatnonzero(np.bincount(model.precedences[:, 0], minlength=model.tasks) == 0)
    return Tabu(
        orders=build_orders(model, keys),
        chance=build_chance(seed),
        job_ends=job_ends,
        jobs=len(job_ends),
        columns=columns,
        forbidden=np.zeros(model.tasks * ROW, np.int32),
        tenure=tenure,
        starts=np.zeros(model.tasks, np.int64),
    )


@inline
def _pair(tabu: Tabu, before: int, after: int) -> int:
    earlier, later = (after >> 1, before >> 1) if before & 1 else (before >> 1, after >> 1)
    return earlier * ROW + tabu.columns[later]


@inline
def _is_forbidden(tabu: Tabu, edge: int, target: int) -> bool:
    while target != edge:
        if tabu.forbidden[_pair(tabu, target, edge)] > tabu.moves:
            return True
        target = tabu.orders.machine_before[target]
    return False


@inline
def _consider(tabu: Tabu, edge: int, target: int, end: int, longest: int) -> None:
    """The tasks that it passes would end at `end`, and `longest` is the longest path that leaves by their jobs."""
    orders = tabu.orders
    rest = max(by_job(orders, edge ^ 1), by_machine(orders, target ^ 1))
    estimate = max(longest, max(end, by_job(orders, edge)) + orders.lengths[edge] + rest)
    if estimate > tabu.estimate or not may_follow(orders, edge, target):
        return
    if estimate >= tabu.cost and _is_forbidden(tabu, edge, target):
        estimate = ENDLESS  # a random one of these is the last resort
    if estimate <= tabu.estimate:
        tabu.ties = tabu.ties + 1 if estimate == tabu.estimate else 1
        if below(tabu.chance, tabu.ties) == 0:
            tabu.edge, tabu.target, tabu.estimate = edge, target, estimate


@inline
def _move_first_inwards(tabu: Tabu, first: int, last: int) -> None:
    orders, target = tabu.orders, first
    end, longest = by_machine(orders, first), 0
    while target != last:
        target = machine_after(orders, target)
        end = max(end, by_job(orders, target)) + orders.lengths[target]
        longest = max(longest, end + by_job(orders, target ^ 1))
        _consider(tabu, first, target, end, longest)


@inline
def _move_behind_last(tabu: Tabu, first: int, last: int) -> None:
    """The tasks passed are summed up by their longest paths, which enter and leave by the machine or by a job."""
    orders, passed = tabu.orders, last
    load = job_to_machine = machine_to_job = job_to_job = 0
    while orders.machine_before[passed] != first:
        load += orders.lengths[passed]
        machine_to_job = orders.lengths[passed] + max(machine_to_job, by_job(orders, passed ^ 1))
        job_to_machine = max(job_to_machine, by_job(orders, passed) + load)
        job_to_job = max(job_to_job, by_job(orders, passed) + machine_to_job)
        passed = orders.machine_before[passed]
        start = by_machine(orders, passed)
        _consider(tabu, passed, last, max(job_to_machine, start + load), max(job_to_job, start + machine_to_job))


@kernel
def _choose_move(tabu: Tabu, head: int) -> None:
    """Go back along a critical path from its last task, block by block."""
    orders, last = tabu.orders, head
    tabu.edge, tabu.estimate, tabu.ties = NO_MOVE, ENDLESS, 0
    while True:
        tabu.work += WORK_PER_CRITICAL_TASK
        start = orders.reaches[head] - orders.lengths[head]
        on_job = orders.job_before[head] < 2 * orders.tasks and orders.reaches[orders.job_before[head]] == start
        on_machine = orders.machine_before[head] < 2 * orders.tasks and by_machine(orders, head) == start
        if on_machine and not (on_job and below(tabu.chance, 2)):
            head = orders.machine_before[head]
            continue
        if head != last:
            for first, final in ((head, last), (last ^ 1, head ^ 1)):
                _move_first_inwards(tabu, first, final)
                _move_behind_last(tabu, first, final)
        if not on_job:
            return
        head = last = orders.job_before[head]


@inline
def _latest_end(tabu: Tabu) -> int:
    """The head of a task that ends last."""
    latest, reaches = tabu.job_ends[below(tabu.chance, tabu.jobs)], tabu.orders.reaches
    for job in range(tabu.jobs):
        latest = tabu.job_ends[job] if reaches[tabu.job_ends[job]] > reaches[latest] else latest
    return latest


@inline
def _make_move(tabu: Tabu) -> None:
    orders, passed = tabu.orders, tabu.target
    tabu.moves += 1
    until = tabu.moves + int(tabu.tenure * (SHORTEST_TENURE + below(tabu.chance, TENURE_RANGE)))
    while passed != tabu.edge:
        tabu.forbidden[_pair(tabu, tabu.edge, passed)] = until
        passed = orders.machine_before[passed]
    move_after(orders, tabu.edge, tabu.target)


@kernel
def improve(tabu: Tabu) -> int:
    """Move until the work reaches the pause."""
    orders = tabu.orders
    if tabu.cost == ENDLESS:
        update_reaches(orders, 0, orders.tasks - 1)
    while tabu.work < tabu.pause:
        last = _latest_end(tabu)
        if orders.reaches[last] < tabu.cost:
            tabu.cost = orders.reaches[last]
            for task in range(orders.tasks):
                tabu.starts[task] = orders.reaches[2 * task] - orders.lengths[2 * task]
        tabu.work += WORK_PER_MOVE + WORK_PER_TASK * orders.tasks
        _choose_move(tabu, last)
        if tabu.edge != NO_MOVE:
            _make_move(tabu)
    return 0
