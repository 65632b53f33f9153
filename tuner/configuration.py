"""Parameters and configurations, as the tuner sees those of any solver."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from tuner.findings import Value, Values

TRUTH_WORDS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class Condition(Protocol):
    """A parameter has an effect only while this is met."""

    @property
    def parents(self) -> tuple[str, ...]: ...
    @property
    def text(self) -> str: ...
    def is_met(self, active: Mapping[str, Value]) -> bool:
        """`active` holds the values of those parents that are active themselves."""


class Parameter(Protocol):
    """A target's declaration of one setting. `solver.declaration` explains the fields."""

    @property
    def name(self) -> str: ...
    @property
    def meaning(self) -> str: ...
    @property
    def default(self) -> Value: ...
    @property
    def kind(self) -> type: ...
    @property
    def options(self) -> tuple[str, ...]: ...
    @property
    def tune(self) -> tuple[float, float] | None: ...
    @property
    def log(self) -> bool: ...
    @property
    def off(self) -> float | None: ...
    @property
    def when(self) -> Condition | None: ...
    def check(self, value: object) -> Value: ...


@dataclass(frozen=True)
class Configuration:
    key: str  # a hash of `active`, so configurations that run alike are equal
    active: Values = field(compare=False)  # the values that can change a run
    values: Values = field(compare=False)

    @classmethod
    def of(cls, values: Values, parameters: Mapping[str, Parameter]) -> "Configuration":
        active = active_values(values, parameters)
        return cls(short_hash(active), active, values)

    def changes_from(self, baseline: "Configuration") -> Values:
        return {name: value for name, value in self.active.items() if value != baseline.values[name]}


def active_values(values: Values, parameters: Mapping[str, Parameter]) -> Values:
    """`parameters` are those that bear on the study, parents before their children."""
    active: Values = {}
    for name, parameter in parameters.items():
        if parameter.when is None or parameter.when.is_met(active):
            active[name] = values[name]
    return active


def short_hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def derived_seed(*parts: object) -> int:
    """A seed that depends on its parts alone, and so not on the order in which things happen."""
    return int(short_hash(parts), 16) % 2**31


def show(value: Value) -> str:
    """A value as the user would type it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
