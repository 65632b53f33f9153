"""A run, from the request for it to its answer. Workers import this module, so it stays light."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

from tuner.configuration import Configuration, derived_seed, short_hash

# Any other status is the target's own word for a run that finished.
UNFINISHED = "unknown"  # as a worker reports it; it is stored as one of the next two
CAPPED = "capped"
GAVE_UP = "gave_up"  # stopped short of its cap with no answer; no cap would help it
CRASHED = "crashed"
BROKEN = "broken"  # the machine, not the configuration, is at fault
UNFIT = "unfit"  # the instance is at fault: the solver does not take it
TIMEOUT = "timeout"  # an outside program used its whole time limit, and the run has the cost that this earns

GENEROUS_CAP = 20  # times a case's usual work: the cap on a run that has no rival to be measured by
WORK_PER_SECOND = 10**9

_SERIES_WIDTH = 32  # of its column
RETRY = "+"  # before the series of a run that is made again after a crash

CaseKey = tuple[str, int | None, str]  # instance, bound and variant
Key = tuple[str, str, int | None, int, str]  # configuration, instance, bound, seed and series


class Input(Protocol):
    """What a solver is given to solve."""

    @property
    def name(self) -> str: ...

    @property
    def fingerprint(self) -> str: ...


@dataclass(frozen=True)
class Case:
    instance: Input
    known: Any  # what the target knows of the instance, to check answers against
    bound: int | None = None
    usual_work: int = 0
    limit: int | None = None  # the work at which a run ends, and what it has by then is its answer
    options: Mapping[str, Any] = field(default_factory=dict)  # for the target; fit for JSON
    is_noisy: bool = False  # timed by the clock, so a run may differ when it is repeated
    seeding: Literal["shared", "own", "fixed"] = "shared"
    seed_key: str = ""  # what seeds of its own follow, if not the instance's fingerprint

    def seed_for(self, seed: int) -> int:
        """An outside program's noise may follow from its seed alone, so two of its instances never share one."""
        if self.seeding == "shared":
            return seed
        return derived_seed(self.seed_key or self.instance.fingerprint, seed if self.seeding == "own" else 0)

    @cached_property
    def variant(self) -> str:
        """A run under one limit, or with some options, stands in for no other."""
        return short_hash([self.limit, self.options]) if self.options else str(self.limit or "")

    @cached_property
    def key(self) -> CaseKey:
        return self.instance.fingerprint, self.bound, self.variant

    def series_of(self, series: str) -> str:
        """As it is stored. A case with a fixed seed is never run twice, whatever the series."""
        whole = self.variant if self.seeding == "fixed" else series + self.variant
        if len(whole) < _SERIES_WIDTH:
            return whole
        return whole[:_SERIES_WIDTH] if self.options else short_hash([series, self.limit])  # a limit may not be cut


class CaseSeed(NamedTuple):
    case: Case
    seed: int


class Request(NamedTuple):
    configuration: Configuration
    case: Case
    seed: int
    cap: int
    series: str = ""  # runs that must be timed together are shared only within their series

    @property
    def key(self) -> Key:
        case = self.case
        series = case.series_of(self.series)
        return self.configuration.key, case.instance.fingerprint, case.bound, case.seed_for(self.seed), series

    def job(self) -> "Job":
        case, params = self.case, self.configuration.active
        return Job(
            case.instance.fingerprint, case.bound, params, case.seed_for(self.seed), self.cap, case.limit, case.options
        )


class Job(NamedTuple):
    """A request, as a worker gets it."""

    instance: str  # its fingerprint, under which the pool shares it
    bound: int | None
    params: dict[str, Any]
    seed: int
    cap: int
    limit: int | None = None
    options: Mapping[str, Any] = {}


class Outcome(NamedTuple):
    """What the worker sends back."""

    status: str
    work: float = 0
    branches: int = 0
    seconds: float = 0.0
    makespan: int | None = None
    message: str | None = None
    lower_bound: int | None = None
    details: Any = None  # what the options asked for; fit for JSON


class Answer(NamedTuple):
    """An outcome as it looks under the request's cap."""

    status: str
    work: int  # the cap, if it did not finish
    branches: int
    seconds: float
    makespan: int | None = None
    message: str | None = None
    lower_bound: int | None = None
    details: Any = None
    first_use: bool = True  # it was made for this request
    share_done: float = 1.0  # of its cap, by a run that gave up

    @property
    def finished(self) -> bool:
        return self.status not in (CAPPED, CRASHED)

    def is_like(self, other: "Answer", *, by_work: bool) -> bool:
        """Whether both made the same search. Work that the clock measured differs even then."""
        facts = [(own.status, own.branches, own.makespan, own.lower_bound, own.details) for own in (self, other)]
        return self.finished and facts[0] == facts[1] and (self.work == other.work or not by_work)
