"""The random numbers of both generators. Integers only, so no platform or library version can change them."""

from collections.abc import Sequence
from typing import TypeVar

MODULUS = 2**31 - 1
_MULTIPLIER = 16807

T = TypeVar("T")


class Lehmer:
    """Park and Miller's minimal standard generator, drawn from as Taillard (1993) does."""

    def __init__(self, seed: int) -> None:
        self._state = seed

    def draw(self, low: int, high: int) -> int:
        """From `low` to `high`, both included."""
        self._state = self._state * _MULTIPLIER % MODULUS
        return low + self._state * (high - low + 1) // MODULUS

    def pick(self, options: Sequence[T]) -> T:
        return options[self.draw(0, len(options) - 1)]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        result = list(items)
        for index in range(len(result)):
            other = self.draw(index, len(result) - 1)
            result[index], result[other] = result[other], result[index]
        return result
