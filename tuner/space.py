"""The search space of one problem class, derived from the solver's declarations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from optuna.distributions import BaseDistribution
from optuna.trial import Trial

from instances.errors import InputError
from solver import DEFAULT_PRESET, PARAMETERS, Params
from solver.declaration import Parameter, Value
from tuner.configuration import Configuration, label_of, named_params
from tuner.dimension import Dimension, Range, declared_dimension, narrowed_dimension
from tuner.findings import Setup, Values
from tuner.settings.schema import Settings


@dataclass(frozen=True)
class Space:
    problem: str
    baseline: Configuration  # lies inside the space
    baseline_label: str
    dimensions: Mapping[str, Dimension]  # parents before their children
    contexts: Mapping[str, Values]  # for each dimension, the changes to the baseline that make it active

    def configure(self, changes: Mapping[str, Value]) -> Configuration:
        """The baseline with some changes. A change to an inactive parameter is dropped."""
        active = self.baseline.params.replace(**changes).active(self.problem)
        return Configuration.of(self.baseline.params.replace(**active), self.problem)

    def changes(self, configuration: Configuration) -> Values:
        return configuration.changes_from(self.baseline)

    def usual(self, name: str) -> Value:
        value: Value = getattr(self.baseline.params, name)
        return value

    def other_values(self, name: str, points: int) -> list[Value]:
        return [value for value in self.dimensions[name].grid(points) if value != self.usual(name)]

    def single(self, name: str, value: Value) -> Configuration:
        return self.configure({**self.contexts[name], name: value})

    def combine(self, parts: Sequence[Configuration]) -> Configuration | None:
        """All their changes at once. None if they disagree, or if one makes another's inactive."""
        combined = self.configure({name: value for part in parts for name, value in self.changes(part).items()})
        intact = all(self.changes(part).items() <= combined.active.items() for part in parts)
        return combined if intact else None

    def changed_names(self, configurations: Iterable[Configuration]) -> set[str]:
        return {name for configuration in configurations for name in self.changes(configuration)}

    def for_optuna(
        self, configuration: Configuration, names: Iterable[str]
    ) -> dict[str, tuple[Value, BaseDistribution]]:
        params: dict[str, tuple[Value, BaseDistribution]] = {}
        for name in names:
            if name in configuration.active:
                params |= self.dimensions[name].for_optuna(configuration.active[name])
        return params

    def suggest(self, trial: Trial, names: Iterable[str]) -> Values:
        """Asks only for those that the values so far make active."""
        values: Values = {}
        for name in names:
            if PARAMETERS[name].when is None or name in self.configure(values).active:
                values[name] = self.dimensions[name].suggest(trial)
        return values

    def features(self, name: str, value: Value) -> list[float]:
        """Switching a child off is the parent's doing, so the child is judged only where it is active."""
        conditions = (PARAMETERS[child].when for child in self.dimensions)
        switches = {when.text: float(when.holds(value)) for when in conditions if when and when.parent == name}
        dimension = self.dimensions[name]
        return dimension.features(value) + [*switches.values()] * isinstance(dimension, Range)

    def ancestors(self, name: str) -> list[str]:
        """The tuned parameters that decide whether this one is active, outermost first."""
        condition = PARAMETERS[name].when
        if condition is None:
            return []
        return self.ancestors(condition.parent) + [condition.parent] * (condition.parent in self.dimensions)

    def describe(self, settings: Settings) -> Setup:
        return Setup(
            baseline=self.baseline_label,
            baseline_params=self.baseline.params.to_dict(),
            space={name: str(dimension) for name, dimension in self.dimensions.items()},
            log_scale=[name for name, shape in self.dimensions.items() if isinstance(shape, Range) and shape.log],
            fixed={name: getattr(self.baseline.params, name) for name in settings.fixed},
            tiers=dict(settings.tiers.by_name()),
        )


def build_space(settings: Settings, problem: str) -> Space:
    label = label_of(settings.baseline or DEFAULT_PRESET)
    named = named_params(label, problem)
    dimensions = _dimensions(settings, problem, named)
    moved = {name: dimension.nearest(getattr(named, name)) for name, dimension in dimensions.items()}
    baseline = Configuration.of(_with_fixed(named.replace(**moved), settings.fixed), problem)
    if baseline != Configuration.of(named, problem):
        label += " (adjusted)"
    dimensions = {name: dimension for name, dimension in dimensions.items() if len(dimension.grid(2)) > 1}
    contexts = _contexts(dimensions, baseline)
    for name in settings.space.keys() & dimensions.keys() - contexts.keys():
        raise InputError(f"space.{name} has no effect: it needs that {_condition_text(PARAMETERS[name])}")
    if not contexts:
        raise InputError(f"nothing is left to tune for {problem}: fixed.* and space.* pin every parameter")
    return Space(problem, baseline, label, {name: dimensions[name] for name in contexts}, contexts)


def _dimensions(settings: Settings, problem: str, baseline: Params) -> dict[str, Dimension]:
    dimensions = {}
    for name, parameter in PARAMETERS.items():
        dimension = declared_dimension(parameter, getattr(baseline, name))
        if name in settings.space:
            _check_narrowing(parameter, settings)
            dimension = narrowed_dimension(parameter, settings.space[name])
        if dimension and parameter.in_proofs and parameter.problem in (None, problem) and name not in settings.fixed:
            dimensions[name] = dimension
    return dimensions


def _check_narrowing(parameter: Parameter, settings: Settings) -> None:
    if parameter.name in settings.fixed:
        raise InputError(f"give space.{parameter.name} or fixed.{parameter.name}, not both")
    if not parameter.in_proofs:
        raise InputError(f"space.{parameter.name} cannot be tuned: it has no effect on a proof of infeasibility")


def _with_fixed(params: Params, fixed: Mapping[str, str]) -> Params:
    try:
        return params.replace(**fixed)
    except InputError as error:
        raise InputError(f"fixed.{error}") from None


def _contexts(dimensions: Mapping[str, Dimension], baseline: Configuration) -> dict[str, Values]:
    """Leaves out the dimensions that nothing in the space can make active."""
    contexts: dict[str, Values] = {}
    for name in dimensions:
        condition = PARAMETERS[name].when
        if name in baseline.active:
            contexts[name] = {}
        elif condition and condition.parent in contexts:
            parent = dimensions[condition.parent]
            usual = [getattr(baseline.params, parent.name), parent.nearest(PARAMETERS[parent.name].default)]
            if enabling := [
                value for value in (*usual, *parent.grid(3)[1:], *parent.grid(2)) if condition.holds(value)
            ]:
                contexts[name] = {**contexts[parent.name], parent.name: enabling[0]}
    return contexts


def _condition_text(parameter: Parameter) -> str:
    assert parameter.when is not None
    return parameter.when.text
