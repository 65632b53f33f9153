"""The configurations that a study may try, derived from a target's parameters."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations, islice, product

from instances.errors import InputError, did_you_mean
from tuner.configuration import Configuration, active_values
from tuner.findings import Value, Values
from tuner.parameter import Parameter
from tuner.targets.target import Target

_MOST_CONTEXTS = 20_000  # that are tried to make one parameter active


@dataclass(frozen=True)
class Space:
    parameters: Mapping[str, Parameter]  # those that can change a run
    baseline: Configuration  # lies inside the space
    baseline_label: str
    tuned: Mapping[str, Parameter]  # with this study's ranges; parents before their children
    contexts: Mapping[str, Values]  # for each of those, the changes to the baseline that make it active
    legal: Callable[[Values], Values | None] = field(compare=False)  # the target's

    def configure(self, changes: Mapping[str, Value]) -> Configuration:
        """The baseline with some changes. One to an inactive parameter is dropped, and so is one that is forbidden."""
        parameters, usual = self.parameters, self.baseline.values
        kept = {name: parameters[name].check(value) for name, value in changes.items() if name in parameters}
        while (values := self.legal(usual | kept)) is None:
            enough = (name for name in reversed(kept) if self.legal(usual | kept | {name: usual[name]}))
            del kept[next(enough, next(reversed(kept)))]
        return Configuration.of(usual | active_values(values, parameters), parameters)

    def nearest(self, values: Values) -> Configuration:
        """As close to `values` as the ranges and the fixed parameters allow."""
        return self.configure({name: own.nearest(values[name]) for name, own in self.tuned.items() if name in values})

    def changes(self, configuration: Configuration) -> Values:
        return configuration.changes_from(self.baseline)

    def moved(self, configuration: Configuration, name: str, value: Value) -> Configuration:
        """With one value changed, and whatever else makes that parameter active."""
        usual = {parent: self.usual(parent) for parent in self.ancestors(name)}
        context = {} if name in configuration.active else usual | self.contexts[name]
        return self.configure(self.changes(configuration) | context | {name: value})

    def usual(self, name: str) -> Value:
        return self.baseline.values[name]

    def ancestors(self, name: str) -> list[str]:
        """The tuned parameters that decide whether this one is active, outermost first."""
        parents = when.parents if (when := self.parameters[name].when) else ()
        lines = ([*self.ancestors(own), own] for own in parents if own in self.parameters)
        return [own for own in dict.fromkeys(chain(*lines)) if own in self.tuned]


def build_space(
    target: Target, baseline: str, narrowed: Mapping[str, Sequence[str]], fixed: Mapping[str, str]
) -> Space:
    """`narrowed` and `fixed` are the user's `space.*` and `fixed.*`."""
    label, named, parameters = target.label(baseline), target.named(baseline), target.parameters
    narrowed = {declared_name(target, name): texts for name, texts in narrowed.items()}
    fixed = {declared_name(target, name): text for name, text in fixed.items()}
    for name in narrowed.keys() & fixed.keys():
        raise InputError(f"give space.{name} or fixed.{name}, not both")
    tuned = {name: own.holding(named[name]) for name, own in parameters.items() if name not in fixed}
    tuned |= {name: own for name in narrowed if (own := _narrowed(target, name, narrowed[name])).name in tuned}
    tuned = {name: own for name, own in tuned.items() if own.grid(2)}
    moved = {name: own.nearest(named[name]) for name, own in tuned.items()}
    if (values := target.legal(named | moved | _checked(target, fixed))) is None:
        raise InputError(f"space.* and fixed.* move the baseline {label} to a forbidden configuration")
    start = Configuration.of(values, parameters)
    if start != Configuration.of(named, parameters):
        label += " (adjusted)"
    tuned = {name: own for name, own in tuned.items() if len(own.grid(2)) > 1}
    contexts = _contexts(target, tuned, start)
    for name in narrowed.keys() & tuned.keys() - contexts.keys():
        raise InputError(f"space.{name} has no effect: it needs that {getattr(parameters[name].when, 'text', '')}")
    if not contexts:
        raise InputError(f"nothing is left to tune for {target.problem}: fixed.* and space.* pin every parameter")
    return Space(parameters, start, label, {name: tuned[name] for name in contexts}, contexts, target.legal)


def declared_name(target: Target, key: str) -> str:
    """Keys are read in lower case, and with `_` for `-`."""
    matches = [name for name in target.declared if name.lower().replace("-", "_") == key]
    if len(matches) > 1:
        raise InputError(f"{key} could mean {' or '.join(matches)}, since keys ignore the letter case")
    if not matches:
        raise InputError(f"unknown parameter {key!r}{did_you_mean(key, target.declared)}")
    return matches[0]


def _narrowed(target: Target, name: str, texts: Sequence[str]) -> Parameter:
    if reason := target.why_not_tunable(name):
        raise InputError(f"space.{name} cannot be tuned: {reason}")
    try:
        return target.declared[name].narrowed(texts)
    except InputError as error:
        raise InputError(f"space.{error}") from None


def _checked(target: Target, fixed: Mapping[str, str]) -> Values:
    try:
        return {name: target.declared[name].check(text) for name, text in fixed.items()}
    except InputError as error:
        raise InputError(f"fixed.{error}") from None


def _contexts(target: Target, tuned: Mapping[str, Parameter], baseline: Configuration) -> dict[str, Values]:
    """Leaves out the parameters that nothing in the space can make active."""
    contexts: dict[str, Values] = {}

    def settings_of(parent: str) -> list[Values]:
        own = tuned[parent]
        usual = [baseline.values[parent], own.nearest(own.default)]
        values = dict.fromkeys((*usual, *own.grid(3)[1:], *own.grid(2), *own.grid(9), *own.grid(33)))
        return [{**contexts[parent], parent: value} for value in values]

    def candidates(parents: Sequence[str]) -> Iterator[Values]:
        for count in range(1, len(parents) + 1):
            for some in combinations(map(settings_of, parents), count):
                yield from ({name: part[name] for part in parts for name in part} for parts in product(*some))

    for name, own in tuned.items():
        if name in baseline.active:
            contexts[name] = {}
            continue
        parents = [parent for parent in getattr(own.when, "parents", ()) if parent in contexts]
        for changes in islice(candidates(parents), _MOST_CONTEXTS):
            if (values := target.legal(baseline.values | changes)) and name in active_values(values, target.parameters):
                contexts[name] = changes
                break
    return contexts
