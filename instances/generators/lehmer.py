"""The random numbers of all generators. Integers only, so no platform or library version can change them."""

import zlib
from collections.abc import Sequence
from typing import TypeVar

MODULUS = 2**31 - 1
_MULTIPLIER = 16807

T = TypeVar("T")


class Lehmer:
    """Park and Miller's minimal standard generator, drawn from as Taillard (1993) does."""

    def __init__(self, seed: int) -> None:
        self._state = seed

    @classmethod
    def named(cls, name: str) -> "Lehmer":
        return cls(1 + zlib.crc32(name.encode()) % (MODULUS - 1))

    def draw(self, low: int, high: int) -> int:
        """From `low` to `high`, both included."""
        self._state = self._state * _MULTIPLIER % MODULUS
        return low + self._state * (high - low + 1) // MODULUS

    def pick(self, options: Sequence[T]) -> T:
        return options[self.draw(0, len(options) - 1)]

    def distinct(self, size: int, count: int) -> list[int]:
        """`count` different numbers below `size`."""
        drawn: dict[int, None] = {}
        while len(drawn) < count:
            drawn[self.draw(0, size - 1)] = None
        return list(drawn)

    def shuffled(self, items: Sequence[T]) -> list[T]:
        result = list(items)
        for index in range(len(result)):
            other = self.draw(index, len(result) - 1)
            result[index], result[other] = result[other], result[index]
        return result
