"""Measuring several things so that none always goes first."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Thing = TypeVar("Thing")
Figure = TypeVar("Figure")


def in_turn(things: Sequence[Thing], turn: int, measure: Callable[[Thing], Figure]) -> list[Figure]:
    """The figures are in the order of `things`, whichever the `turn` makes first."""
    order = [(turn + step) % len(things) for step in range(len(things))]
    figures = {place: measure(things[place]) for place in order}
    return [figures[place] for place in range(len(things))]
