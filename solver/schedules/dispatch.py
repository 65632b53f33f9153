"""Builds a schedule as a foreman would: the machine that can start soonest takes the best task from its queue.

The rule is the apparent tardiness cost with set-ups of Lee, Bhaskaran and Pinedo (1997), in logarithms. A task gains by
its job's weight for the job's length, and loses by its slack and by the machine's time that it wastes.
"""

from typing import Any

import numpy as np

from solver.general.model import GeneralModel, Schedule, kept_with_model
from solver.model import ENDLESS, Ints, group_starts, totals
from solver.native.jit import entry, inline, kernel
from solver.native.records import Fixed, Floats, Int64s, Record
from solver.schedules.ordering import path_lengths
from solver.schedules.spans import span_from
from solver.schedules.stock import Stock, build_stock, switch
from solver.schedules.tables import costs_by_job, links_between, machines_of, tables_of
from solver.schedules.timing import Timing, build_timing, free_time, linked_start, time_task

LEAD = 2  # a job needs about this many times the work that it has left
LOST = 10.0  # what a task loses once its job is sure to count as late
WORK_PER_LOOK, WORK_PER_OFFER = 8, 30


class Dispatch(Record):
    timing: Timing
    stock: Stock
    queues: Fixed  # one for each machine, after one for the modes without any
    mode_queues: Int64s
    mode_tasks: Int64s
    queue_starts: Int64s
    queue_ends: Int64s
    entries: Int64s  # the modes whose tasks have been free to start
    soonest: Int64s  # [queue]: none of its modes can start earlier
    readies: Int64s  # [mode]
    extras: Int64s  # [mode]: how much longer it takes than its task's shortest
    waits: Int64s  # [task]: its links from tasks still to place, or -1 once it is placed
    merits: Floats  # [task]
    slacks: Int64s  # [task]: at time 0
    lost_at: Int64s  # [task]: if it starts later, its job is late, and no longer in a hurry
    least_slack: Fixed
    slack_price: float
    waste_price: float
    work: int = 0
    most_work: int = 0


@kept_with_model
def _urgencies(model: GeneralModel) -> dict[str, Any]:
    """A task's slack may be due to another job that waits for it, or to a deadline."""
    costs = costs_by_job(model)
    dates = np.where(costs.weights > 0, costs.dates, model.horizon)[costs.jobs]
    limits = dates if model.deadlines is None else np.minimum(dates, model.deadlines)

    def latest_starts(durations: Ints) -> Ints:
        return limits.max() - path_lengths(model, durations, (limits.max() - limits).repeat(2), 1) - durations

    lengths = totals(costs.jobs, model.shortest, len(costs.dates))
    merits = np.log((costs.weights + 0.01) / (lengths + 1))[costs.jobs]
    return {
        "merits": merits * (costs.objective != "max_tardiness"),
        "slacks": latest_starts(LEAD * model.shortest),
        "lost_at": latest_starts(model.shortest) if costs.objective == "late_jobs" else np.full(model.tasks, ENDLESS),
    }


@kernel
def _enqueue(dispatch: Dispatch, task: int) -> None:
    tables = dispatch.timing.tables
    for option in range(tables.option_starts[task], tables.option_starts[task + 1]):
        mode = tables.options[option]
        queue = dispatch.mode_queues[mode]
        dispatch.entries[dispatch.queue_ends[queue]] = mode
        dispatch.queue_ends[queue] += 1
        dispatch.readies[mode] = linked_start(dispatch.timing, task, mode, False)[0]
        dispatch.soonest[queue] = min(dispatch.soonest[queue], dispatch.readies[mode])


@inline
def _is_affordable(stock: Stock, task: int, mode: int) -> bool:
    if stock.tables.spend_starts[mode] == stock.tables.spend_starts[mode + 1]:
        return True
    before = stock.modes[task]
    switch(stock, task, mode)
    shortage = stock.shortage
    switch(stock, task, before)
    return not shortage


