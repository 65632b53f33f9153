"""What every tuner is given: a solver, its space, a start, and the instances to tune on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from benchmarks.tuners.variables import Texts, Variable

TRAINING, HELD_OUT = 60, 80  # instances; they are numbered from 0, the held-out ones last


@dataclass(frozen=True)
class Scenario:
    version: str  # of the solver
    variables: Sequence[Variable]
    start: Texts
    limit: float  # seconds of one run
    run: Callable[[Texts, int, int, float], float]  # the seconds on an instance with a seed, or the given bound
    keys: Sequence[str]  # that state it to this tuner
    texts_of: Callable[[Mapping[str, Any]], Texts]  # the `params` of this tuner's best.json
