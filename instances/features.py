"""What the general model adds to the classic one: modes, links with lags, consumables and set-ups.

Each check returns its array in one canonical form, or None if it says nothing, so that equal problems hash alike.
"""

from typing import NamedTuple

import numpy as np

from instances import limits
from instances.errors import InputError
from instances.graph import Ints
from instances.limits import check_limit

LINK_KINDS = {"FS": (1, 0), "SS": (0, 0), "FF": (1, 1), "SF": (0, 1)}  # is it from an end, and to an end?


class Link(NamedTuple):
    """The time from the start or finish of task `before` to that of task `after` is from `least` to `most`.

    `kind` names the two moments: FS is finish to start. A limit may be negative, or None if there is none.
    """

    before: int
    after: int
    kind: str = "FS"
    least: int | None = 0
    most: int | None = None


def checked_mode_tasks(mode_tasks: Ints | None, modes: int) -> Ints | None:
    if mode_tasks is None:
        return None
    if len(mode_tasks) != modes:
        raise InputError(f"mode_tasks must name the task of each of the {modes} modes, not of {len(mode_tasks)}")
    steps = np.diff(mode_tasks, prepend=-1)
    if modes and (mode_tasks[0] != 0 or not np.isin(steps, (0, 1)).all()):
        raise InputError("mode_tasks must list the modes task by task from task 0, with at least one for each task")
    return None if steps.all() else mode_tasks


def checked_links(links: Ints | None, tasks: int) -> Ints | None:
    if links is None or not len(links):
        return None
    check_limit(len(links), limits.MAX_PRECEDENCES, "the number of links")
    _require_within(links[:, :2], tasks - 1, "a link names task")
    _require_within(links[:, 2:4], 1, "a link marks a start or an end with")
    check_limit(int(np.abs(links[:, 4]).max()), limits.MAX_TOTAL_DURATION, "the size of a lag")
    return np.unique(links, axis=0)


def checked_consumables(consumables: Ints | None, resources: int) -> Ints | None:
    if consumables is None or not len(consumables):
        return None
    _require_within(consumables, resources - 1, "consumables names resource")
    return np.unique(consumables)


def checked_groups(groups: Ints | None, tasks: int, what: str) -> Ints | None:
    """Each task's job, or its family."""
    if groups is not None:
        if len(groups) != tasks:
            raise InputError(f"{what} must have an item for each of the {tasks} tasks, not {len(groups)}")
        _require_within(groups, limits.MAX_TASKS, f"{what} holds")
    return groups


def checked_setups(setups: Ints | None, families: int, is_machine: np.ndarray) -> Ints | None:
    if setups is None or not setups[:, 3].any():
        return None
    check_limit(len(setups), limits.MAX_DEMANDS, "the number of set-up times")
    _require_within(setups[:, 0], len(is_machine) - 1, "a set-up names machine")
    _require_within(setups[:, 1:3], families - 1, "a set-up names family")
    _require_within(setups[:, 3], limits.MAX_TOTAL_DURATION, "a set-up takes")
    for resource in setups[~is_machine[setups[:, 0]], 0][:1]:
        raise InputError(f"resource {resource} has set-ups, so it must be a machine: renewable, and of capacity 1")
    setups = setups[np.lexsort(setups.T[2::-1])]
    for machine, earlier, later, _ in setups[1:][~np.diff(setups[:, :3], axis=0).any(axis=1)][:1]:
        raise InputError(f"the set-up of machine {machine} from family {earlier} to family {later} is given twice")
    return setups[setups[:, 3] > 0]


def _require_within(values: Ints, highest: int, what: str) -> None:
    for value in values[(values < 0) | (values > highest)][:1]:
        raise InputError(f"{what} {value}, but that must be from 0 to {highest:,}")
