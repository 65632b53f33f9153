"""Simulated annealing on a list of tasks, for any objective and with breaks.

A late job's cost is traced back through the tasks that it waits for, which gives each task a *pressure*: what it costs
to delay it by one unit. Moves go mostly where there is pressure. It also forecasts a move's cost from the first tasks
that the move shifts, so most bad moves are dropped long before the end of the list.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.general.model import GeneralModel
from solver.local_search.guide import (
    Guide,
    Kind,
    aim_below,
    build_guide,
    fine_of,
    judge,
    kind_of,
    last_of,
    mean_weight,
    price_of,
    slope_of,
)
from solver.local_search.list_moves import Moves, build_moves, propose
from solver.local_search.soft_links import NO_LINKS, SoftLinks, add_pressures, total_breach
from solver.local_search.task_list import TaskList, adopt, arrange, build_task_list, undo
from solver.model import ENDLESS, Ints
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Floats, Int64s, Record
from solver.schedules.timing import Timing, build_timing, is_as_snapped, next_snapshot, rewind, snap, time_task
from solver.search.chance import below, uniform


class Heats(NamedTuple):
    """In the guide's unit."""

    hot: float  # it forgets the schedule
    warm: float  # it keeps the outline
    cold: float


NO_JOB = -1
SOFT_PRICE = 2.0  # in mean weights
ANY_TASK, ANY_PRESSED = 10, 10  # percent of the moves; the others begin with a task that waits for its holder
HEATS = {Kind.SUM: Heats(5.0, 1.0, 0.15), Kind.COUNT: Heats(0.7, 0.4, 0.04), Kind.LARGEST: Heats(0.5, 0.4, 0.02)}
DEADLINE_HEATS = Heats(0.6, 0.2, 0.05)
WORK_PER_TASK, WORK_PER_BREAK, WORK_PER_USE, LONG_LIST = 10, 8, 8, 2000
WORK_PER_MOVE, SETTLING_FACTOR, WORK_PER_TRACED_TASK, WORK_PER_GROUP = 400, 3, 5, 5


class Annealing(Record):
    """Arrays by task have one more item, for no task."""

    tasks: TaskList
    timing: Timing
    moves: Moves
    guide: Guide
    soft_links: SoftLinks
    heat: float  # at first; it falls to `last_heat` by the same factor in each unit of work
    last_heat: float
    length: int  # the work that this takes
    patience: Fixed  # a move is dropped once its forecast has been too high for this many tasks
    task_work: Fixed
    # Where the search is:
    current: float = 0.0  # by the guide
    rank: int = 0
    kept_starts: Int64s
    kept_ends: Int64s
    pressures: Floats
    ended_jobs: Int64s  # [task]: the job whose last it is
    pressed: Int64s  # the tasks under pressure
    pressed_count: int = 0
    waiting: Int64s  # those of them that wait for their holder
    waiting_count: int = 0
    untraced: int = 0  # the tasks that have been timed anew since the pressures were traced
    work: int = 0
    pause: int = 0
    cost: int = ENDLESS  # the best rank so far
    lowest: float = 0.0  # its guide
    starts: Int64s
    modes: Int64s


def heats_for(model: GeneralModel, has_schedule: bool, scale: float = 1.0) -> Heats:
    """Until the deadlines have been met, it is the fines that must melt."""
    if has_schedule or model.deadlines is None:
        return Heats(*(heat * scale for heat in HEATS[kind_of(model)]))
    return Heats(*(heat * scale * fine_of(model) / mean_weight(model) for heat in DEADLINE_HEATS))


def _task_work(model: GeneralModel, timing: Timing) -> int:
    """A long list costs more for each task, as the CPU no longer remembers its branches."""
    uses = len(timing.firsts) / model.modes
    work = WORK_PER_TASK + WORK_PER_BREAK * (len(model.breaks) > 0) + (0 if timing.is_simple else WORK_PER_USE * uses)
    return int(work * (1 + min(model.tasks, LONG_LIST) / LONG_LIST))


