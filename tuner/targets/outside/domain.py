"""The parameters of an outside target, with their conditions, dependent bounds and forbidden configurations."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import islice, product
from typing import Any, NotRequired, TypedDict

from instances.errors import InputError, did_you_mean
from tuner.configuration import active_values
from tuner.findings import Value, Values
from tuner.parameter import Parameter
from tuner.targets.outside.expressions import Expression

_DRAWS = 10_000  # in search of a configuration that is not forbidden
_POINTS = 5  # of each parent's range, at which a dependent bound is worked out


class Spec(TypedDict):
    """A `Parameter` as a study stores it. It has `choices`, or else a range."""

    name: str
    choices: NotRequired[list[Any]]
    ends: NotRequired[list[float | str]]  # text is an expression in other parameters
    ordinal: NotRequired[bool]  # the choices are in order
    whole: NotRequired[bool]
    log: NotRequired[bool]
    step: NotRequired[float | None]
    condition: NotRequired[str | None]
    switch: NotRequired[str]


@dataclass(frozen=True)
class _Condition:
    parents: tuple[str, ...]
    text: str
    expression: Expression | None
    needed: tuple[str, ...]  # a bound that depends on an inactive parameter makes this one inactive
    domain: "Domain"

    def is_met(self, active: Mapping[str, Value]) -> bool:
        if not all(name in active for name in self.needed):
            return False
        return self.expression is None or self.expression.is_true(self.domain.variables(active, self.parents))


class Domain:
    """A choice is known to the tuner by its text, so that choices of any type can be mixed."""

    def __init__(self, specs: Sequence[Spec], forbidden: Sequence[str]) -> None:
        """Raises InputError."""
        self._specs = {spec["name"]: spec for spec in specs}
        self._choices = {s["name"]: {str(own): own for own in s["choices"]} for s in specs if "choices" in s}
        self._forbidden = [self._expression(text) for text in forbidden]
        self._bounds = {
            spec["name"]: [self._expression(end if isinstance(end, str) else repr(end)) for end in spec["ends"]]
            for spec in specs
            if any(isinstance(end, str) for end in spec.get("ends", ()))
        }
        conditions = {name: self._condition(name) for name in self._specs}
        self.parameters: dict[str, Parameter] = {}  # parents before their children
        for name in _parents_first({name: own.parents if own else () for name, own in conditions.items()}):
            self.parameters[name] = replace(self._declare(self._specs[name]), when=conditions[name])

    def variables(self, active: Mapping[str, Value], names: Sequence[str] | None = None) -> dict[str, Any]:
        """The values in their own types, in the order of the declarations."""
        return {
            name: self._choices[name][str(active[name])] if name in self._choices else active[name]
            for name in (self._specs if names is None else names)
            if name in active
        }

    def settings(self, values: Values) -> dict[str, Any]:
        return self.variables(active_values(values, self.parameters))

    def legal(self, values: Values) -> Values | None:
        if not self._bounds and not self._forbidden:
            return values
        active: Values = {}
        for name, parameter in self.parameters.items():
            if parameter.when is None or parameter.when.is_met(active):
                if (value := self._bounded(name, values[name], active)) is None:
                    return None
                active[name] = value
        variables = self.variables(active)
        return None if any(rule.is_true(variables) for rule in self._forbidden) else values | active

    def centre(self) -> Values:
        """Each range's middle and each list's first value, or the first draw if that is forbidden."""
        return self.legal({name: own.default for name, own in self.parameters.items()}) or self.draw(0)

    def draw(self, seed: int) -> Values:
        chance = random.Random(seed)
        for _ in range(_DRAWS):
            if values := self.legal({name: _value_at(own, chance.random()) for name, own in self.parameters.items()}):
                return values
        raise InputError(f"all of {_DRAWS:,} configurations drawn at random are forbidden")

    def _bounded(self, name: str, value: Value, active: Values) -> Value | None:
        if name not in self._bounds:
            return value
        low, high = self._ends(name, self.variables(active))
        if not low <= high:
            return None
        return self.parameters[name].kind(min(max(float(value), low), high))

    def _ends(self, name: str, variables: Mapping[str, Any]) -> tuple[float, float]:
        """Within the widest range once that is known. As in irace, whole bounds lose their fraction."""
        ends = [bound.value(variables) for bound in self._bounds[name]]
        try:
            low, high = map(float, ends)
            if self._specs[name].get("whole"):
                low, high = math.trunc(low), math.trunc(high)
                low = max(low, 1) if self._specs[name].get("log") else low
            elif step := self._specs[name].get("step"):
                low, high = math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step
        except (TypeError, ValueError, OverflowError):
            return math.nan, math.nan
        least, most = getattr(self.parameters.get(name), "tune", None) or (-math.inf, math.inf)
        return max(float(f"{low:.15g}"), least), min(float(f"{high:.15g}"), most)

    def _declare(self, spec: Spec) -> Parameter:
        name, meaning = spec["name"], spec.get("switch", "").strip()
        if name in self._choices:
            options = tuple(self._choices[name])
            if len(options) < len(spec["choices"]) or not options:
                raise InputError(f"the values of {name} must differ, and there must be one at least")
            return Parameter(name, options[0], meaning, options, bool(spec.get("ordinal")))
        low, high = self._widest(name) if name in self._bounds else map(float, spec["ends"])
        if not -1e15 <= low <= high <= 1e15 or (spec.get("log") and low <= 0):
            above = ", and above 0 on a logarithmic scale" if spec.get("log") else ""
            raise InputError(
                f"the range of {name} must be finite with its lower end first{above}, got {low:g}, {high:g}"
            )
        default = int(low) if spec.get("whole") else low
        declared = Parameter(name, default, meaning, tune=(low, high), log=bool(spec.get("log")), step=spec.get("step"))
        return replace(declared, default=_value_at(declared, 0.5))

    def _widest(self, name: str) -> tuple[float, float]:
        parents = list(dict.fromkeys(own for bound in self._bounds[name] for own in bound.names if own in self._specs))
        grids = [_grid(self.parameters[parent]) for parent in parents]
        points = (self.variables(dict(zip(parents, own, strict=True))) for own in islice(product(*grids), _DRAWS))
        ranges = [(low, high) for low, high in (self._ends(name, point) for point in points) if low <= high]
        if not ranges:
            raise InputError(f"the bounds of {name} leave it no value")
        return min(low for low, _ in ranges), max(high for _, high in ranges)

    def _condition(self, name: str) -> _Condition | None:
        text = self._specs[name].get("condition")
        expression = self._expression(text) if text else None
        needed = tuple(own for bound in self._bounds.get(name, ()) for own in bound.names if own in self._specs)
        parents = [*(own for own in (expression.names if expression else ()) if own in self._specs), *needed]
        if not expression and not needed:
            return None
        return _Condition(tuple(dict.fromkeys(parents)), text or f"{needed[0]} is active", expression, needed, self)

    def _expression(self, text: str) -> Expression:
        expression = Expression(text)
        for name in expression.unknown_names(self._specs):
            hint = did_you_mean(name, self._specs) or "; a value needs quotes"
            raise InputError(f"`{text}` names {name}, which is no parameter{hint}")
        return expression


def _parents_first(parents: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Otherwise in the order given."""
    try:
        TopologicalSorter(parents).prepare()
    except CycleError as error:
        raise InputError(f"the conditions and bounds form a circle: {' -> '.join(error.args[1])}") from None
    done: set[str] = set()
    while len(done) < len(parents):
        for name, own in parents.items():
            if name not in done and done.issuperset(own):
                done.add(name)
                yield name


def _grid(parameter: Parameter) -> Sequence[Value]:
    return parameter.options or [_value_at(parameter, point / (_POINTS - 1)) for point in range(_POINTS)]


def _value_at(parameter: Parameter, share: float) -> Value:
    if parameter.tune is None:
        return parameter.options[int(share * len(parameter.options))]
    low, high = parameter.tune
    number = low * (high / low) ** share if parameter.log else low + share * (high - low)
    return parameter.check(min(max(round(number) if parameter.kind is int else float(f"{number:.9g}"), low), high))
