"""Random numbers for the kernels: Marsaglia's xorshift, the same on every machine."""

import hashlib
import math

from solver.native.jit import inline, kernel
from solver.native.records import Record


class Chance(Record):
    state: int


def build_chance(seed: int) -> Chance:
    return Chance(state=int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:8], "little", signed=True) | 1)


@inline
def draw(chance: Chance) -> int:
    """31 random bits."""
    state = chance.state
    state ^= state << 13
    state ^= (state >> 7) & ((1 << 57) - 1)
    state ^= state << 17
    chance.state = state
    return (state >> 32) & ((1 << 31) - 1)


@inline
def below(chance: Chance, count: int) -> int:
    return (draw(chance) * count) >> 31


@inline
def uniform(chance: Chance) -> float:
    """Strictly between 0 and 1."""
    return (draw(chance) + 0.5) / (1 << 31)


@kernel
def gaussian(chance: Chance) -> float:
    return math.sqrt(-2 * math.log(uniform(chance))) * math.cos(2 * math.pi * uniform(chance))
