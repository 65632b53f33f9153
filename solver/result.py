"""What the solver returns. The public functions give times in the user's unit."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from instances.errors import InputError
from instances.labels import Time
from instances.objectives import Objective

Status = Literal["infeasible", "feasible", "optimal", "unknown"]
Limit = Literal["time", "work", "branches", "memory", "interrupt"]


@dataclass(frozen=True, eq=False, repr=False)
class Ratings:
    """What a search learnt, one row for each choice. Give it to another run on the same instance."""

    tasks: NDArray[np.int64]
    pivots: NDArray[np.int64]  # in units of the durations' greatest common divisor
    ratings: NDArray[np.float64]  # [choice, (start > pivot, start <= pivot)]
    counts: NDArray[np.int32]
    fingerprint: str = ""  # the instance's


@dataclass(frozen=True)
class Statistics:
    """Of the search for the whole instance: the last one, where a mode runs several."""

    exploratory_picks: int = 0
    rolled_back_share: float | None = None  # of those
    mean_local_rating_by_depth: list[float] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Result:
    status: Status
    objective: Objective = "makespan"
    cost: Time | None = None  # of the schedule, by that objective
    makespan: Time | None
    lower_bound: Time | None  # of the cost, proved; None if there is no schedule at all
    starts: list[Time] | None = field(repr=False)
    modes: list[int] | None = field(default=None, repr=False)  # from 0 among each task's own; None for jssp and rcpsp
    branches: int
    fails: int
    restarts: int
    work: int
    seconds: float  # CPU time, without compilation
    longest_work: int = 0  # of the workers between two meetings, summed: the wall-clock time with a core for each
    limit: Limit | None = None  # what stopped it early
    reason: str | None = None  # why there is no schedule at all
    statistics: Statistics = field(default_factory=Statistics, repr=False)
    ratings: Ratings | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """All but the ratings, ready for JSON."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.name != "ratings"}
        return values | {"statistics": asdict(self.statistics)}


@dataclass(frozen=True)
class Progress:
    lower_bound: Time
    makespan: Time | None
    seconds: float  # CPU time
    branches: int
    elapsed: float = 0.0  # wall-clock seconds
    proving: Time | None = None  # in a report between two moves of the bounds: the bound that is being searched
    restarts: int = 0
    cost: Time | None = None  # of the best schedule; the bounds are of this


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best schedule and bound so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


class CertificateError(InputError):
    """The search has ended, but its certificate could not be written. `result` holds the answer all the same."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])