@kernel
def _best_in(dispatch: Dispatch, queue: int) -> int:
    """Its mode, or -1. On the way it drops the modes of placed tasks, and learns when the queue can start."""
    timing, now, kept = dispatch.timing, dispatch.soonest[queue], dispatch.queue_starts[queue]
    best, highest, soonest = -1, 0.0, ENDLESS
    dispatch.work += WORK_PER_LOOK * (dispatch.queue_ends[queue] - kept)
    for place in range(kept, dispatch.queue_ends[queue]):
        mode = dispatch.entries[place]
        task, ready = dispatch.mode_tasks[mode], dispatch.readies[mode]
        if dispatch.waits[task] < 0:
            continue
        dispatch.entries[kept], kept = mode, kept + 1
        score = dispatch.merits[task] - dispatch.slack_price * max(dispatch.slacks[task] - now, dispatch.least_slack)
        score -= dispatch.waste_price * dispatch.extras[mode] + LOST * (now > dispatch.lost_at[task])
        if best >= 0 and max(ready, now) >= soonest and score - dispatch.waste_price * max(ready - now, 0) <= highest:
            continue
        if _is_affordable(dispatch.stock, task, mode):
            start = span_from(timing.spans, mode, max(ready, free_time(timing, mode, False)[0]))[0]
            soonest, score = min(soonest, start), score - dispatch.waste_price * (start - now)
            if best < 0 or score > highest:
                best, highest = mode, score
        dispatch.work += WORK_PER_OFFER
    dispatch.queue_ends[queue], dispatch.soonest[queue] = kept, soonest
    return best


@inline
def _first_queue(dispatch: Dispatch) -> int:
    first = 0
    for queue in range(1, dispatch.queues):
        first = queue if dispatch.soonest[queue] < dispatch.soonest[first] else first
    dispatch.work += dispatch.queues
    return first


@kernel
def dispatch_tasks(dispatch: Dispatch) -> int:
    """Returns how many are left when the work runs out."""
    timing, tables, left = dispatch.timing, dispatch.timing.tables, dispatch.timing.tasks
    for task in range(left):
        if not dispatch.waits[task]:
            _enqueue(dispatch, task)
    while left and dispatch.work < dispatch.most_work:
        queue = _first_queue(dispatch)
        now, mode = dispatch.soonest[queue], _best_in(dispatch, queue)
        if now == ENDLESS:
            break
        if mode < 0 or dispatch.soonest[queue] > now:
            continue
        task, left = dispatch.mode_tasks[mode], left - 1
        switch(dispatch.stock, task, mode)
        end, dispatch.waits[task] = time_task(timing, task, mode, False, False), -1
        use = tables.use_starts[mode]
        if timing.is_simple or (tables.use_starts[mode + 1] == use + 1 and timing.firsts[use] == timing.lasts[use]):
            dispatch.soonest[queue] = end
        for arc in range(tables.arc_starts[2 * task + 1], tables.arc_starts[2 * task + 2]):
            dispatch.waits[tables.arc_tasks[arc]] -= 1
            if not dispatch.waits[tables.arc_tasks[arc]]:
                _enqueue(dispatch, tables.arc_tasks[arc])
    return left


def build_dispatch(model: GeneralModel, modes: Ints, foresight: float, thrift: float) -> Dispatch:
    """A slack of `foresight` mean durations counts as much as wasting one divided by `thrift`.

    The consumables must suffice for `modes`, and `can_time` must hold.
    """
    queues, duration = machines_of(model) + 1, max(float(model.shortest.mean()), 1.0)
    starts = group_starts(np.sort(queues[tables_of(model).options]), model.resources + 1)
    entries, readies = np.zeros((2, model.modes), np.int64)
    return Dispatch(
        timing=build_timing(model),
        stock=build_stock(model, modes, 0),
        queues=model.resources + 1,
        mode_queues=queues,
        mode_tasks=model.mode_tasks,
        queue_starts=starts,
        queue_ends=starts.copy(),
        entries=entries,
        soonest=np.full(model.resources + 1, ENDLESS),
        readies=readies,
        extras=model.durations - model.shortest[model.mode_tasks],
        waits=np.bincount(links_between(model)[:, 1], minlength=model.tasks),
        least_slack=-ENDLESS if costs_by_job(model).objective == "max_tardiness" else 0,
        slack_price=1 / (foresight * duration),
        waste_price=thrift / duration,
        **_urgencies(model),
    )


def dispatched(dispatch: Dispatch, most_work: int) -> Schedule | None:
    """It may miss deadlines."""
    dispatch.most_work = most_work
    return None if entry(dispatch_tasks)(dispatch) else Schedule(dispatch.timing.starts[:-1], dispatch.stock.modes)
