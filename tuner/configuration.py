"""A configuration: a value for each parameter."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from tuner.findings import Values
from tuner.parameter import Parameter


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
