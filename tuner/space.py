"""The search space of one problem class, derived from a target's declarations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from optuna.distributions import BaseDistribution
from optuna.trial import Trial

from instances.errors import InputError
from tuner.configuration import Configuration, Parameter, active_values
from tuner.dimension import Dimension, Range, declared_dimension, narrowed_dimension
from tuner.findings import Value, Values
from tuner.targets import Target


@dataclass(frozen=True)
class Space:
    parameters: Mapping[str, Parameter]  # those that can change a run
    baseline: Configuration  # lies inside the space
    baseline_label: str
    dimensions: Mapping[str, Dimension]  # parents before their children
    contexts: Mapping[str, Values]  # for each dimension, the changes to the baseline that make it active

    def configure(self, changes: Mapping[str, Value]) -> Configuration:
        """The baseline with some changes. A change to an inactive parameter is dropped."""
        parameters, usual = self.parameters, self.baseline.values
        checked = {name: parameters[name].check(value) for name, value in changes.items() if name in parameters}
        return Configuration.of(usual | active_values(usual | checked, parameters), parameters)

    def nearest(self, values: Values) -> Configuration:
        """As close to `values` as the ranges and the fixed parameters allow."""
        return self.configure({name: shape.nearest(values[name]) for name, shape in self.dimensions.items()})

    def most_promising(self, priorities: Sequence[str], count: int) -> list[str]:
        """The first `count` dimensions by priority, with what makes them active, in the order of the space."""
        ranked = dict.fromkeys(name for name in (*priorities, *self.dimensions) if name in self.dimensions)
        chosen = {needed for name in list(ranked)[:count] for needed in (name, *self.contexts[name])}
        return [name for name in self.dimensions if name in chosen]

    def changes(self, configuration: Configuration) -> Values:
        return configuration.changes_from(self.baseline)

    def usual(self, name: str) -> Value:
        return self.baseline.values[name]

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

    def suggest(self, trial: Trial, names: Iterable[str], base: Configuration) -> Configuration:
        """`base` with the trial's values. Asks only for those that the values so far make active."""
        values = self.changes(base)
        for name in names:
            if self.parameters[name].when is None or name in self.configure(values).active:
                values[name] = self.dimensions[name].suggest(trial)
        return self.configure(values)

    def features(self, name: str, value: Value) -> list[float]:
        """Switching a child off is the parent's doing, so the child is judged only where it is active."""
        conditions = (self.parameters[child].when for child in self.dimensions)
        switches = {when.text: float(when.holds(value)) for when in conditions if when and when.parent == name}
        dimension = self.dimensions[name]
        return dimension.features(value) + [*switches.values()] * isinstance(dimension, Range)

    def ancestors(self, name: str) -> list[str]:
        """The tuned parameters that decide whether this one is active, outermost first."""
        condition = self.parameters[name].when
        if condition is None:
            return []
        return self.ancestors(condition.parent) + [condition.parent] * (condition.parent in self.dimensions)


def build_space(
    target: Target, baseline: str, narrowed: Mapping[str, Sequence[str]], fixed: Mapping[str, str]
) -> Space:
    """`narrowed` and `fixed` are the user's `space.*` and `fixed.*`."""
    label, named, parameters = target.label(baseline), target.named(baseline), target.parameters
    dimensions = _dimensions(target, named, narrowed, fixed)
    moved = {name: dimension.nearest(named[name]) for name, dimension in dimensions.items()}
    start = Configuration.of(named | moved | _checked(target, fixed), parameters)
    if start != Configuration.of(named, parameters):
        label += " (adjusted)"
    dimensions = {name: dimension for name, dimension in dimensions.items() if len(dimension.grid(2)) > 1}
    contexts = _contexts(parameters, dimensions, start)
    for name in narrowed.keys() & dimensions.keys() - contexts.keys():
        raise InputError(f"space.{name} has no effect: it needs that {getattr(parameters[name].when, 'text', '')}")
    if not contexts:
        raise InputError(f"nothing is left to tune for {target.problem}: fixed.* and space.* pin every parameter")
    return Space(parameters, start, label, {name: dimensions[name] for name in contexts}, contexts)


def _dimensions(
    target: Target, baseline: Values, narrowed: Mapping[str, Sequence[str]], fixed: Mapping[str, str]
) -> dict[str, Dimension]:
    dimensions = {}
    for name, parameter in target.declared.items():
        dimension = declared_dimension(parameter, baseline[name])
        if name in narrowed:
            if name in fixed:
                raise InputError(f"give space.{name} or fixed.{name}, not both")
            if reason := target.why_not_tunable(name):
                raise InputError(f"space.{name} cannot be tuned: {reason}")
            dimension = narrowed_dimension(parameter, narrowed[name])
        if dimension and name in target.parameters and name not in fixed:
            dimensions[name] = dimension
    return dimensions


def _checked(target: Target, fixed: Mapping[str, str]) -> Values:
    try:
        return {name: target.declared[name].check(text) for name, text in fixed.items()}
    except InputError as error:
        raise InputError(f"fixed.{error}") from None


def _contexts(
    parameters: Mapping[str, Parameter], dimensions: Mapping[str, Dimension], baseline: Configuration
) -> dict[str, Values]:
    """Leaves out the dimensions that nothing in the space can make active."""
    contexts: dict[str, Values] = {}
    for name in dimensions:
        condition = parameters[name].when
        if name in baseline.active:
            contexts[name] = {}
        elif condition and condition.parent in contexts:
            parent = dimensions[condition.parent]
            usual = [baseline.values[parent.name], parent.nearest(parameters[parent.name].default)]
            if enabling := [
                value for value in (*usual, *parent.grid(3)[1:], *parent.grid(2)) if condition.holds(value)
            ]:
                contexts[name] = {**contexts[parent.name], parent.name: enabling[0]}
    return contexts
