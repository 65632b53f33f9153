"""The made-up running time of `landscape`, as a scenario."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks.tuners import landscape
from benchmarks.tuners.scenario import TRAINING, Scenario
from benchmarks.tuners.variables import Texts, Variable, irace_configuration, irace_parameters
from dashboards import write_text

_LIMIT = 30.0


def synthetic(folder: Path, first: int) -> Scenario:
    variables = [Variable(name, "r", [0, 1], switch=f"{name}=") for name in landscape.NUMBERS]
    variables += [Variable(name, "c", list(landscape.OPTIONS), switch=f"{name}=") for name in landscape.CHOICES]
    start = dict.fromkeys(landscape.NUMBERS, "0.5") | dict.fromkeys(landscape.CHOICES, landscape.OPTIONS[0])
    arguments = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
    texts = {
        "parameters.txt": irace_parameters(variables),
        "start.txt": irace_configuration(variables, start),
        "scenario.txt": f'targetRunner = "{sys.executable}"\nconfigurationsFile = "start.txt"\ncapping = TRUE\n'
        f'targetCmdline = "-IS {landscape.__file__} {first} {arguments}"\nboundMax = {_LIMIT}\nboundDigits = 3\n'
        f"instances = 0:{TRAINING - 1}\ntestInstances = {TRAINING}\n",
    }
    for name, text in texts.items():
        write_text(text, folder / str(first) / name)

    def run(given: Texts, number: int, seed: int, bound: float) -> float:
        return min(landscape.seconds(first, given, number, seed), bound)

    def answer(params: Mapping[str, Any]) -> Texts:
        return {name: str(value) for name, value in params.items()}

    return Scenario("", variables, start, _LIMIT, run, [f"scenario={folder / str(first) / 'scenario.txt'}"], answer)
