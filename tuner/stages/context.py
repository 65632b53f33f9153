"""What the stages of one problem class work with."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, cast

from dashboards.wording import counted
from tuner.cases.case import GENEROUS_CAP, Case
from tuner.configuration import derived_seed
from tuner.engine.cache import PROVED, Request
from tuner.engine.runner import Runner
from tuner.engine.soundness import reproduction
from tuner.errors import StudyError
from tuner.findings import Findings, StageSummary
from tuner.method.racing import Rules, Slot, Track, Trial
from tuner.planning.meter import Meter
from tuner.settings.schema import Settings
from tuner.space import Space
from tuner.store.store import Store

LEAST_RUNS = 2  # of a track


@dataclass(frozen=True)
class Context:
    settings: Settings
    space: Space
    store: Store
    runner: Runner
    meter: Meter
    say: Callable[[str], None]
    on_stage: Callable[[str, str], None]  # called with the problem and the stage, once that has an Optuna study

    @property
    def problem(self) -> str:
        return self.space.problem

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

    async def track(self, cases: Sequence[Case], tier: str, runs: int, *purpose: object) -> Track:
        """Every case once before any gets a second seed. Tracks of one tier and purpose share their first slots."""
        order = random.Random(self.seed(tier, *purpose)).sample(cases, len(cases))
        slots = [Slot(order[run % len(order)], self.seed(tier, *purpose, run // len(order))) for run in range(runs)]
        requests = [Request(self.space.baseline, *slot, GENEROUS_CAP * slot.case.usual_work) for slot in slots]
        answers = await self.runner.run(requests)
        proved = [index for index, answer in enumerate(answers) if answer.status == PROVED]
        if len(proved) < runs:
            request, answer = next(pair for pair in zip(requests, answers, strict=True) if pair[1].status != PROVED)
            cause = f"it crashed: {answer.message}" if answer.message else "it needed far more work than the tier"
            message = f"{self.problem}: the baseline proved only {len(proved)} of {runs} {tier} cases ({cause})"
            if len(proved) < LEAST_RUNS:
                raise StudyError(f"{message}. To reproduce it:\n{reproduction(request)}")
            self.say(f"{message}; the others are left out of this stage")
        work = [answers[index].work for index in proved]
        baseline = Trial(
            configuration=self.space.baseline, origin="baseline", cost=1.0, work=work, ratios=[0.0] * len(work)
        )
        baseline.pay(answers)
        self.meter.measure(self.problem, tier, fmean(work))
        return Track(tier, [slots[index] for index in proved], baseline)
