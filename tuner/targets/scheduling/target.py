"""The part of the `Target` interface that is the same for every scheduling solver."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from instances import InputError
from instances.labels import Labels
from instances.problems import require_problem
from tuner.configuration import Configuration
from tuner.execution.runner import Runner
from tuner.findings import CaseRow, Cases
from tuner.objectives import OBJECTIVES, Objective
from tuner.runs import Answer, Case, Request
from tuner.settings.loading import changed
from tuner.settings.schema import Settings
from tuner.targets.entry import reading_flags
from tuner.targets.scheduling.cases import longer, prepare
from tuner.targets.scheduling.soundness import Checker
from tuner.targets.sources import SUITES, Gathered, gather
from tuner.targets.target import USUAL_LIMIT, CaseSets, Offered, Target, Wanted


class SchedulingTarget(Target):
    is_noisy = False
    calibrated: Sequence[str] = ()  # the presets that the shipped manifests' bounds suit

    def __init__(self, problem: str, objective: Objective) -> None:
        """Costs by due dates differ about ten times as much between runs as makespans do."""
        self.problem = problem
        self.objective = replace(objective, scale=max(objective.scale / 10, 1)) if problem == "weighted" else objective

    @classmethod
    def completed(cls, settings: Settings) -> Settings:
        if settings.problem:
            require_problem(settings.problem)
        if OBJECTIVES[settings.objective].is_reported:
            raise InputError("objective=cost and objective=time are for a scenario or a function")
        if OBJECTIVES[settings.objective].is_relative or settings.gap is not None:
            raise InputError(
                "objective=value and gap= are for model files; instances have objective=makespan and solve"
            )
        if settings.objective == "proof" and settings.max_runs:
            raise InputError("finding the bounds of proofs takes many short runs, so give budget or max_time instead")
        seconds = settings.time_limit or (USUAL_LIMIT if settings.objective == "solve" else None)
        return changed(settings, {"target": settings.target or cls.name, "time_limit": seconds})

    @classmethod
    def opened(cls, settings: Settings, given: Any) -> Iterator[tuple[Target, Offered]]:
        for problem, gathered in gather(settings.instances, settings.problem, settings.reading).items():
            yield cls.for_problem(problem, OBJECTIVES[settings.objective], settings), gathered

    @classmethod
    def for_problem(cls, problem: str, objective: Objective, settings: Settings) -> "SchedulingTarget":
        raise NotImplementedError

    def introduction(self, settings: Settings, baseline: str) -> Iterator[str]:
        yield f"Tuning {self.title} on {settings.instances}, for {self.objective.meaning}"
        if "objective" not in settings.given and settings.objective == "proof" and settings.instances not in SUITES:
            yield (
                "To tune for reaching the optimum, give objective=solve; "
                "for the best schedule or bound within time_limit=, objective=makespan or objective=bound"
            )

    def suited(self, gathered: Gathered, source: str, baseline: Configuration) -> Gathered:
        """Another baseline may need a hundred times the work for the shipped bounds."""
        entries, notes = gathered
        if self.objective.name == "proof":
            if source not in SUITES or baseline in map(self.configuration, self.calibrated):
                return gathered
        elif source not in SUITES and any(entry.proofs or entry.bound is not None for entry in entries):
            notes = [*notes, f"the manifest's bounds are for proofs, so objective={self.objective.name} ignores them"]
        return gathered._replace(entries=[replace(entry, proofs={}, bound=None) for entry in entries], notes=notes)

    async def prepare(self, runner: Runner, gathered: Gathered, wanted: Wanted, stored: Cases | None) -> CaseSets:
        found = await prepare(self.objective, runner, gathered, wanted, stored)
        dev = {tier: self._marked(cases) for tier, cases in found.dev.items()}
        return replace(found, dev=dev, eval=self._marked(found.eval))

    async def longer(self, runner: Runner, cases: CaseSets, wanted: Wanted, count: int) -> list[Case]:
        return self._marked(await longer(self.objective, runner, cases, wanted, count))

    def audits(self, cases: Sequence[Case]) -> list[Case]:
        """A configuration that proves false things would look good, so it meets bounds that are feasible.

        A whole solve needs none: a false optimum contradicts the other runs.
        """
        entries = [
            case.known
            for case in cases
            if case.known.feasible is not None and self.objective.name in ("proof", "bound")
        ]
        entries.sort(key=lambda entry: entry.feasible / max(entry.infeasible + 1, 1))
        return [Case(entry.instance, entry, entry.feasible) for entry in entries]

    def checker(self) -> Callable[[Request, Answer], None]:
        return Checker(self.reproduction)

    def _marked(self, cases: Sequence[Case]) -> list[Case]:
        return [replace(case, is_noisy=self.is_noisy) for case in cases]


def case_words(case: Case) -> list[str]:
    """How a solver's command names a case."""
    entry = case.known
    return _words(
        entry.source, entry.position, case.bound, reading_flags(entry.instance), entry.instance.cost_labels.decimals
    )


def row_words(row: CaseRow | None) -> list[str]:
    if row is None:
        return ["INSTANCE"]
    return _words(row["source"], row["position"], row["bound"], row.get("reading", []), row.get("decimals", 0))


def _words(source: str, position: int | None, bound: int | None, reading: list[str], decimals: int) -> list[str]:
    words = [("./" if source.startswith("-") else "") + source]  # or it would be read as an option
    if position is not None:
        words += ["--instance", str(position)]
    return [*words, *reading, *([] if bound is None else ["--bound", Labels(decimals=decimals).text(bound)])]
