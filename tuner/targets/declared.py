"""The declaration of a parameter of any target but our own solver."""

import math
from dataclasses import dataclass
from decimal import Decimal

from instances.errors import InputError
from tuner.configuration import TRUTH_WORDS, Condition
from tuner.findings import Value

_SLACK = Decimal("1e-6")  # of a step, by which a float may fall short of the last one


@dataclass(frozen=True)
class Declared:
    name: str
    default: Value
    meaning: str = ""
    options: tuple[str, ...] = ()  # words only
    tune: tuple[float, float] | None = None  # numbers only
    legal: tuple[float, float] | None = None  # if it is wider
    log: bool = False
    off: float | None = None
    step: float | None = None  # the values are the lower end and multiples of this above it
    when: Condition | None = None

    @property
    def kind(self) -> type:
        return type(self.default)

    def check(self, value: object) -> Value:
        """Return `value` in this parameter's type. Text is parsed."""
        if self.kind is str:
            return self._word(str(value))
        if self.kind is not bool:
            return self._number(value)
        if (truth := TRUTH_WORDS.get(str(value).strip().lower())) is None:
            raise InputError(f"{self.name} must be true or false, got {value!r}")
        return truth

    def _word(self, word: str) -> str:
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
