"""Holds a method to its share of the time, although one step of it may take far longer than a turn."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.modes.standing import Standing


@dataclass
class Account:
    standing: Standing
    credit: float = 0.0  # in one worker's work; below 0, the method sits out its turns
    is_alone: bool = False  # it keeps only one worker busy

    def take_turn(self, length: float, method: Callable[[int], None]) -> None:
        """The method is told how much work it may do, on all its workers."""
        effort, workers = self.standing.effort, 1 if self.is_alone else self.standing.threads.workers
        self.credit += length
        if self.credit >= 1:
            before = effort.longest_work
            method(int(self.credit * workers))
            self.credit = min(self.credit - (effort.longest_work - before), 0)
