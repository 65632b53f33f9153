"""Random changes to a list of tasks, around a task that is given. Most often that one waits for its holder."""

import math
from enum import IntEnum

import numpy as np

from solver.general.model import GeneralModel
from solver.local_search.task_list import KEYS_PER_TIME, TaskList, place_of, shift
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Floats, Int64s, Record
from solver.schedules.tables import machines_of, random_mode
from solver.schedules.timing import Timing
from solver.search.chance import Chance, below, uniform

LONGEST_BATCH, LONGEST_CHAIN = 8, 30  # tasks


class Move(IntEnum):
    ADVANCE = 0  # ahead of a holder
    DELAY = 1  # a holder goes behind it
    REASSIGN = 2  # to another mode
    EXCHANGE = 3  # of machines and places, with a task near in time
    JOIN = 4  # a task of its family
    SLIDE = 5  # far, with its job
    TRADE = 6  # two jobs take each other's places
    CROSS = 7  # two machines take each other's tasks for a while


# How often each is tried: with neither modes nor set-ups, with modes, with set-ups, and with both.
WEIGHTS = {
    Move.ADVANCE: (6, 6, 6, 6),
    Move.DELAY: (2, 5, 2, 2),
    Move.REASSIGN: (0, 2, 0, 3),
    Move.EXCHANGE: (1, 5, 2, 10),
    Move.JOIN: (0, 0, 3, 2),
    Move.SLIDE: (4, 4, 3, 1),
    Move.TRADE: (1, 1, 2, 3),
    Move.CROSS: (0, 2, 0, 2),
}


class Moves(Record):
    tasks: TaskList
    timing: Timing
    chance: Chance
    odds: Floats  # [move]: the chance of it or an earlier one
    machines: Int64s  # [mode]
    families: Int64s  # [task]
    has_setups: Fixed
    step: Fixed  # the keys in a mean duration
    width: Fixed  # about how many tasks run at once


