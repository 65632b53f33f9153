"""What the stages of one problem class work with."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, cast

from optuna.samplers import BaseSampler

from dashboards.wording import counted
from tuner.configuration import derived_seed
from tuner.errors import StudyError
from tuner.execution.runner import Runner
from tuner.execution.timing import run_in_turn
from tuner.findings import Findings, StageSummary
from tuner.method.racing import Candidate, Rules, RunSet, Trial
from tuner.runs import GENEROUS_CAP, Answer, Case, CaseSeed, Request
from tuner.settings.estimate import tuned_parameters
from tuner.settings.schema import Settings
from tuner.space import Space
from tuner.stages.meter import Meter
from tuner.store.store import Store
from tuner.targets import Target

LEAST_RUNS = 2  # of a stage


@dataclass(frozen=True)
class Context:
    settings: Settings
    target: Target
    space: Space
    store: Store
    runner: Runner
    meter: Meter
    say: Callable[[str], None]
    on_stage: Callable[[str, str], None]  # called with the problem and the stage, once that has an Optuna study
    sampler: BaseSampler | None = None  # the user's own
    failing: set[str] = field(default_factory=set)  # the instances on which the user has heard of a crash

    @property
    def problem(self) -> str:
        return self.target.problem

    @property
    def tuned(self) -> list[str]:
        """The parameters that the search varies. A preset may change others."""
        return tuned_parameters(self.settings, self.target, self.space)

    @property
    def findings(self) -> Findings:
        return cast(Findings, self.store.documents(self.problem))

    def is_finished(self, stage: str) -> bool:
        return stage in self.findings.get("stages", {})

    def seed(self, *purpose: object) -> int:
        return derived_seed(self.settings.seed, self.problem, *purpose)

    def rules(self, tolerance: float = 1.0) -> Rules:
        racing = self.settings.racing
        return Rules(racing.block, racing.cap, racing.alpha, tolerance)

    def open_stage(self, stage: str, metric: str) -> str:
        """Returns the name of its Optuna study."""
        self.meter.report(self.problem, stage, 0)
        study = f"{self.problem}-{stage}"
        if not self.is_finished(stage) or not self.store.trials(study):  # a dashboard can delete a study
            self.store.open_trials(study, metric)
            self.on_stage(self.problem, stage)
        return study

    def close_stage(self, stage: str, summary: StageSummary, **findings: Any) -> None:
        self.meter.report(self.problem, stage, 1)
        if not self.is_finished(stage):
            self.store.put(self.problem, stages=self.findings.get("stages", {}) | {stage: summary}, **findings)
            size = f"{counted(summary['candidates'], 'configuration')} in {counted(summary['runs'], 'run')}"
            self.say(f"{self.problem}: {stage} done, {size}")

    async def run_set(
        self, cases: Sequence[Case], tier: str, runs: int, *purpose: object, beside: Sequence[Candidate] = ()
    ) -> RunSet:
        """Every case once before any gets a second seed. Sets of one tier and purpose share their first slots.

        Where runs are timed by the clock, those of the candidates `beside` are made in turn with the baseline's.
        """
        order = random.Random(self.seed(tier, *purpose)).sample(cases, len(cases))
        slots = [CaseSeed(order[run % len(order)], self.seed(tier, *purpose, run // len(order))) for run in range(runs)]
        objective, configuration = self.target.objective, self.space.baseline
        caps = [objective.cap(slot.case, GENEROUS_CAP * slot.case.usual_work) for slot in slots]
        requests = [Request(configuration, *slot, cap) for slot, cap in zip(slots, caps, strict=True)]
        rivals = [candidate.configuration for candidate in beside if cases[0].is_noisy]
        paired = await run_in_turn(self.runner, requests, rivals)
        answers = await self.runner.run(requests)
        finished = [(slot, answer) for slot, answer in zip(slots, answers, strict=True) if answer.finished]
        if len(finished) < runs:
            request, answer = next(pair for pair in zip(requests, answers, strict=True) if not pair[1].finished)
            cause = f"it crashed: {answer.message}" if answer.message else "it needed far more work than the tier"
            message = f"{self.problem}: the baseline finished only {len(finished)} of {runs} {tier} cases"
            if len(finished) < min(LEAST_RUNS, runs - 1):
                raise StudyError(f"{message} ({cause}). To reproduce it:\n{self.target.reproduction(request)}")
            if any(not answer.finished and not answer.message for answer in answers):
                self.say(f"{message}; the others need far more work than the tier, and are left out of this stage")
            self._name_crashes(slots, answers)
        baseline = Trial(
            configuration=configuration,
            origin="baseline",
            cost=1.0,
            work=[answer.work for _, answer in finished],
            costs=[objective.cost(slot.case, answer) for slot, answer in finished],
            ratios=[0.0] * len(finished),
        )
        baseline.pay(answers + paired)
        self.meter.measure(self.problem, tier, fmean(baseline.work))
        return RunSet(tier, [slot for slot, _ in finished], baseline, objective)

    def _name_crashes(self, slots: Sequence[CaseSeed], answers: Sequence[Answer]) -> None:
        for slot, answer in zip(slots, answers, strict=True):
            if answer.message and (name := slot.case.instance.name) not in self.failing:
                self.failing.add(name)
                cause = answer.message.partition("\n")[0]
                self.say(f"{self.problem}: the baseline fails on {name} ({cause}), so the search leaves those runs out")
