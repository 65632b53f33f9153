"""The values that one parameter may take in a study."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import Trial

from instances.errors import InputError
from tuner.configuration import Parameter, show
from tuner.findings import Value

_FEW_VALUES = 5  # a whole-number range this short is treated as a list
_DIGITS = 3  # further digits of a tuned value are noise


@dataclass(frozen=True)
class Choices:
    """A short list of values."""

    name: str
    values: tuple[Value, ...]

    def __str__(self) -> str:
        return ", ".join(map(show, self.values))

    def nearest(self, value: Value) -> Value:
        if isinstance(value, str):
            return value if value in self.values else self.values[0]
        return min(self.values, key=lambda allowed: abs(float(allowed) - value))

    def grid(self, points: int) -> list[Value]:
        return list(self.values)

    def suggest(self, trial: Trial) -> Value:
        chosen = trial.suggest_categorical(self.name, self.values)
        assert chosen is not None
        return chosen

    def for_optuna(self, value: Value) -> dict[str, tuple[Value, BaseDistribution]]:
        return {self.name: (value, CategoricalDistribution(self.values))}

    def place(self, value: Value) -> None:
        return None

    def features(self, value: Value) -> list[float]:
        return [float(value == allowed) for allowed in self.values]


@dataclass(frozen=True)
class Range:
    """The numbers from `low` to `high`, and perhaps one more that switches the feature off."""

    name: str
    low: float
    high: float
    whole: bool
    log: bool
    off: float | None = None
    allowed: Callable[[float], Value] = field(default=lambda value: value, compare=False)  # rounds to a step

    def __str__(self) -> str:
        off = "" if self.off is None else f"{self.off:g} (off), or "
        return f"{off}{self.low:g} to {self.high:g}"

    def nearest(self, value: Value) -> Value:
        return value if value == self.off else self._typed(min(max(float(value), self.low), self.high))

    def grid(self, points: int) -> list[Value]:
        spread = [self._rounded(self._value_at(step / (points - 1))) for step in range(points)]
        return list(dict.fromkeys(spread if self.off is None else [self._typed(self.off), *spread]))

    def suggest(self, trial: Trial) -> Value:
        if self.off is not None and not trial.suggest_categorical(self._switch, (False, True)):
            return self._typed(self.off)
        if self.whole:
            return trial.suggest_int(self.name, int(self.low), int(self.high), log=self.log)
        return self._rounded(trial.suggest_float(self.name, self.low, self.high, log=self.log))

    def for_optuna(self, value: Value) -> dict[str, tuple[Value, BaseDistribution]]:
        """Optuna has no range with a gap, so `off` becomes a switch of its own."""
        params: dict[str, tuple[Value, BaseDistribution]] = {}
        if self.off is not None:
            params[self._switch] = (value != self.off, CategoricalDistribution((False, True)))
        if value != self.off:
            params[self.name] = (value, self._distribution)
        return params

    def place(self, value: Value) -> float | None:
        """From 0 to 1, for a value that lies in the range."""
        return None if value == self.off else self._position_of(float(value))

    def features(self, value: Value, ramps: int = 4) -> list[float]:
        """A basis of the piecewise linear curves over the range."""
        position = self.place(value) or 0.0
        return [float(value == self.off), *(min(max(position * ramps - ramp, 0), 1) for ramp in range(ramps))]

    @property
    def _switch(self) -> str:
        return f"{self.name}_on"

    @cached_property
    def _distribution(self) -> BaseDistribution:
        if self.whole:
            return IntDistribution(int(self.low), int(self.high), log=self.log)
        return FloatDistribution(self.low, self.high, log=self.log)

    def _value_at(self, position: float) -> float:
        if self.log:
            return self.low * math.pow(self.high / self.low, position)
        return self.low + position * (self.high - self.low)

    def _position_of(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def _rounded(self, value: float) -> Value:
        digits = _DIGITS + max(0, int(math.log10(abs(value) / (self.high - self.low) or 1)))
        return self._typed(min(max(value if self.whole else float(f"{value:.{digits}g}"), self.low), self.high))

    def _typed(self, value: float) -> Value:
        return self.allowed(round(value) if self.whole else float(value))


Dimension = Choices | Range


def declared_dimension(parameter: Parameter, baseline: Value) -> Dimension | None:
    """The declared tuning range, widened to hold the baseline. None if the parameter is not meant to be tuned."""
    if parameter.kind in (bool, str):
        return Choices(parameter.name, parameter.options or (False, True))
    if parameter.tune is None:
        return None
    ends = [*parameter.tune] if baseline == parameter.off else [*parameter.tune, float(baseline)]
    return _numbers(parameter, min(ends), max(ends), parameter.off)


def narrowed_dimension(parameter: Parameter, texts: Sequence[str]) -> Dimension:
    """From `space.NAME`: two numbers are the ends of a range, and anything else is a list of values."""
    try:
        values = tuple(dict.fromkeys(parameter.check(text) for text in texts))
    except InputError as error:
        raise InputError(f"space.{error}") from None
    if not values:
        raise InputError(f"space.{parameter.name} needs a range such as [0,0.3] or a list of values")
    if parameter.kind in (bool, str) or len(texts) != 2 or len(values) != 2:
        return Choices(parameter.name, values)
    low, high = map(float, values)
    if low > high:
        raise InputError(f"space.{parameter.name} must give the lower end first, got [{low:g},{high:g}]")
    if low == parameter.off and parameter.tune and parameter.tune[0] < high:
        return _numbers(parameter, parameter.tune[0], high, parameter.off)
    return _numbers(parameter, low, high, None)


def _numbers(parameter: Parameter, low: float, high: float, off: float | None) -> Dimension:
    whole = parameter.kind is int
    if whole and high - low < _FEW_VALUES:
        values = [*([] if off is None else [int(off)]), *range(int(low), int(high) + 1)]
        return Choices(parameter.name, tuple(dict.fromkeys(map(parameter.check, values))))
    return Range(parameter.name, low, high, whole, parameter.log and low > 0, off, parameter.check)