def build_moves(model: GeneralModel, tasks: TaskList, timing: Timing) -> Moves:
    has_modes, has_setups = model.modes > model.tasks, len(model.setups) > 0
    odds = np.cumsum([WEIGHTS[move][has_modes + has_setups * 2] for move in Move])
    return Moves(
        tasks=tasks,
        timing=timing,
        chance=tasks.stock.chance,
        odds=odds / odds[-1],
        machines=machines_of(model),
        families=model.families,
        has_setups=has_setups,
        step=int(max(model.shortest.mean(), 1) * KEYS_PER_TIME),
        width=max(min(timing.size // 2, model.tasks // 4), 2),
    )


@inline
def _machine(moves: Moves, task: int) -> int:
    return moves.machines[moves.tasks.modes[task]]


@kernel
def _mode_on(moves: Moves, task: int, machine: int) -> int:
    """Any one of its modes there, or -1."""
    tables = moves.tasks.tables
    first, count = tables.option_starts[task], tables.option_starts[task + 1] - tables.option_starts[task]
    option = below(moves.chance, count)
    for _ in range(count):
        option = option + 1 if option + 1 < count else 0
        if moves.machines[tables.options[first + option]] == machine:
            return tables.options[first + option]
    return -1


@kernel
def _some_holder(moves: Moves, task: int) -> int:
    """Its own, or less likely one further back."""
    holders = moves.timing.holders
    holder = holders[task]
    while holders[holder] < moves.tasks.tasks and below(moves.chance, 5) < 2:
        holder = holders[holder]
    return holder


@kernel
def _send(moves: Moves, task: int, key: int, mode: int) -> None:
    """With set-ups, the tasks of its family that come just before or after it on its machine may go along."""
    tasks, leaves_time = moves.tasks, below(moves.chance, 2)
    shift(tasks, task, key, mode, leaves_time)
    if not moves.has_setups or below(moves.chance, 2):
        return
    step, place, count = 2 * below(moves.chance, 2) - 1, tasks.places[task], 0
    for _ in range(LONGEST_BATCH * moves.width):
        place += step
        if not 0 <= place < tasks.tasks or count == LONGEST_BATCH:
            return
        other = tasks.sequence[place]
        if _machine(moves, other) == _machine(moves, task):
            own = _mode_on(moves, other, moves.machines[mode])
            if own < 0 or moves.families[other] != moves.families[task]:
                return
            count += 1
            shift(tasks, other, key + step * count, own, leaves_time)


@inline
def _key_to_try(moves: Moves, task: int) -> int:
    """From about when it is ready until about when it starts."""
    high = moves.tasks.keys[task] + moves.step // 2
    low = max(moves.timing.readies[task] * KEYS_PER_TIME - moves.step // 2, 0)
    return high - int((high - low) * uniform(moves.chance) ** 2)


@kernel
def _neighbour(moves: Moves, task: int, key: int, machine: int, family: int) -> int:
    """Another task near that key, on the machine and of the family unless that is -1. Failing that, the task itself."""
    tasks = moves.tasks
    step, place = 2 * below(moves.chance, 2) - 1, place_of(tasks, key, tasks.places[task])
    for _ in range(LONGEST_BATCH * moves.width):
        place += step
        if not 0 <= place < tasks.tasks:
            break
        other = tasks.sequence[place]
        is_match = _machine(moves, other) == machine and (family < 0 or moves.families[other] == family)
        if is_match and other != task and (family < 0 or below(moves.chance, 3)):
            return other
    return task


@kernel
def _swap(moves: Moves, task: int, other: int) -> None:
    """Each takes the other's place, and its machine if it can."""
    tasks = moves.tasks
    for _ in range(2):
        mode = _mode_on(moves, task, _machine(moves, other))
        shift(tasks, task, tasks.keys[other], mode if mode >= 0 else tasks.modes[task], 0)
        task, other = other, task


@kernel
def _trade(moves: Moves, task: int, other: int) -> None:
    """Swap them, and those that follow them link by link, or those that lead to them, or both."""
    tables, sides = moves.tasks.tables, 1 + below(moves.chance, 3)
    _swap(moves, task, other)
    for side in range(2):
        one, two = task, other
        for _ in range(LONGEST_CHAIN * (sides >> side & 1)):
            arc, other_arc = tables.arc_starts[2 * one + side], tables.arc_starts[2 * two + side]
            if arc == tables.arc_starts[2 * one + side + 1] or other_arc == tables.arc_starts[2 * two + side + 1]:
                break
            one, two = tables.arc_tasks[arc], tables.arc_tasks[other_arc]
            _swap(moves, one, two)


@kernel
def _cross(moves: Moves, task: int, machine: int) -> None:
    """From this task on or back, as long as each task can change between its machine and that one."""
    tasks, place, own = moves.tasks, moves.tasks.places[task], _machine(moves, task)
    step, left = 2 * below(moves.chance, 2) - 1, 2 + below(moves.chance, 2 * LONGEST_BATCH)
    for _ in range(2 * LONGEST_BATCH * moves.width * (own != machine)):
        if not (left and 0 <= place < tasks.tasks):
            return
        other, place = tasks.sequence[place], place + step
        if _machine(moves, other) == own or _machine(moves, other) == machine:
            mode = _mode_on(moves, other, own + machine - _machine(moves, other))
            if mode < 0:
                return
            shift(tasks, other, tasks.keys[other], mode, 0)
            left -= 1


@inline
def _distant_key(moves: Moves, task: int) -> int:
    """Near and far are alike on a logarithmic scale."""
    tasks = moves.tasks
    reach = max(tasks.keys[tasks.sequence[tasks.tasks - 1]] / moves.step, 2.0)
    distance = int(moves.step * math.exp(uniform(moves.chance) * math.log(reach)))
    return tasks.keys[task] + (distance if below(moves.chance, 2) else -distance)


@kernel
def propose(moves: Moves, task: int) -> None:
    tasks, chance, move = moves.tasks, moves.chance, 0
    draw = uniform(chance)
    while moves.odds[move] < draw:
        move += 1
    holder = _some_holder(moves, task)
    if move <= Move.DELAY and holder == tasks.tasks:
        return
    if move == Move.ADVANCE:
        _send(moves, task, tasks.keys[holder] - 1 - LONGEST_BATCH, tasks.modes[task])
        return
    if move == Move.DELAY:
        _send(moves, holder, tasks.keys[task] + 1 + LONGEST_BATCH, tasks.modes[holder])
        return
    if holder < tasks.tasks and not below(chance, 3):
        task = holder
    mode = random_mode(tasks.tables, chance, task)
    for _ in range(3 * (move == Move.REASSIGN or move == Move.CROSS)):
        mode = random_mode(tasks.tables, chance, task) if mode == tasks.modes[task] else mode
    if move == Move.REASSIGN:
        _send(moves, task, _key_to_try(moves, task), mode)
    elif move == Move.CROSS:
        _cross(moves, task, moves.machines[mode])
    elif move == Move.SLIDE:
        shift(tasks, task, _distant_key(moves, task), tasks.modes[task], 1)
    else:
        is_far = move == Move.TRADE and below(chance, 2) > 0
        family = moves.families[task] if moves.has_setups and (move == Move.JOIN or is_far) else -1
        key = _distant_key(moves, task) if is_far else _key_to_try(moves, task)
        other = _neighbour(moves, task, key, moves.machines[mode], family)
        if other == task:
            return
        if move == Move.JOIN:
            _send(moves, task, tasks.keys[other] + (2 * below(chance, 2) - 1) * (1 + LONGEST_BATCH), mode)
        elif move == Move.EXCHANGE:
            _swap(moves, task, other)
        else:
            _trade(moves, task, other)