def build_annealing(
    model: GeneralModel,
    sequence: Ints,
    modes: Ints,
    seed: int,
    length: int,
    heats: tuple[float, float],
    soft_links: Ints = NO_LINKS,
) -> Annealing:
    """`sequence` must follow the links, and the consumables must suffice for `modes`.

    With `soft_links`, its schedules may break them, and their breaches count in its ranks.
    """
    tasks, timing, guide = build_task_list(model, sequence, modes, seed), build_timing(model), build_guide(model)
    moves = build_moves(model, tasks, timing)
    kept_starts, kept_ends, ended_jobs, pressed, waiting, starts = np.zeros((6, model.tasks + 1), np.int64)
    return Annealing(
        tasks=tasks,
        timing=timing,
        moves=moves,
        guide=guide,
        soft_links=SoftLinks(count=len(soft_links), rows=soft_links.ravel(), price=SOFT_PRICE * mean_weight(model)),
        heat=heats[0],
        last_heat=heats[1],
        length=length,
        patience=moves.width // 2,
        task_work=_task_work(model, timing),
        kept_starts=kept_starts,
        kept_ends=kept_ends,
        pressures=np.zeros(model.tasks + 1),
        ended_jobs=ended_jobs,
        pressed=pressed,
        waiting=waiting,
        starts=starts[:-1],
        modes=modes.copy(),
    )


@kernel
def _judge(search: Annealing) -> float:
    price, breach = judge(search.guide, search.timing.ends), total_breach(search.soft_links, search.timing)
    search.guide.rank = min(search.guide.rank + breach, ENDLESS - 1)
    return price + search.soft_links.price * breach


@inline
def _trace_pressures(search: Annealing) -> None:
    tasks, timing, guide, pressures = search.tasks, search.timing, search.guide, search.pressures
    for task in range(tasks.tasks + 1):
        pressures[task], search.ended_jobs[task] = 0.0, NO_JOB
    for group in range(guide.groups):
        last = last_of(guide, group, timing.ends)
        pressures[last] += slope_of(guide, group, timing.ends[last])
        if group < guide.jobs:
            search.ended_jobs[last] = group
    if guide.kind == Kind.LARGEST and guide.jobs:
        pressures[last_of(guide, guide.dearest, timing.ends)] += guide.weights[guide.dearest]
    add_pressures(search.soft_links, timing, pressures)
    pressed = waiting = 0
    for place in range(tasks.tasks - 1, -1, -1):
        task = tasks.sequence[place]
        cause, pressure = timing.causes[task], pressures[task]
        pressures[cause] += pressure
        search.pressed[pressed] = search.waiting[waiting] = task
        pressed += pressure != 0
        waiting += (pressure > 0) & (cause == timing.holders[task]) & (cause < tasks.tasks)
    search.pressed_count, search.waiting_count, search.untraced = pressed, waiting, 0
    search.work += WORK_PER_TRACED_TASK * tasks.tasks


@inline
def _explain(search: Annealing, first: int, is_simple: bool) -> int:
    """Time the tasks for good, from a snapshot until they are as before. Returns the place that it reached."""
    tasks, timing, differences = search.tasks, search.timing, 0
    while first < tasks.tasks:
        if first > tasks.last and not differences and is_as_snapped(timing, first):
            break
        snap(timing, first)
        for place in range(first, next_snapshot(timing, first)):
            task = tasks.trial[place]
            expected = timing.ends[task]
            search.kept_ends[task] = time_task(timing, task, tasks.stock.modes[task], is_simple, True)
            search.kept_starts[task] = timing.starts[task]
            differences |= expected ^ timing.ends[task]
        first = next_snapshot(timing, first)
    return first


@kernel
def _settle(search: Annealing) -> None:
    """After the list has changed, between its `first` and `last` places."""
    tasks, timing, guide = search.tasks, search.timing, search.guide
    first = rewind(timing, tasks.first)
    count = (_explain(search, first, True) if timing.is_simple else _explain(search, first, False)) - first
    search.work += SETTLING_FACTOR * search.task_work * count + WORK_PER_GROUP * (
        guide.groups + search.soft_links.count
    )
    search.current = _judge(search)
    search.rank = guide.rank
    if guide.rank < search.cost or (guide.rank == search.cost and search.current < search.lowest):
        aim_below(guide, guide.rank)
        search.current = search.lowest = _judge(search)
        search.cost = guide.rank
        for task in range(tasks.tasks):
            search.starts[task], search.modes[task] = timing.starts[task], tasks.stock.modes[task]
    search.untraced += count
    if 4 * search.untraced >= tasks.tasks:
        _trace_pressures(search)


