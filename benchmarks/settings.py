"""The configurations that the benchmarks run."""

import argparse
import math
from random import Random

from solver import DEFAULT_PRESET, PARAMETERS, PRESETS, Params
from solver.declaration import Parameter, Value

PAPER_PRESET = "enhanced"
_END_SHARE = 0.2


def add_presets(parser: argparse.ArgumentParser) -> None:
    default = list(dict.fromkeys([DEFAULT_PRESET, PAPER_PRESET]))
    parser.add_argument("--presets", nargs="+", choices=PRESETS, default=default, help="the presets to run")


def random_params(problem: str, random: Random) -> Params:
    """Every tuned parameter is drawn from its tuning range, whose ends get more than their share."""
    tuned = (each for each in PARAMETERS.values() if each.tune or each.options or each.kind is bool)
    return Params.preset(DEFAULT_PRESET, problem).replace(**{each.name: _draw(each, random) for each in tuned})


def _draw(parameter: Parameter, random: Random) -> Value:
    if parameter.tune is None:
        return random.choice(parameter.options) if parameter.options else random.random() < 0.5
    if parameter.off is not None and random.random() < 0.5:
        return parameter.off
    if random.random() < _END_SHARE:
        return random.choice(parameter.tune)
    low, high = parameter.tune
    value = math.exp(random.uniform(math.log(low), math.log(high))) if parameter.log else random.uniform(low, high)
    return round(value) if parameter.kind is int else round(value, 4)
