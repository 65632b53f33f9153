"""Proposing the next configuration. A proposal depends only on its seed and on the trials told so far."""

import random
from collections.abc import Container, Iterator, Sequence

import optuna
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.trial import FrozenTrial, TrialState, create_trial

from tuner.configuration import Configuration, derived_seed
from tuner.findings import Values
from tuner.method.effects import Effects, Observations, Floats
from tuner.method.racing import Candidate, Trial
from tuner.space import Space

_MODEL_EVERY = 2  # the other proposals are TPE's, which can find what the additive model cannot
_MODEL_SPREAD = 0.7  # of the model's uncertainty; a full draw over many parameters strays too far
_LEAST_GAIN = 0.01  # a change that the model rates lower is not worth making
_MOVES = (2, 3, 4, 1000)  # how many of a proposal's values are taken: with all, one bad value hides the good ones
_EPOCH = 100
_BEST_REMEMBERED = 20
_TRIES = 4
_RANDOM_TRIES = 50
_FAILED_COST = 100.0  # what TPE is told, so that it keeps away from crashes


class Sampler:
    def __init__(self, space: Space, key_parameters: Sequence[str], evidence: Observations) -> None:
        self._space = space
        self._names = [name for name in space.dimensions if name in key_parameters]
        self._evidence = evidence
        self._told: list[tuple[Configuration, float]] = []
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._study = optuna.create_study()
        self._shown = 0  # how many of those told it has caught up with; a replayed study asks for nothing

    def tell(self, stage: str, trial: Trial) -> None:
        self._evidence.add(stage, [trial])
        cost = min(trial.cost, _FAILED_COST)
        # A gain on an easier tier is a hint, so it is believed by half.
        self._told.append((trial.configuration, cost if stage == "tuning" else max(cost, cost**0.5)))

    def propose(self, number: int, seed: int, incumbent: Configuration, tried: Container[str]) -> Candidate | None:
        """The incumbent with some key parameters moved to a sampler's values. None if nothing untried can be found."""
        draw = random.Random(derived_seed(seed, number))
        for origin, values in self._attempts(number, seed):
            moves = [name for name, value in values.items() if value != getattr(incumbent.params, name)]
            kept = draw.sample(moves, min(len(moves), draw.choice(_MOVES)))
            configuration = self._space.configure(
                self._space.changes(incumbent) | {name: values[name] for name in kept}
            )
            if configuration.key not in tried:
                return Candidate(configuration, origin)
        return None

    def best_guess(self, incumbent: Configuration) -> Configuration:
        """The incumbent with the model's key values, which pool all trials and so owe less to luck than its own."""
        effects = self._evidence.fit()
        return self._space.configure(self._space.changes(incumbent) | self._model_optimum(effects, effects.mean))

    def _attempts(self, number: int, seed: int) -> Iterator[tuple[str, Values]]:
        seeds = (derived_seed(seed, number, attempt) for attempt in range(1 + _TRIES + _RANDOM_TRIES))
        if number % _MODEL_EVERY == 0:
            effects = self._evidence.fit()
            draws = effects.draws(_TRIES, next(seeds), _MODEL_SPREAD)
            yield from (("model", self._model_optimum(effects, coefficients)) for coefficients in draws)
        for _ in range(_TRIES):
            yield "tpe", self._ask(TPESampler(seed=next(seeds), n_startup_trials=1, constant_liar=False))
        yield from (("random", self._ask(RandomSampler(seed=attempt))) for attempt in seeds)

    def _model_optimum(self, effects: Effects, coefficients: Floats) -> Values:
        """Thompson sampling: the best values under one plausible set of effects."""
        values = {}
        for name in self._names:
            effect = (curve := effects.curves[name]).at(coefficients)
            values[name] = curve.values[int(effect.argmin()) if effect.min() < -_LEAST_GAIN else 0]
        return values

    def _ask(self, sampler: BaseSampler) -> Values:
        study = self._history()
        study.sampler = sampler
        trial = study.ask()
        values = self._space.suggest(trial, self._names)
        study.tell(trial, state=TrialState.FAIL)  # samplers ignore it; `tell` adds the result, rounded
        return values

    def _history(self) -> optuna.Study:
        """TPE's time grows with its trials, so of the older ones it sees only the best and the latest."""
        older = len(self._told) - len(self._told) % _EPOCH
        new = self._told[self._shown :]
        if self._shown < older:
            self._study = optuna.create_study()
            best = sorted(self._told[: older - _EPOCH], key=lambda told: told[1])[:_BEST_REMEMBERED]
            new = best + self._told[older - _EPOCH :]
        self._study.add_trials(self._as_optuna_trial(*told) for told in new)
        self._shown = len(self._told)
        return self._study

    def _as_optuna_trial(self, configuration: Configuration, cost: float) -> FrozenTrial:
        params = self._space.for_optuna(configuration, self._names)
        return create_trial(
            params={name: value for name, (value, _) in params.items()},
            distributions={name: shape for name, (_, shape) in params.items()},
            value=cost,
        )
