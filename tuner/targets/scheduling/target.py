"""The part of the `Target` interface that is the same for every scheduling solver."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from instances.labels import Labels
from tuner.configuration import Configuration
from tuner.findings import CaseRow, Cases
from tuner.runs import Answer, Case, Request
from tuner.targets.scheduling.soundness import Checker
from tuner.targets.target import CaseSets, Target, Wanted

if TYPE_CHECKING:  # slow to import
    from tuner.execution.runner import Runner
    from tuner.targets.sources import Gathered


class SchedulingTarget(Target):
    is_noisy = False
    calibrated: Sequence[str] = ()  # the presets that the shipped manifests' bounds suit

    def suited(self, gathered: "Gathered", source: str, baseline: Configuration) -> "Gathered":
        """Another baseline may need a hundred times the work for the shipped bounds."""
        from tuner.targets.sources import SUITES

        entries, notes = gathered
        if self.objective.name == "proof":
            if source not in SUITES or baseline in map(self.configuration, self.calibrated):
                return gathered
        elif source not in SUITES and any(entry.proofs or entry.bound is not None for entry in entries):
            notes = [*notes, f"the manifest's bounds are for proofs, so objective={self.objective.name} ignores them"]
        return gathered._replace(entries=[replace(entry, proofs={}, bound=None) for entry in entries], notes=notes)

    async def prepare(self, runner: "Runner", gathered: "Gathered", wanted: Wanted, stored: Cases | None) -> CaseSets:
        from tuner.targets.scheduling.preparing import prepare

        found = await prepare(self.objective, runner, gathered, wanted, stored)
        dev = {tier: self._marked(cases) for tier, cases in found.dev.items()}
        return replace(found, dev=dev, eval=self._marked(found.eval), longer=self._marked(found.longer))

    async def longer(self, runner: "Runner", cases: CaseSets, wanted: Wanted, count: int) -> list[Case] | str:
        from tuner.targets.scheduling.preparing import longer

        return await longer(self.objective, runner, cases, wanted, count)

    def audits(self, cases: Sequence[Case]) -> list[Case]:
        """A configuration that proves false things would look good, so it meets bounds that are feasible."""
        entries = [case.known for case in cases if case.known.feasible]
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
        entry.source, entry.position, case.bound, entry.instance.reading.flags, entry.instance.labels.decimals
    )


def row_words(row: CaseRow | None) -> list[str]:
    if row is None:
        return ["INSTANCE"]
    return _words(row["source"], row["position"], row["bound"], row.get("reading", []), row.get("decimals", 0))


def _words(source: str, position: int | None, bound: int | None, reading: list[str], decimals: int) -> list[str]:
    words = ["./" * source.startswith("-") + source]  # or it would be read as an option
    words += ["--instance", str(position)] * (position is not None)
    return [*words, *reading, *([] if bound is None else ["--bound", Labels(decimals=decimals).text(bound)])]
