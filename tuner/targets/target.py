"""All that the tuner knows about a solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from tuner.configuration import Configuration, Parameter
from tuner.findings import CaseRow, Cases, Findings, Setup, Values
from tuner.objectives import OBJECTIVES, Objective
from tuner.runs import Answer, Case, Job, Outcome, Request

if TYPE_CHECKING:  # slow to import
    from tuner.execution.runner import Runner

RUNGS = tuple(digit * 10**power for power in range(6, 16) for digit in (1, 3))  # the usual sizes of a tier
LONGER = 10  # how many times longer the runs of the last check are


class Wanted(NamedTuple):
    """The cases that a study asks for."""

    source: str  # what `instances=` names
    baseline: Configuration
    within: Callable[[Values], Configuration]  # the nearest that the study's space holds
    compared: Sequence[str]  # the names of all that the evaluation may time
    tiers: Mapping[str, int]
    dev: int
    eval: int
    limit: int | None  # `time_limit`, as work
    budget: float  # the work of the whole study
    folder: Path  # for a list of the cases
    on_progress: Callable[[float], None]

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
    def uncalibrated_share(self, tier_work: int) -> float: ...


@dataclass(frozen=True)
class CaseSets:
    dev: Mapping[str, list[Case]]  # by tier
    eval: list[Case]
    record: Cases
    longer: Sequence[Case] = ()  # found on the way
    measured: Mapping[str, float] | None = None  # each tier's mean work, where the instances decide it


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
    priorities: Sequence[str]  # the parameters known to pay, most promising first

    @property
    def version(self) -> str:
        """Runs of two versions are never mixed."""

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        """What a worker calls, with the instances by fingerprint."""

    @property
    def description(self) -> dict[str, Any] | None:
        """What `stored_target` needs besides the name, if anything."""
        return None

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

    def admit(self, gathered: Any) -> None:
        """Raises InputError if the solver has no model of these instances."""
        return

    def suited(self, gathered: Any, source: str, baseline: Configuration) -> Offered:
        """Without what is known of the instances but does not apply to this study."""

    async def prepare(self, runner: "Runner", gathered: Any, wanted: Wanted, stored: Cases | None) -> CaseSets:
        """From instances to cases. A study keeps the `stored` ones."""

    async def longer(self, runner: "Runner", cases: CaseSets, wanted: Wanted, count: int) -> list[Case] | str:
        """Cases that were not tuned on, with runs about `LONGER` times as long; or why there are none."""

    def audits(self, cases: Sequence[Case]) -> list[Case]:
        """Cases on which a configuration that cheats would be caught, the most telling first."""

    def checker(self) -> Callable[[Request, Answer], None]:
        """For one study. It raises ContradictionError at an answer that cannot be true."""

    def reproduction(self, request: Request) -> str:
        """The command that repeats a run."""

    def flags(self, configuration: Configuration) -> str: ...

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        """What the user types to solve `example` with these values."""

    def exported(self, values: Values) -> dict[str, Any]:
        """The solver's own fields of an exported configuration."""

    def flags_text(self, document: Mapping[str, Any]) -> str:
        """An exported configuration as lines to copy."""

    def settings(self, values: Values) -> Any:
        """The values as the solver's Python interface takes them."""


def target_for(problem: str, objective: str = "proof", name: str = "fds") -> Target:
    """A scheduling solver."""
    if name == "fds":
        from tuner.targets.fds.target import FdsTarget

        return FdsTarget(problem, OBJECTIVES[objective])
    from tuner.targets.peers.target import PeerTarget

    return PeerTarget(name, problem, OBJECTIVES[objective])


def stored_target(problem: str, findings: Findings) -> Target:
    """Fit for reports and exports. It needs no file, function or package that the study used."""
    setup = findings["setup"]
    if "description" not in setup:
        return target_for(problem, setup.get("objective", "proof"), setup.get("target", "fds"))
    from tuner.targets.outside.function import FunctionTarget
    from tuner.targets.outside.scenario import ScenarioTarget

    kind = ScenarioTarget if problem == "scenario" else FunctionTarget
    return kind(setup["description"], OBJECTIVES[setup["objective"]])
