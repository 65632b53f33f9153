"""What a parameter's declaration holds, and how a value is checked against it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real

from instances.errors import InputError
from instances.problems import ALL_PROBLEMS

Value = bool | int | float | str

_TRUTH_WORDS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Condition:
    """A parameter has an effect only while `holds(value of parent)`. Parents are declared before their children."""

    parent: str
    holds: Callable[[Value], bool]
    text: str

    @property
    def parents(self) -> tuple[str, ...]:
        return (self.parent,)

    def is_met(self, active: Mapping[str, Value]) -> bool:
        return self.parent in active and self.holds(active[self.parent])


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One setting of the solver. Validation, flags, the tuning space and the manual all derive from it."""

    name: str = ""
    default: Value
    meaning: str
    legal: tuple[float, float] | None = None  # numbers only; both ends included
    tune: tuple[float, float] | None = None  # numbers only
    log: bool = False  # tune on a logarithmic scale
    off: float | None = None  # a value outside `tune` that switches the feature off, and is tuned too
    options: tuple[str, ...] = ()  # words only
    when: Condition | None = None
    problems: tuple[str, ...] = ALL_PROBLEMS  # the classes of problem that it affects
    in_proofs: bool = True  # False: it cannot change a run that ends in a proof of infeasibility
    optalcp: str | None = None  # OptalCP's name for it; tuner/targets/fds/optalcp.py translates the values

    @property
    def kind(self) -> type:
        return type(self.default)

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def is_active(self, problem: str, active: Mapping[str, Value]) -> bool:
        """Can it change a proof on `problem`, given the `active` parameters declared before it?"""
        if not self.in_proofs or problem not in self.problems:
            return False
        return self.when is None or self.when.is_met(active)

    def check(self, value: object) -> Value:
        """Return `value` in this parameter's type. Text is parsed, so that flags and files share the checks."""
        if self.kind is bool:
            return self._check_truth(value)
        if self.kind is str:
            return self._check_word(value)
        return self._check_number(value)

    def _check_truth(self, value: object) -> bool:
        truth = _TRUTH_WORDS.get(str(value).strip().lower())
        if truth is None:
            raise InputError(f"{self.name} must be true or false, got {value!r}")
        return truth

    def _check_word(self, value: object) -> str:
        # YAML reads a bare `off` as false.
        word = "off" if value is False else str(value).strip().lower()
        if word not in self.options:
            raise InputError(f"{self.name} must be one of {', '.join(self.options)}, got {value!r}")
        return word

    def _check_number(self, value: object) -> int | float:
        assert self.legal is not None
        low, high = self.legal
        number = _as_number(value)
        if not low <= number <= high or (self.kind is int and number != int(number)):
            noun = "a whole number" if self.kind is int else "a number"
            raise InputError(f"{self.name} must be {noun} from {low:.12g} to {high:.12g}, got {value!r}")
        return int(number) if self.kind is int else float(number)


def _as_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, str | Integral | Real):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan
