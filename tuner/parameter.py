"""A parameter of any target: the values that it accepts, and those that a study tries."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Protocol

from instances.errors import InputError
from tuner.findings import Value

TRUTH_WORDS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_FEW_VALUES = 5  # a whole-number range this short is treated as a list
_DIGITS = 3  # further digits of a tuned value are noise
_SLACK = Decimal("1e-6")  # of a step, by which a float may fall short of the last one


class Condition(Protocol):
    """A parameter has an effect only while this is met."""

    @property
    def parents(self) -> tuple[str, ...]: ...

    @property
    def text(self) -> str: ...

    def is_met(self, active: Mapping[str, Value]) -> bool:
        """`active` holds the values of those parents that are active themselves."""


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Value  # its type is the parameter's
    meaning: str = ""
    options: tuple[str, ...] = ()  # the words that it accepts; with none, it takes any text
    is_ordinal: bool = False  # those are in order
    tune: tuple[float, float] | None = None  # the range of numbers to try
    legal: tuple[float, float] | None = None  # the range that it accepts, if that is wider
    log: bool = False
    off: float | None = None  # a value outside `tune` that switches the feature off, and is tried too
    step: float | None = None  # the values are the lowest legal one, and multiples of this above it
    when: Condition | None = None
    listed: tuple[Value, ...] = ()  # the values to try, if those are not all that it accepts

    def __str__(self) -> str:
        if self.choices or not self.tune:
            return ", ".join(map(show, self.choices))
        span = f"{self.tune[0]:g} to {self.tune[1]:g}"
        return span if self.off is None else f"{self.off:g} (off), or {span}"

    @property
    def kind(self) -> type:
        return type(self.default)

    @cached_property
    def choices(self) -> tuple[Value, ...]:
        """The values to try. Empty if they form a range, or if it is not meant to be tuned."""
        if self.listed or self.kind in (bool, str):
            return self.listed or ((False, True) if self.kind is bool else self.options)
        if self.kind is int and self.tune and self.tune[1] - self.tune[0] < _FEW_VALUES:
            off = [] if self.off is None else [self.off]
            return tuple(dict.fromkeys(map(self.check, [*off, *range(int(self.tune[0]), int(self.tune[1]) + 1)])))
        return ()

    def check(self, value: object) -> Value:
        """Return `value` in this parameter's type. Text is parsed."""
        if self.kind is str:
            return self._word(str(value))
        if self.kind is not bool:
            return self._number(value)
        if (truth := TRUTH_WORDS.get(str(value).strip().lower())) is None:
            raise InputError(f"{self.name} must be true or false, got {value!r}")
        return truth

    def holding(self, value: Value) -> "Parameter":
        """With its range widened to that value."""
        if self.listed:
            return replace(self, listed=tuple(dict.fromkeys([*self.listed, value])))
        if self.tune is None or value == self.off:
            return self
        return replace(self, tune=(min(self.tune[0], float(value)), max(self.tune[1], float(value))))

    def narrowed(self, texts: Sequence[str]) -> "Parameter":
        """From `space.NAME`: two numbers are the ends of a range, and anything else is a list of values."""
        values = tuple(dict.fromkeys(map(self.check, texts)))
        if not values:
            raise InputError(f"{self.name} needs a range such as [0,0.3] or a list of values")
        if self.kind in (bool, str) or len(texts) != 2 or len(values) != 2:
            return replace(self, listed=values)
        low, high = map(float, values)
        if low > high:
            raise InputError(f"{self.name} must give the lower end first, got [{low:g},{high:g}]")
        if low == self.off and self.tune and self.tune[0] < high:
            return replace(self, tune=(self.tune[0], high))
        legal, log = self.legal or self.tune, self.log and low > 0
        return replace(self, tune=(low, high), legal=legal, log=log, off=None, listed=())

    def nearest(self, value: Value) -> Value:
        """Among the values to try."""
        if isinstance(value, str):
            return value if value in self.choices else self.choices[0]
        if self.choices or not self.tune:
            return min(self.choices, key=lambda allowed: abs(float(allowed) - value))
        if value == self.off:
            return value
        inside = min(max(value, self.tune[0]), self.tune[1])
        return self.check(round(inside) if self.kind is int else inside)

    def grid(self, points: int) -> list[Value]:
        if self.choices or not self.tune:
            return list(self.choices)
        spread = [self.value_at(step / (points - 1)) for step in range(points)]
        return list(dict.fromkeys(spread if self.off is None else [self.check(self.off), *spread]))

    def value_at(self, place: float) -> Value:
        """`place` goes from 0 to 1 over the values to try."""
        if self.choices or not self.tune:
            return self.choices[min(int(place * len(self.choices)), len(self.choices) - 1)]
        low, high = self.tune
        return self.rounded(low * (high / low) ** place if self.log else low + place * (high - low))

    def place(self, value: Value) -> float | None:
        """From 0 to 1. None for a value that has no place in an order."""
        if self.choices or not self.tune:
            order = self.choices if self.kind is str else sorted(self.choices)
            is_ordered = len(order) > 2 and (self.is_ordinal or self.kind is not str)
            return order.index(self.nearest(value)) / (len(order) - 1) if is_ordered else None
        low, high = self.tune
        if value == self.off:
            return None
        number = min(max(float(value), low), high)
        return math.log(number / low) / math.log(high / low) if self.log else (number - low) / (high - low)

    def rounded(self, number: float) -> Value:
        assert self.tune
        digits = _DIGITS + max(0, int(math.log10(abs(number) / (self.tune[1] - self.tune[0] or 1) or 1)))
        return self.nearest(number if self.kind is int else float(f"{number:.{digits}g}"))

    def _word(self, word: str) -> str:
        if not self.options:
            return word
        alike = [word] if word in self.options else [own for own in self.options if own.lower() == word.lower()]
        if len(alike) != 1:
            raise InputError(f"{self.name} must be one of {', '.join(self.options)}, got {word!r}")
        return alike[0]

    def _number(self, value: object) -> int | float:
        low, high = self.legal or self.tune or (-math.inf, math.inf)
        try:
            number = float(str(value))
        except ValueError:
            number = math.nan
        if not low <= number <= high or (self.kind is int and not number.is_integer()):
            noun = "a whole number" if self.kind is int else "a number"
            raise InputError(f"{self.name} must be {noun} from {low:.12g} to {high:.12g}, got {value!r}")
        if self.step:
            start, end, step = Decimal(repr(low)), Decimal(repr(high)), Decimal(f"{self.step:.15g}")
            steps = min(round((Decimal(repr(number)) - start) / step), math.floor((end - start) / step + _SLACK))
            number = min(float(start + steps * step), high) + 0.0
        return int(number) if self.kind is int else number


def show(value: Value) -> str:
    """A value as the user would type it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
