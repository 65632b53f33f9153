"""What has paid for a ready-made target on other instances. `python -m benchmarks.knowledge` measures it."""

import json
from functools import cache
from importlib import resources
from typing import Any

from tuner.findings import Value, Values

FORMAT_VERSION = 1
Effects = dict[str, list[tuple[Value, float]]]  # by parameter, the logarithm of the cost at some values


def known_effects(target: str, problem: str) -> Effects:
    return dict(_parts().get(f"{target}-{problem}", {}).get("effects", {}))


def known_winner(target: str, problem: str) -> Values:
    """Its changes to the solver's defaults."""
    return dict(_parts().get(f"{target}-{problem}", {}).get("winner", {}))


@cache
def _parts() -> dict[str, Any]:
    return dict(json.loads((resources.files("tuner.targets") / "knowledge.json").read_text("utf-8"))["parts"])
