"""All that the tuner knows about a solver."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from tuner.configuration import Configuration
from tuner.findings import CaseRow, Cases, Setup, Values
from tuner.objectives import Objective
from tuner.parameter import Parameter
from tuner.runs import Answer, Case, Job, Outcome, Request
from tuner.settings.schema import Settings
from tuner.targets.knowledge import Effects

if TYPE_CHECKING:  # slow to import
    from tuner.execution.runner import Runner

RUNGS = tuple(digit * 10**power for power in range(6, 16) for digit in (1, 3))  # the usual sizes of a tier
USUAL_LIMIT = 60.0  # seconds of a run whose time is tuned
LONGER = 10  # how many times longer the runs of the last check are


class Wanted(NamedTuple):
    """The cases that a study asks for."""

    source: str  # what `instances=` names
    baseline: Configuration
    within: Callable[[Values], Configuration]  # the nearest that the study's space holds
    compared: Sequence[str]  # the names of all that the evaluation may time
    tiers: Mapping[str, int]
    full: int  # the work of a run in the evaluation, unless the instances decide that
    series: str  # of the search's runs
    is_check: bool  # nothing is tuned, so all the instances may be held out
    is_stated: bool  # the user said how long their runs are
    dev: int
    eval: int
    limit: int | None  # `time_limit`, as work
    budget: float  # the work of the whole study
    has_room: Callable[[], bool]  # whether more of that may go on finding cases
    workers: int
    folder: Path  # for a list of the cases

    @property
    def counts(self) -> dict[str | None, int]:
        """By the split that an instance is marked with."""
        return {"dev": self.dev, "eval": self.eval, None: self.dev + self.eval}


class Offered(Protocol):
    """The instances that a study was given."""

    @property
    def entries(self) -> Sequence[Any]: ...
    @property
    def notes(self) -> list[str]: ...
    def identities(self, stored: Cases | None) -> dict[str, str]: ...
    def held_out(self, tuned_on: Collection[str]) -> "Offered":
        """All but those with these fingerprints, for a test alone. If there are no others, none is held out."""


@dataclass(frozen=True)
class CaseSets:
    dev: Mapping[str, list[Case]]  # by tier
    eval: list[Case]
    record: Cases
    unchecked: str  # why no check on longer runs can be made, if so
    probed: Sequence[Configuration] = ()  # others than the baseline, which ran while the cases were found

    def typical_work(self, case: Case) -> int:
        """Its usual work may have come from a lucky run, so this is no less than the mean of the tuning cases."""
        return max(case.usual_work, self._mean_work) if case.bound is None else case.usual_work

    @cached_property
    def _mean_work(self) -> int:
        return round(fmean(case.usual_work for case in self.dev["hard"]))


class Target(Protocol):
    """One solver, on one problem class, for one objective."""

    name: str  # as `target=` takes it
    title: str
    problem: str
    objective: Objective
    declared: Mapping[str, Parameter]
    parameters: Mapping[str, Parameter]  # those of them that can change a run
    presets: Sequence[str]
    default: str  # the preset that users get
    effects: Effects  # that its parameters have had on other instances
    brings_instances: bool = False  # so the default of `instances=` says nothing of them

    @classmethod
    def completed(cls, settings: Settings) -> Settings:
        """With the defaults that depend on the target. Raises InputError for a key that does not suit it."""

    @classmethod
    def opened(cls, settings: Settings, given: Any) -> "Iterator[tuple[Target, Offered]]":
        """One for each class of problem, with its instances. `given` is what `tuner.tune` got in place of a name."""

    @classmethod
    def restored(cls, problem: str, objective: Objective, setup: Mapping[str, Any]) -> "Target": ...

    @property
    def version(self) -> str:
        """Runs of two versions are never mixed."""

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        """What a worker calls, with the instances by fingerprint."""

    @property
    def description(self) -> dict[str, Any] | None:
        """What `restored` needs, if anything."""
        return None

    @property
    def is_deterministic(self) -> bool:
        """Whether the user has said that seeds change nothing."""
        return False

    @property
    def rules(self) -> dict[str, str]:
        """Those of its space that a study must keep, beyond the ranges."""
        return {}

    def introduction(self, settings: Settings, baseline: str) -> Iterator[str]:
        """What a study says as it starts."""

    def origin(self, arguments: Sequence[str], given: Any) -> tuple[str | None, dict[str, str]]:
        """What to record in place of the command, if none can name this target; and the packages that it uses."""
        return None, {}

    def why_not_tunable(self, name: str) -> str | None:
        return None

    def legal(self, values: Values) -> Values | None:
        """With each value inside the bounds that depend on other values. None if that configuration is forbidden."""
        return values

    def configuration(self, name: str) -> Configuration:
        return Configuration.of(self.named(name), self.parameters)

    def rival(self, name: str, baseline: Configuration) -> Configuration:
        """A preset or a file that is compared with the study's baseline."""
        return self.configuration(name)

    def stored_configuration(self, values: Values) -> Configuration:
        """A parameter that came after they were stored has its declared default, which keeps the old behaviour."""
        return Configuration.of({name: own.default for name, own in self.declared.items()} | values, self.parameters)

    def is_made_up(self, baseline: str) -> bool:
        """Whether this label names a baseline that nobody uses, so that a winner need not beat it."""
        return False

    def label(self, name: str) -> str:
        """What to call the preset or the file that the user named."""
        return name.lower() if name.lower() in self.presets else name

    def named(self, name: str) -> Values:
        """Every value of a preset or of an exported file. Raises InputError."""

    def suited(self, gathered: Any, source: str, baseline: Configuration) -> Offered:
        """Without what is known of the instances but does not apply to this study."""

    async def prepare(self, runner: "Runner", gathered: Any, wanted: Wanted, stored: Cases | None) -> CaseSets:
        """From instances to cases. A study keeps the `stored` ones."""

    async def longer(self, runner: "Runner", cases: CaseSets, wanted: Wanted, count: int) -> list[Case]:
        """Cases that were not tuned on, with far longer runs. They are `count` at most, if each takes a search."""
        return []

    def audits(self, cases: Sequence[Case]) -> list[Case]:
        """Cases on which a configuration that cheats would be caught, the most telling first."""
        return []

    def checker(self) -> Callable[[Request, Answer], None]:
        """For one study. It raises ContradictionError at an answer that cannot be true."""

    def reproduction(self, request: Request) -> str:
        """The command that repeats a run."""

    def flags(self, configuration: Configuration) -> str: ...

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        """What the user types to solve `example` with these values."""

    def exported(self, values: Values) -> dict[str, Any]:
        """The solver's own fields of an exported configuration."""

    def files(self, values: Values) -> dict[str, str]:
        """By name, the texts to write beside `best.json`."""
        return {}

    def flags_text(self, document: Mapping[str, Any]) -> str:
        """An exported configuration as lines to copy."""

    def settings(self, values: Values) -> Any:
        """The values as the solver's Python interface takes them."""