@inline
def _forecast_of(search: Annealing, task: int, end: int) -> float:
    """What the task adds: the price of its own shift beyond that of its cause, and of its job's end if it is last."""
    timing, guide, kept = search.timing, search.guide, search.kept_ends[task]
    cause, job = timing.causes[task], search.ended_jobs[task]
    rise = search.pressures[task] * (end - kept - timing.ends[cause] + search.kept_ends[cause])
    if job != NO_JOB:
        rise += price_of(guide, job, end) - price_of(guide, job, kept) - slope_of(guide, job, kept) * (end - kept)
    return rise


@kernel
def _last_affected(search: Annealing, first: int, after: int) -> int:
    """The last place of a task that is linked to a shifted one between these places, or -1 if none has shifted."""
    tasks, timing, tables, last = search.tasks, search.timing, search.tasks.tables, -1
    for place in range(first, after):
        task = tasks.trial[place]
        is_same = timing.ends[task] == search.kept_ends[task] and timing.starts[task] == search.kept_starts[task]
        if not is_same or tasks.modes[task] != tasks.stock.modes[task]:
            last = max(last, place)
            for arc in range(tables.arc_starts[2 * task + 1], tables.arc_starts[2 * task + 2]):
                last = max(last, tasks.places[tables.arc_tasks[arc]])
    return last


@inline
def _time_trial(search: Annealing, first: int, allowed: float, is_simple: bool) -> tuple[int, bool]:
    """Returns the place that it reached, and whether that is past all that the change shifts."""
    tasks, timing = search.tasks, search.timing
    reached = next_snapshot(timing, tasks.last)
    for place in range(first, reached):
        task = tasks.trial[place]
        time_task(timing, task, tasks.stock.modes[task], is_simple, False)
    forecast, limit, affected, checked = 0.0, tasks.last + search.patience, -1, tasks.first
    for place in range(tasks.first, reached):
        forecast += _forecast_of(search, tasks.trial[place], timing.ends[tasks.trial[place]])
    while reached < tasks.tasks:
        limit = limit if forecast > allowed else reached + search.patience
        if reached >= limit:
            return reached, False
        if reached > affected and is_as_snapped(timing, reached):
            affected, checked = max(affected, _last_affected(search, checked, reached)), reached
            if affected < reached:
                return reached, affected >= 0
        for place in range(reached, next_snapshot(timing, reached)):
            task = tasks.trial[place]
            forecast += _forecast_of(search, task, time_task(timing, task, tasks.stock.modes[task], is_simple, False))
        reached = next_snapshot(timing, reached)
    return reached, True


@kernel
def _try_change(search: Annealing, allowed: float) -> bool:
    """Adopt it if it raises the guide by no more than that."""
    tasks, timing, guide = search.tasks, search.timing, search.guide
    first = rewind(timing, tasks.first)
    if timing.is_simple:
        reached, is_whole = _time_trial(search, first, allowed, True)
    else:
        reached, is_whole = _time_trial(search, first, allowed, False)
    search.work += (
        search.task_work * (reached - first) + WORK_PER_GROUP * (guide.groups + search.soft_links.count) * is_whole
    )
    if is_whole and (_judge(search) - search.current <= allowed or guide.rank < search.cost):
        adopt(tasks, timing.starts, reached)
        return True
    for place in range(tasks.first, reached):
        task = tasks.trial[place]
        timing.starts[task], timing.ends[task] = search.kept_starts[task], search.kept_ends[task]
    return False


@inline
def _some_task(search: Annealing) -> int:
    chance = search.moves.chance
    draw = below(chance, 100)
    if draw < ANY_TASK or not search.pressed_count:
        return below(chance, search.tasks.tasks)
    if draw < ANY_TASK + ANY_PRESSED or not search.waiting_count:
        return search.pressed[below(chance, search.pressed_count)]
    return search.waiting[below(chance, search.waiting_count)]


@kernel
def improve(search: Annealing) -> int:
    """Move until the work reaches the pause."""
    tasks, cooling = search.tasks, math.log(search.last_heat / search.heat) / search.length
    if search.cost == ENDLESS:
        tasks.last = tasks.tasks - 1
        _settle(search)
        adopt(tasks, search.timing.starts, tasks.tasks)
        _settle(search)
    while search.work < search.pause:
        search.work += WORK_PER_MOVE
        propose(search.moves, _some_task(search))
        if arrange(tasks):
            heat = search.guide.unit * search.heat * math.exp(cooling * min(search.work, search.length))
            if _try_change(search, -heat * math.log(uniform(search.moves.chance))):
                _settle(search)
                continue
        undo(tasks)
    return 0
