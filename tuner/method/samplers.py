"""Our parameters as Optuna's, and the samplers that `sampler=` names."""

import warnings
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from typing import Any

from optuna import Study, Trial, samplers
from optuna.distributions import BaseDistribution
from optuna.exceptions import ExperimentalWarning
from optuna.trial import FrozenTrial

from instances.errors import InputError
from tuner.configuration import Configuration, active_values
from tuner.findings import Value, Values
from tuner.parameter import Parameter
from tuner.space import Space

_SWITCH = "{}_on"  # Optuna has no range with a gap, so `off` becomes a switch of its own


class ModelSampler(samplers.BaseSampler):
    """Gives Optuna the values that the model proposes."""

    def __init__(self, space: Space, propose: Callable[[], Values]) -> None:
        self._space, self._propose = space, propose
        self._params: dict[str, Any] = {}

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        if "fixed_params" not in trial.system_attrs:
            self._params = as_params(self._space, self._propose())

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        return {}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        return self._params[param_name]


def as_params(space: Space, values: Values) -> dict[str, Value]:
    params: Values = {}
    for name, value in values.items():
        parameter = space.tuned[name]
        if has_switch := parameter.off is not None and not parameter.choices:
            params[_SWITCH.format(name)] = value != parameter.off
        if not has_switch or value != parameter.off:
            params[name] = parameter.nearest(value)  # a dependent bound may have moved it out of its range
    return params


def suggest(space: Space, trial: Trial, names: Iterable[str], base: Configuration) -> Configuration:
    """`base` with the trial's values. Asks only for those that the values so far make active."""
    values, usual, wanted = space.changes(base), space.baseline.values, set(names)
    for name in (name for name in space.tuned if name in wanted):
        if space.parameters[name].when is None or name in active_values(usual | values, space.parameters):
            values[name] = _suggested(space.tuned[name], trial, base.values[name])
    return space.configure(values)


def _suggested(parameter: Parameter, trial: Trial, present: Value) -> Any:
    if parameter.choices or not parameter.tune:
        return trial.suggest_categorical(parameter.name, parameter.choices)
    if parameter.off is not None and not trial.suggest_categorical(_SWITCH.format(parameter.name), (False, True)):
        return parameter.off
    low, high = parameter.tune
    if parameter.kind is int:
        return trial.suggest_int(parameter.name, int(low), int(high), log=parameter.log)
    number = trial.suggest_float(parameter.name, low, high, log=parameter.log)
    return number if number == present else parameter.rounded(number)


def require_sampler(name: str | None) -> None:
    if name == "gp" and find_spec("torch") is None:
        raise InputError("sampler=gp needs PyTorch, which is not installed: pip install torch")


def optuna_sampler(name: str, seed: int) -> samplers.BaseSampler:
    """The relative ones leave conditional and categorical parameters to a second sampler, and need not say so."""
    with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
        if name == "tpe":
            return samplers.TPESampler(seed=seed)
        if name == "random":
            return samplers.RandomSampler(seed=seed)
        if name == "qmc":
            return samplers.QMCSampler(seed=seed, scramble=True, warn_independent_sampling=False)
        relative = {"gp": samplers.GPSampler, "cmaes": samplers.CmaEsSampler}[name]
        return relative(seed=seed, warn_independent_sampling=False)
