"""The search space of one problem class, derived from a target's declarations."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, combinations, islice, product

from optuna.distributions import BaseDistribution
from optuna.trial import Trial

from instances.errors import InputError
from tuner.configuration import Condition, Configuration, Parameter, active_values
from tuner.dimension import Dimension, Range, declared_dimension, narrowed_dimension
from tuner.errors import did_you_mean
from tuner.findings import Value, Values
from tuner.targets import Target

_MOST_CONTEXTS = 20_000  # that are tried to make one parameter active


@dataclass(frozen=True)
class Space:
    parameters: Mapping[str, Parameter]  # those that can change a run
    baseline: Configuration  # lies inside the space
    baseline_label: str
    dimensions: Mapping[str, Dimension]  # parents before their children
    contexts: Mapping[str, Values]  # for each dimension, the changes to the baseline that make it active
    legal: Callable[[Values], Values | None] = field(compare=False)  # the target's

    def configure(self, changes: Mapping[str, Value]) -> Configuration:
        """The baseline with some changes. One to an inactive parameter is dropped, and so is one that is forbidden."""
        parameters, usual = self.parameters, self.baseline.values
        kept = {name: parameters[name].check(value) for name, value in changes.items() if name in parameters}
        while (values := self.legal(usual | kept)) is None:
            enough = (name for name in reversed(kept) if self.allows(kept | {name: usual[name]}))
            del kept[next(enough, next(reversed(kept)))]
        return Configuration.of(usual | active_values(values, parameters), parameters)

    def allows(self, changes: Values) -> bool:
        return self.legal(self.baseline.values | changes) is not None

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
        """Those that may be set with no other change than the parameter's context."""
        values = [value for value in self.dimensions[name].grid(points) if value != self.usual(name)]
        legal = [self.legal(self.baseline.values | self.contexts[name] | {name: value}) for value in values]
        return [value for value, own in zip(values, legal, strict=True) if own and own[name] == value]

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
                dimension = self.dimensions[name]  # a dependent bound may have moved the value out of it
                params |= dimension.for_optuna(dimension.nearest(configuration.active[name]))
        return params

    def suggest(self, trial: Trial, names: Iterable[str], base: Configuration) -> Configuration:
        """`base` with the trial's values. Asks only for those that the values so far make active."""
        values, usual = self.changes(base), self.baseline.values
        for name in names:
            if self.parameters[name].when is None or name in active_values(usual | values, self.parameters):
                values[name] = self.dimensions[name].suggest(trial)
        return self.configure(values)

    def features(self, name: str, value: Value) -> list[float]:
        """Switching a child off is the parent's doing, so the child is judged only where it is active."""
        switches = {when.text: float(when.is_met(others | {name: value})) for when, others in self._children[name]}
        dimension = self.dimensions[name]
        return dimension.features(value) + [*switches.values()] * isinstance(dimension, Range)

    def ancestors(self, name: str) -> list[str]:
        """The tuned parameters that decide whether this one is active, outermost first."""
        condition = self.parameters[name].when
        lines = (self.ancestors(own) + [own] * (own in self.dimensions) for own in getattr(condition, "parents", ()))
        return list(dict.fromkeys(chain(*lines)))

    @cached_property
    def _children(self) -> dict[str, list[tuple[Condition, Values]]]:
        """For each dimension, the conditions on it, each with values under which it is met."""
        children: dict[str, list[tuple[Condition, Values]]] = {name: [] for name in self.dimensions}
        for child, context in self.contexts.items():
            if when := self.parameters[child].when:
                for parent in children.keys() & when.parents:
                    children[parent].append((when, self.configure(context).active))
        return children


def build_space(
    target: Target, baseline: str, narrowed: Mapping[str, Sequence[str]], fixed: Mapping[str, str]
) -> Space:
    """`narrowed` and `fixed` are the user's `space.*` and `fixed.*`."""
    label, named, parameters = target.label(baseline), target.named(baseline), target.parameters
    narrowed = {declared_name(target, name): texts for name, texts in narrowed.items()}
    fixed = {declared_name(target, name): text for name, text in fixed.items()}
    dimensions = _dimensions(target, named, narrowed, fixed)
    moved = {name: dimension.nearest(named[name]) for name, dimension in dimensions.items()}
    if (values := target.legal(named | moved | _checked(target, fixed))) is None:
        raise InputError(f"space.* and fixed.* move the baseline {label} to a forbidden configuration")
    start = Configuration.of(values, parameters)
    if start != Configuration.of(named, parameters):
        label += " (adjusted)"
    dimensions = {name: dimension for name, dimension in dimensions.items() if len(dimension.grid(2)) > 1}
    contexts = _contexts(target, dimensions, start)
    for name in narrowed.keys() & dimensions.keys() - contexts.keys():
        raise InputError(f"space.{name} has no effect: it needs that {getattr(parameters[name].when, 'text', '')}")
    if not contexts:
        raise InputError(f"nothing is left to tune for {target.problem}: fixed.* and space.* pin every parameter")
    return Space(parameters, start, label, {name: dimensions[name] for name in contexts}, contexts, target.legal)


def declared_name(target: Target, key: str) -> str:
    """Keys are read in lower case, and with `_` for `-`."""
    matches = [name for name in target.declared if name.lower().replace("-", "_") == key]
    if len(matches) > 1:
        raise InputError(f"{key} could mean {' or '.join(matches)}, since keys ignore the letter case")
    if not matches:
        raise InputError(f"unknown parameter {key!r}{did_you_mean(key, target.declared)}")
    return matches[0]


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


def _contexts(target: Target, dimensions: Mapping[str, Dimension], baseline: Configuration) -> dict[str, Values]:
    """Leaves out the dimensions that nothing in the space can make active."""
    contexts: dict[str, Values] = {}

    def settings_of(parent: str) -> list[Values]:
        shape = dimensions[parent]
        usual = [baseline.values[parent], shape.nearest(target.parameters[parent].default)]
        values = dict.fromkeys((*usual, *shape.grid(3)[1:], *shape.grid(2), *shape.grid(9), *shape.grid(33)))
        return [{**contexts[parent], parent: value} for value in values]

    def candidates(parents: Sequence[str]) -> Iterator[Values]:
        for count in range(1, len(parents) + 1):
            for some in combinations(map(settings_of, parents), count):
                yield from ({name: part[name] for part in parts for name in part} for parts in product(*some))

    for name in dimensions:
        if name in baseline.active:
            contexts[name] = {}
            continue
        parents = [parent for parent in getattr(target.parameters[name].when, "parents", ()) if parent in contexts]
        for changes in islice(candidates(parents), _MOST_CONTEXTS):
            if (values := target.legal(baseline.values | changes)) and name in active_values(values, target.parameters):
                contexts[name] = changes
                break
    return contexts
