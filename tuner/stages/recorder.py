"""One stage's races, recorded in the order in which the candidates entered."""

import asyncio
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from dashboards.objectives import WORDS
from tuner.findings import StageSummary
from tuner.method.racing import Candidate, Race, Rules, RunSet, Trial
from tuner.stages.context import Context
from tuner.store.trials import TrialEntry, TrialRecord


class StageRecorder:
    def __init__(
        self, context: Context, stage: str, run_set: RunSet, rules: Rules, expected: int, varied: Iterable[str]
    ) -> None:
        """Optuna is shown only the `varied` parameters, since its plots make much of one that never moves."""
        names = set(varied)
        self._varied = [name for name in context.space.dimensions if name in names] or list(context.space.dimensions)
        self.run_set = run_set
        self.expected = expected  # about how many candidates there will be
        self.trials: list[Trial] = []  # the baseline is first
        self.incumbent = run_set.baseline
        self.entered = {run_set.baseline.configuration.key}
        self._context, self._stage, self._rules = context, stage, rules
        self.study = context.open_stage(stage, f"{WORDS[run_set.objective.name].cost} relative to the baseline")
        self._record(run_set.baseline)

    async def race(self, candidates: Iterable[Candidate], window: int | None = None) -> list[Trial]:
        """Race the candidates that have not entered yet: all against the baseline, or `window` at a time.

        In a window, candidate n meets the best of those up to n - window, and is drawn from `candidates` when just
        those are recorded. So nothing depends on which race ends first.
        """
        first = len(self.trials)
        flying: deque[asyncio.Task[Trial]] = deque()
        for candidate in candidates:
            if candidate.configuration.key in self.entered:
                continue
            self.entered.add(candidate.configuration.key)
            race = Race(self._context.runner, self.run_set, self._rules, self.run_set.baseline, rank=len(self.entered))
            if window:
                # Were the first block always the same, an incumbent that was lucky in it would never be displaced.
                race = replace(race, rival=self.incumbent, first_slot=race.rank * self._rules.block)
            flying.append(asyncio.create_task(race.run(candidate)))
            if len(flying) == window:
                self._record(await flying.popleft())
        while flying:
            self._record(await flying.popleft())
            await asyncio.sleep(0)  # lets the pool be fed while a long queue of finished races is stored
        return self.trials[first:]

    def close(self, kept: int, other_runs: int = 0, other_seconds: float = 0.0, **findings: Any) -> None:
        """The `other` ones are what the stage spent outside its races."""
        slots = self.run_set.slots
        skipped = [
            (trial.paid_seconds + trial.cached_seconds) * (len(slots) / len(trial.work) - 1) for trial in self.trials
        ]
        summary = StageSummary(
            tier=self.run_set.tier,
            candidates=len(self.trials),
            kept=kept,
            runs=other_runs + sum(len(trial.work) for trial in self.trials),
            seeds=list(dict.fromkeys(slot.seed for slot in slots)),
            cpu_seconds=other_seconds + sum(trial.paid_seconds for trial in self.trials),
            cache_saved_seconds=sum(trial.cached_seconds for trial in self.trials),
            racing_saved_seconds=sum(skipped),
        )
        self._context.close_stage(self._stage, summary, **findings)

    def _record(self, trial: Trial) -> None:
        context, ratio = self._context, self.run_set.objective.ratio
        record = TrialRecord(
            number=len(self.trials),
            configuration=trial.configuration.key,
            changes=context.space.changes(trial.configuration),
            origin=trial.origin,
            state=trial.state,
            cost=None if trial.state == "failed" else ratio(trial.cost),
            runs=len(trial.work),
            cpu_seconds=trial.paid_seconds,
            message=trial.message,
        )
        if not context.store.holds_trial(self.study, record):
            params = context.space.for_optuna(trial.configuration, self._varied)
            steps = {runs: ratio(cost) for runs, cost in trial.steps.items()}
            context.store.put_trial(self.study, TrialEntry(record, params, steps, trial.started))
        self.trials.append(trial)
        if trial.state == "complete" and trial.cost < self.incumbent.cost:
            self.incumbent = trial
        context.meter.report(context.problem, self._stage, min(len(self.trials) / (self.expected + 1), 0.99))
