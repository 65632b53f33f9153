"""Trusted: the stack of assumptions, the nogoods that it leaves, and the undoing of what was derived under it.

Both sets of rules build on it. numba compiles these files as they stand, and with NUMBA_DISABLE_JIT=1 they run as plain
Python.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from solver.verify.problem import Ints

# A step is five numbers, (rule, edge, resource, a, b), which only say where to look.
ASSUME, CLOSE, RESTART, NOGOOD, PAIR, TIMETABLE, ENERGY, PRECEDE, NOT_LAST = range(9)
LINKS, SETUP, TOUR_PRECEDE, TOUR_OVERLOAD, LOAD = range(9, 14)  # only for the general model
UNDECIDED, REFUTED, NOT_A_CONTRADICTION, TOO_LARGE = range(4)

MOST_ASSUMPTIONS = 100_000
MOST_ENTRIES = 1 << 24  # of the changes to undo, of the closed assumptions, and of the nogoods' literals
# The counters. CONFLICT is the least number of assumptions that has led to a contradiction.
DEPTH, CONFLICT, CHANGES, CLOSED, NOGOODS, VERDICT, QUEUED, TAKEN = range(8)
NO_CONFLICT = MOST_ASSUMPTIONS + 1

SOURCE = Path(__file__).read_bytes()  # numba's cache notices a change in another file only through a closure

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(boundscheck=True, forceinline=True, _nrt=False)(function))


def cached(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(boundscheck=True, _nrt=False, cache=True)(function))
    except RuntimeError:  # no folder for its cache can be written
        return compiled(function)


class State(NamedTuple):
    """A *literal* is an edge and a value, and says that the edge is at least that. A nogood's cannot all hold."""

    counters: Ints
    least: Ints  # numbers that only rise while the assumptions stay
    assumed: Ints  # rows of (edge, value, CHANGES before it, CLOSED before it)
    changes: Ints  # rows of (place in `least`, earlier value)
    closed: Ints  # rows of (edge, value, depth): with the assumptions above that depth, it was contradicted
    first_literal: Ints  # [nogood]
    literals: Ints  # rows of (edge, value)
    queue: Ints  # of the edges that have yet to push their followers
    is_queued: Ints
    scratch: Ints


def first_state(least: Ints, is_hopeless: bool) -> State:
    shapes = [(MOST_ASSUMPTIONS, 4), (MOST_ENTRIES, 2), (MOST_ENTRIES, 3), MOST_ENTRIES, (MOST_ENTRIES, 2)]
    tables = [np.zeros(shape, np.int64) for shape in [*shapes, len(least), len(least), len(least)]]
    state = State(np.zeros(8, np.int64), least.copy(), *tables)
    state.counters[CONFLICT] = NO_CONFLICT
    state.counters[VERDICT] = REFUTED if is_hopeless else UNDECIDED
    return state


@compiled
def contradiction(state: State) -> None:
    state.counters[CONFLICT] = min(state.counters[CONFLICT], state.counters[DEPTH])


@compiled
def change(state: State, place: int, value: int) -> bool:
    """False if there is no room to remember the earlier value."""
    count = state.counters[CHANGES]
    if count == MOST_ENTRIES:
        state.counters[VERDICT] = TOO_LARGE
        return False
    state.changes[count, 0], state.changes[count, 1] = place, state.least[place]
    state.counters[CHANGES] += state.counters[DEPTH] > 0  # nothing is undone at the root
    state.least[place] = value
    return True


@compiled
def _undo_to(state: State, depth: int) -> None:
    counters = state.counters
    for entry in range(counters[CHANGES] - 1, state.assumed[depth, 2] - 1, -1):
        state.least[state.changes[entry, 0]] = state.changes[entry, 1]
    counters[DEPTH], counters[CHANGES], counters[CLOSED] = depth, state.assumed[depth, 2], state.assumed[depth, 3]
    if counters[CONFLICT] > depth:
        counters[CONFLICT] = NO_CONFLICT


@compiled
def assume(state: State, edge: int, value: int) -> tuple[int, int]:
    row = state.assumed[state.counters[DEPTH]]
    row[0], row[1], row[2], row[3] = edge, value, state.counters[CHANGES], state.counters[CLOSED]
    state.counters[DEPTH] += 1
    return edge, value


@compiled
def close(state: State) -> tuple[int, int]:
    """Split: the last assumption has led to a contradiction, so under the others it is false. This returns it."""
    depth = state.counters[DEPTH] - 1
    edge, value = state.assumed[depth, 0], state.assumed[depth, 1]
    _undo_to(state, depth)
    if depth > 0:
        row = state.closed[state.counters[CLOSED]]
        row[0], row[1], row[2] = edge, value, depth
        state.counters[CLOSED] += 1
    return edge, value


@compiled
def restart(state: State) -> None:
    """Drop the assumptions. Each that was closed, with those that were above it, is a nogood."""
    for entry in range(state.counters[CLOSED]):
        first, depth = state.first_literal[state.counters[NOGOODS]], state.closed[entry, 2]
        if first + depth + 1 >= MOST_ENTRIES:
            state.counters[VERDICT] = TOO_LARGE
            return
        for place in range(depth + 1):
            source = state.assumed[place] if place < depth else state.closed[entry]
            state.literals[first + place, 0], state.literals[first + place, 1] = source[0], source[1]
        state.counters[NOGOODS] += 1
        state.first_literal[state.counters[NOGOODS]] = first + depth + 1
    if state.counters[DEPTH] > 0:
        _undo_to(state, 0)
