"""A stage's Optuna study. It is asked and told in memory, and a trial is stored once it has finished.

So a kill leaves no trial running.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import NamedTuple

import optuna
from optuna.samplers import BaseSampler, RandomSampler
from optuna.trial import TrialState

from tuner.configuration import Configuration
from tuner.findings import State, Values
from tuner.method.samplers import as_params, suggest
from tuner.reporting.words import words_of
from tuner.runs import CRASHED, Answer
from tuner.stages.context import Context
from tuner.store.trials import TrialRecord

_LARGEST_LOSS = 600  # its exponential must be a float


class Candidate(NamedTuple):
    configuration: Configuration
    origin: str  # why it is tried
    trial: optuna.Trial
    least_runs: int = 1


class Trials:
    def __init__(self, context: Context, stage: str, *, is_timed: bool = False) -> None:
        self._context, self.name, words = (
            context,
            f"{context.problem}-{stage}",
            words_of(context.problem, context.findings),
        )
        self._study = optuna.create_study(sampler=RandomSampler())
        context.store.open_trials(self.name, f"{words.judged if is_timed else words.cost} relative to the baseline")
        context.on_stage(stage)

    def __len__(self) -> int:
        return self._context.store.trial_count(self.name)

    def fixed(self, configuration: Configuration, origin: str, shown: Collection[str] | None = None) -> Candidate:
        """Optuna is shown only some parameters, since its plots make much of one that never moves."""
        space = self._context.space
        names = [name for name in (space.changes(configuration) if shown is None else shown) if name in space.tuned]
        values: Values = {name: space.tuned[name].nearest(configuration.values[name]) for name in names}
        self._study.enqueue_trial(as_params(space, values))
        trial = self._study.ask()
        suggest(space, trial, [name for name in names if name in configuration.active], configuration)
        return Candidate(configuration, origin, trial)

    def sampled(self, sampler: BaseSampler, names: Collection[str], base: Configuration, origin: str) -> Candidate:
        """`base`, with the sampler's values for those parameters."""
        self._study.sampler = sampler
        trial = self._study.ask()
        return Candidate(suggest(self._context.space, trial, names, base), origin, trial)

    def hint(self, candidate: Candidate, loss: float | None) -> None:
        """Tells the sampler of a configuration that is not run here."""
        self._study.tell(candidate.trial, *self._outcome(loss))

    def tell(
        self,
        candidate: Candidate,
        loss: float | None,
        answers: Sequence[Answer],
        *,
        is_dropped: bool = False,
        leader: float | None = None,
    ) -> None:
        """`loss` is against the baseline, as is that of the `leader`, which is the model's best so far."""
        context, crashes = self._context, [answer for answer in answers if answer.status == CRASHED]
        cost, outcome = self._outcome(None if crashes else loss)
        state: State = "complete" if all(answer.finished for answer in answers) else "capped"
        record = TrialRecord(
            configuration=candidate.configuration.key,
            changes=context.space.changes(candidate.configuration),
            origin=candidate.origin,
            state="failed" if cost is None else "raced_out" if is_dropped else state,
            cost=cost,
            runs=len(answers),
            cpu_seconds=sum(answer.seconds for answer in answers if answer.first_use),
            message=(crashes[0].message or "the solver crashed") if crashes else "",
            leader=self._outcome(leader)[0],
        )
        for key, value in asdict(record).items():
            if key != "number" and (key == "cost" or value not in ("", None)):
                candidate.trial.set_user_attr(key, value)
        finished = self._study.tell(candidate.trial, cost, outcome)
        finished.system_attrs = {}  # they would only repeat its parameters
        context.store.add_trial(self.name, finished)

    def _outcome(self, loss: float | None) -> tuple[float | None, TrialState]:
        if loss is None:
            return None, TrialState.FAIL
        return math.exp(min(loss / self._context.target.objective.scale, _LARGEST_LOSS)), TrialState.COMPLETE
