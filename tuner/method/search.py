"""Asking Optuna for the next configuration, and telling it the results.

Its study is in memory and is rebuilt on resuming, so a kill leaves no trial running, and the sampler also learns from
the results of other stages.
"""

import math
from collections.abc import Container, Sequence

import optuna
from optuna.samplers import BaseSampler
from optuna.trial import TrialState, create_trial

from tuner.configuration import Configuration
from tuner.space import Space

_TRIES = 50
_FAILED_COST = 100.0  # what a sampler is told of a crash, so that it keeps away


class Search:
    def __init__(self, space: Space, names: Sequence[str], sampler: BaseSampler) -> None:
        self._space, self._names = space, names
        self._study = optuna.create_study(sampler=sampler)
        self._asked: dict[Configuration, optuna.Trial] = {}
        self._values: dict[Configuration, float] = {}

    def ask(self, base: Configuration, tried: Container[str]) -> Configuration | None:
        """`base` with the sampler's values. None if it proposes nothing new."""
        for _ in range(_TRIES):
            trial = self._study.ask()
            configuration = self._space.suggest(trial, self._names, base)
            if configuration.key not in tried:
                self._asked[configuration] = trial
                return configuration
            value = self._values.get(configuration)
            self._study.tell(trial, value, TrialState.FAIL if value is None else None)
        return None

    def tell(self, configuration: Configuration, cost: float) -> None:
        value = self._values[configuration] = math.log(min(cost, _FAILED_COST))
        if trial := self._asked.pop(configuration, None):
            self._study.tell(trial, value)
            return
        params = self._space.for_optuna(configuration, self._names)
        values, distributions = ({name: pair[part] for name, pair in params.items()} for part in (0, 1))
        self._study.add_trial(create_trial(params=values, distributions=distributions, value=value))  # type: ignore[arg-type]
