"""Proposing the next configuration. A proposal depends only on its seed and on the trials told so far."""

from collections.abc import Container, Iterator, Sequence

import optuna
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.trial import TrialState, create_trial

from solver import PARAMETERS
from tuner.configuration import Configuration, derived_seed
from tuner.findings import Values
from tuner.method.effects import Evidence
from tuner.method.racing import Candidate, Trial
from tuner.space import Space

_MODEL_EVERY = 2  # the other proposals are TPE's, which can find what the additive model cannot
_MODEL_SPREAD = 0.7  # of the model's uncertainty; a full draw over many parameters strays too far
_LEAST_GAIN = 0.01  # a change that the model rates lower is not worth making
_TRIES = 4
_RANDOM_TRIES = 50
_FAILED_COST = 100.0  # what TPE is told, so that it keeps away from crashes


class Sampler:
    def __init__(self, space: Space, key_parameters: Sequence[str], evidence: Evidence) -> None:
        self._space = space
        self._names = [name for name in space.dimensions if name in key_parameters]
        self._evidence = evidence
        self._untold: list[tuple[Configuration, float]] = []
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._history = optuna.create_study()

    def tell(self, tier: str, trial: Trial) -> None:
        self._evidence.add(tier, [trial])
        cost = min(trial.cost, _FAILED_COST)
        # A gain on an easier tier is a hint, so it is believed by half.
        self._untold.append((trial.configuration, cost if tier == "hard" else max(cost, cost**0.5)))

    def propose(self, number: int, seed: int, incumbent: Configuration, tried: Container[str]) -> Candidate | None:
        """The other parameters keep the incumbent's values. None if nothing untried can be found."""
        for origin, values in self._attempts(number, seed):
            configuration = self._space.configure(self._space.changes(incumbent) | values)
            if configuration.key not in tried:
                return Candidate(configuration, origin)
        return None

    def _attempts(self, number: int, seed: int) -> Iterator[tuple[str, Values]]:
        seeds = (derived_seed(seed, number, attempt) for attempt in range(2 * _TRIES + _RANDOM_TRIES))
        if number % _MODEL_EVERY == 0:
            yield from (("model", self._model_optimum(next(seeds))) for _ in range(_TRIES))
        for _ in range(_TRIES):
            yield "tpe", self._ask(TPESampler(seed=next(seeds), n_startup_trials=1, constant_liar=False))
        yield from (("random", self._ask(RandomSampler(seed=attempt))) for attempt in seeds)

    def _model_optimum(self, seed: int) -> Values:
        """Thompson sampling: the best values under one plausible set of effects."""
        effects = self._evidence.fit()
        [coefficients] = effects.draws(1, seed, _MODEL_SPREAD)
        values = {}
        for name in self._names:
            effect = (curve := effects.curves[name]).at(coefficients)
            values[name] = curve.values[int(effect.argmin()) if effect.min() < -_LEAST_GAIN else 0]
        return values

    def _ask(self, sampler: BaseSampler) -> Values:
        self._catch_up()
        self._history.sampler = sampler
        trial = self._history.ask()
        values: Values = {}
        for name in self._names:
            parameter = PARAMETERS[name]
            if parameter.when is None or name in self._space.configure(values).active:
                values[name] = self._space.dimensions[name].suggest(trial)
        self._history.tell(trial, state=TrialState.FAIL)  # samplers ignore it; `tell` adds the result, rounded
        return values

    def _catch_up(self) -> None:
        """Done late, since a study that replays its stored trials asks for nothing."""
        for configuration, cost in self._untold:
            params = self._space.for_optuna(configuration, self._names)
            self._history.add_trial(
                create_trial(
                    params={name: value for name, (value, _) in params.items()},
                    distributions={name: shape for name, (_, shape) in params.items()},
                    value=cost,
                )
            )
        self._untold.clear()
