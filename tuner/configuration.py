"""A configuration as the tuner sees it: only the parameters that can change a proof."""

import hashlib
import json
import shlex
from dataclasses import dataclass, field
from pathlib import Path

from instances.errors import InputError
from solver import PARAMETERS, PRESETS, Params
from tuner.dimension import show
from tuner.findings import Values
from tuner.settings.values import did_you_mean


@dataclass(frozen=True)
class Configuration:
    key: str  # a hash of `active`, so configurations that run alike are equal
    active: Values = field(compare=False)
    params: Params = field(compare=False)

    @classmethod
    def of(cls, params: Params, problem: str) -> "Configuration":
        active = params.active(problem)
        return cls(short_hash(active), active, params)

    def changes_from(self, baseline: "Configuration") -> Values:
        return {name: value for name, value in self.active.items() if value != getattr(baseline.params, name)}

    def flags(self) -> str:
        """Every active value, so that the command means the same whatever the solver's default preset is."""
        return shlex.join(part for name, value in self.active.items() for part in (PARAMETERS[name].flag, show(value)))


def short_hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def derived_seed(*parts: object) -> int:
    """A seed that depends on its parts alone, and so not on the order in which things happen."""
    return int(short_hash(parts), 16) % 2**31


def label_of(name: str) -> str:
    return name.lower() if name.lower() in PRESETS else name


def named_params(name: str, problem: str) -> Params:
    """A preset, or a best.json file."""
    if name.lower() in PRESETS:
        return Params.preset(name.lower(), problem)
    path = Path(name).expanduser()
    if path.is_dir():  # a study's output folder
        path = path / problem / "best.json"
    if not path.suffix and not path.exists():
        presets = ", ".join(PRESETS)
        raise InputError(f"{name!r} is neither a preset ({presets}) nor a file{did_you_mean(name, PRESETS)}")
    return Params.load(path)
