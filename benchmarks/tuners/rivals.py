"""Runs a rival as a program of its own, which asks for each run on stdout and is answered on stdin.

Its lines are `@ run INSTANCE SEED BOUND NAME=VALUE...`, and `@ best RUNS NAME=VALUE...` for what it would have answered
after so many runs. So no process starts for a run, as none does in this tuner.
"""

import json
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.tuners.scenario import TRAINING, Pick, Scenario
from benchmarks.tuners.variables import Texts, irace_configuration, irace_parameters
from instances import InputError

SCRIPTS = {"irace": "irace.R", "smac": "smac_script.py", "optuna": "optuna_script.py"}

_LEAST_BOUND = 0.005  # seconds
_KEPT_WORDS = 80


def rival(name: str, interpreter: str, scenario: Scenario, seconds: float, seed: int) -> list[Pick]:
    """irace takes `seconds` as the sum of its runs' times, and the others as the time by the clock."""
    with tempfile.TemporaryDirectory() as folder:
        task = {"instances": TRAINING, "seconds": seconds, "limit": scenario.limit, "seed": seed}
        variables = [variable._asdict() for variable in scenario.variables]
        Path(folder, "task.json").write_text(json.dumps(task | {"variables": variables, "start": scenario.start}))
        Path(folder, "parameters.txt").write_text(irace_parameters(scenario.variables))
        Path(folder, "start.txt").write_text(irace_configuration(scenario.variables, scenario.start))
        words = [interpreter, str(Path(__file__).with_name(SCRIPTS[name])), *map(str, task.values())]
        try:
            return _converse(words, folder, scenario)
        except OSError as error:
            raise InputError(f"cannot run {name} with {interpreter}: {error.strerror}") from None


def _converse(words: Sequence[str], folder: str, scenario: Scenario) -> list[Pick]:
    began, ends = time.monotonic(), [0.0]
    picks, said = [Pick(0.0, scenario.start)], list[str]()
    pipe, merged = subprocess.PIPE, subprocess.STDOUT
    with subprocess.Popen(words, cwd=folder, stdin=pipe, stdout=pipe, stderr=merged, text=True) as process:
        for line in process.stdout or ():
            match line.split():
                case ["@", "run", instance, seed, bound, *settings]:
                    allowed = min(max(float(bound), _LEAST_BOUND), scenario.limit)
                    cost = scenario.run(_texts(settings), int(instance), int(seed), allowed)
                    print(cost, file=process.stdin, flush=True)
                    ends.append(time.monotonic() - began)
                case ["@", "best", runs, *settings]:
                    picks.append(Pick(ends[int(runs)], _texts(settings)))
                case other:
                    said = [*said, *other][-_KEPT_WORDS:]
    if process.returncode:
        raise InputError(f"{Path(words[1]).name} failed under {words[0]}: ... {' '.join(said)}")
    return picks


def _texts(settings: Sequence[str]) -> Texts:
    return dict(setting.split("=") for setting in settings)
