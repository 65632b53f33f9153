"""What the stages of one problem class work with."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from optuna.samplers import BaseSampler

from dashboards.wording import counted
from tuner.budget import Budget
from tuner.configuration import derived_seed
from tuner.execution.runner import Runner
from tuner.findings import Findings, StageSummary
from tuner.runs import WORK_PER_SECOND, Case
from tuner.settings.loading import output_folder
from tuner.settings.schema import Settings
from tuner.space import Space
from tuner.stages.course import Course
from tuner.stages.lengths import stated_length
from tuner.store.store import Store
from tuner.targets.target import Target, Wanted

_MOST_CASES = {"dev": 90, "eval": 60}


@dataclass(frozen=True)
class Context:
    settings: Settings
    target: Target
    space: Space
    store: Store
    runner: Runner
    budget: Budget
    course: Course
    say: Callable[[str], None]
    on_stage: Callable[[str], None] = lambda stage: None  # called once that has an Optuna study
    sampler: BaseSampler | None = None  # the user's own

    @property
    def problem(self) -> str:
        return self.target.problem

    @property
    def findings(self) -> Findings:
        return cast(Findings, self.store.documents(self.problem))

    def seed(self, *purpose: object) -> int:
        return derived_seed(self.settings.seed, self.problem, *purpose)

    def shuffled(self, cases: Sequence[Case], *purpose: object) -> list[Case]:
        return random.Random(self.seed(*purpose)).sample(cases, len(cases))

    def wanted(self, until: Callable[[], float]) -> Wanted:
        """For the target, which may spend up to that share of the budget on finding cases."""
        settings, budget = self.settings, self.budget
        return Wanted(
            source=settings.instances,
            baseline=self.space.baseline,
            within=self.space.nearest,
            compared=(settings.baseline or self.target.default, *settings.evaluation.presets, *settings.compare),
            tiers=self.course.tiers,
            full=self.course.full,
            series=self.course.series,
            is_check="checks" in self.findings["setup"],
            is_stated=stated_length(settings, self.target.objective) is not None,
            dev=settings.cases.dev or _MOST_CASES["dev"],
            eval=settings.cases.eval or _MOST_CASES["eval"],
            limit=max(round(settings.time_limit * WORK_PER_SECOND), 1) if settings.time_limit else None,
            budget=budget.work,
            has_room=lambda: budget.used < until(),
            workers=budget.workers,
            folder=output_folder(settings) / self.problem,
        )

    def conclude(
        self, stage: str, tier: str, *, kept: int, seeds: Sequence[int] = (), skipped: float = 0.0, **findings: Any
    ) -> None:
        """`skipped` is the CPU time that racing saved. A stage that ran in an earlier round adds to its figures."""
        earlier, since, spent = self.findings.get("stages", {}), self.course.since, self.budget.spent
        before: Any = earlier.get(stage, {})
        runs, seconds = (spent.runs - since.runs, spent.cpu_seconds - since.cpu_seconds) if since else (0, 0.0)
        summary = StageSummary(
            tier=tier,
            candidates=self.store.trial_count(f"{self.problem}-{stage}"),
            kept=kept,
            runs=before.get("runs", 0) + int(runs),
            seeds=list(dict.fromkeys([*before.get("seeds", ()), *seeds])),
            cpu_seconds=before.get("cpu_seconds", 0.0) + seconds,
            cache_saved_seconds=before.get("cache_saved_seconds", 0.0) + self.runner.take_saved_seconds(),
            racing_saved_seconds=before.get("racing_saved_seconds", 0.0) + skipped,
        )
        self.store.put(self.problem, stages=earlier | {stage: summary}, **findings)
        if runs:
            size = f"{counted(summary['candidates'], 'trial')} in {counted(summary['runs'], 'run')}"
            self.say(f"{self.problem}: {stage} done, {size}")
