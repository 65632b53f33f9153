"""A list of tasks with their modes, and a trial change to it.

Each task has a *key*, which rises along the list about as its start does. A change gives some tasks new keys, and
they drag along the tasks that they are linked to, so that the list still follows the links.
"""

import numpy as np

from solver.general.model import GeneralModel
from solver.model import Ints, inverse
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.schedules.stock import Stock, build_stock, switch
from solver.schedules.tables import Tables, tables_of

KEYS_PER_TIME, KEY_GAP = 4096, 64  # the gap between two neighbours leaves room for others
MOST_PUSHES = 256  # in one change


class TaskList(Record):
    """Outside a change, each trial array equals its fellow."""

    tables: Tables
    stock: Stock  # with the trial modes
    tasks: Fixed
    sequence: Int64s
    places: Int64s  # [task]
    keys: Int64s
    modes: Int64s
    trial: Int64s
    trial_keys: Int64s
    is_moved: Int64s  # [task]
    moved: Int64s
    pending: Int64s
    count: int = 0  # of the moved tasks
    pushes: int = 0
    first: int = 0  # the places that the change spans
    last: int = 0


def build_task_list(model: GeneralModel, sequence: Ints, modes: Ints, seed: int) -> TaskList:
    keys, trial_keys, is_moved, moved = np.zeros((4, model.tasks), np.int64)
    return TaskList(
        tables=tables_of(model),
        stock=build_stock(model, modes, seed),
        tasks=model.tasks,
        sequence=sequence.copy(),
        places=inverse(sequence),
        keys=keys,
        modes=modes.copy(),
        trial=sequence.copy(),
        trial_keys=trial_keys,
        is_moved=is_moved,
        moved=moved,
        pending=np.zeros(MOST_PUSHES + 1, np.int64),
    )


@inline
def _set_key(tasks: TaskList, task: int, key: int) -> None:
    tasks.trial_keys[task] = key
    tasks.pushes += 1
    if not tasks.is_moved[task]:
        tasks.is_moved[task], tasks.moved[tasks.count] = 1, task
        tasks.count += 1


@kernel
def shift(tasks: TaskList, task: int, key: int, mode: int, leaves_time: int) -> None:
    """A dragged task goes next to the one that drags it, or with `leaves_time` far enough from it to run between."""
    tables, keys = tasks.tables, tasks.trial_keys
    side, waiting = int(key > keys[task]), 1
    if mode != tasks.stock.modes[task]:
        switch(tasks.stock, task, mode)
    _set_key(tasks, task, key)
    tasks.pending[0] = task
    while waiting:
        waiting -= 1
        own = tasks.pending[waiting]
        for arc in range(tables.arc_starts[2 * own + side], tables.arc_starts[2 * own + side + 1]):
            other = tables.arc_tasks[arc]
            duration = tables.durations[tasks.stock.modes[own if side else other]]
            gap = 1 + leaves_time * tables.from_ends[arc] * (1 - tables.to_ends[arc]) * duration * KEYS_PER_TIME
            if (keys[other] - keys[own] if side else keys[own] - keys[other]) < gap:
                _set_key(tasks, other, keys[own] + gap if side else keys[own] - gap)
                if tasks.pushes > MOST_PUSHES:
                    return
                tasks.pending[waiting] = other
                waiting += 1


@kernel
def place_of(tasks: TaskList, key: int, place: int) -> int:
    """How many tasks had a lower key. The search begins at `place`."""
    while place > 0 and tasks.keys[tasks.sequence[place - 1]] >= key:
        place -= 1
    while place < tasks.tasks and tasks.keys[tasks.sequence[place]] < key:
        place += 1
    return place


@kernel
def arrange(tasks: TaskList) -> bool:
    """Put the trial list in the order of the new keys. Returns whether the change is possible, and is one."""
    moved, keys = tasks.moved, tasks.trial_keys
    tasks.first, tasks.last = tasks.tasks, -1
    if not tasks.count or tasks.pushes > MOST_PUSHES or tasks.stock.shortage:
        return False
    first, last, differs = tasks.tasks, 0, False
    for number in range(tasks.count):
        task = moved[number]
        first, last = min(first, tasks.places[task]), max(last, tasks.places[task])
        differs |= tasks.modes[task] != tasks.stock.modes[task]
        while number and keys[moved[number - 1]] > keys[task]:
            moved[number], number = moved[number - 1], number - 1
        moved[number] = task
    first = min(first, place_of(tasks, keys[moved[0]], first))
    last = max(last, place_of(tasks, keys[moved[tasks.count - 1]], last) - 1)
    number, source = 0, first
    for place in range(first, last + 1):
        while source <= last and tasks.is_moved[tasks.sequence[source]]:
            source += 1
        if source > last or (number < tasks.count and keys[moved[number]] <= keys[tasks.sequence[source]]):
            tasks.trial[place], number = moved[number], number + 1
        else:
            tasks.trial[place], source = tasks.sequence[source], source + 1
        differs |= tasks.trial[place] != tasks.sequence[place]
    tasks.first, tasks.last = first, last
    return differs


@kernel
def undo(tasks: TaskList) -> None:
    for number in range(tasks.count):
        task = tasks.moved[number]
        tasks.is_moved[task], tasks.trial_keys[task] = 0, tasks.keys[task]
        if tasks.modes[task] != tasks.stock.modes[task]:
            switch(tasks.stock, task, tasks.modes[task])
    for place in range(tasks.first, tasks.last + 1):
        tasks.trial[place] = tasks.sequence[place]
    tasks.count = tasks.pushes = 0


@kernel
def adopt(tasks: TaskList, starts: Int64s, after: int) -> None:
    """Keep the change, and sort the list by the starts as far as the links allow. Those before place `after` are new.

    `first` and `last` then span all that has been reordered.
    """
    tables, keys, trial, first, place = tasks.tables, tasks.keys, tasks.trial, tasks.first, tasks.first
    for number in range(tasks.count):
        task = tasks.moved[number]
        tasks.is_moved[task], tasks.modes[task] = 0, tasks.stock.modes[task]
    tasks.count = tasks.pushes = 0
    while place < after or (place < tasks.tasks and keys[trial[place - 1]] > keys[trial[place]]):
        task, target = trial[place], place
        key = starts[task] * KEYS_PER_TIME
        for arc in range(tables.arc_starts[2 * task], tables.arc_starts[2 * task + 1]):
            key = max(key, keys[tables.arc_tasks[arc]])
        keys[task] = key
        while target and keys[trial[target - 1]] > key:
            trial[target], target = trial[target - 1], target - 1
        trial[target], first, place = task, min(first, target), place + 1
    tasks.first, tasks.last = first, place - 1
    place, key = first, keys[trial[first - 1]] if first else -KEY_GAP
    while place <= tasks.last or (place < tasks.tasks and keys[trial[place]] < key + KEY_GAP):
        task = tasks.sequence[place] = trial[place]
        key = keys[task] = tasks.trial_keys[task] = max(keys[task], key + KEY_GAP)
        tasks.places[task], place = place, place + 1
