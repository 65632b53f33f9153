"""MiniSat behind an irace runner, on random 3-SAT formulas at the threshold of satisfiability."""

import random
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks.tuners.scenario import HELD_OUT, TRAINING, Scenario
from benchmarks.tuners.variables import Texts, Variable, irace_configuration, irace_parameters
from dashboards import write_text
from instances import InputError
from tuner.parameter import show

_BOOLEANS, _CLAUSES, _LIMIT = 190, 809, 2.0
_RUNNER = Path(__file__).with_name("minisat_runner.sh")


def _number(name: str, kind: str, low: float, high: float, parent: str = "") -> Variable:
    return Variable(name, kind, [low, high], parent, [parent], f"-{name.replace('_', '-')}=")


def _flag(name: str, parent: str = "") -> Variable:
    """Its own name is the value that turns it on."""
    return Variable(name, "c", [word := name.replace("_", "-"), f"no-{word}"], parent, [parent], "-")


def _mode(name: str) -> Variable:
    return Variable(name, "c", ["0", "1", "2"], switch=f"-{name.replace('_', '-')}=")


_DEFAULTS = [
    (_number("var_decay", "r", 0.5, 0.999), "0.95"),
    (_number("cla_decay", "r", 0.5, 0.9999), "0.999"),
    (_number("rnd_freq", "r", 0, 0.2), "0"),
    (_number("rinc", "r", 1.1, 4), "2"),
    (_number("rfirst", "i,log", 10, 10_000), "100"),
    (_number("gc_frac", "r,log", 0.02, 2), "0.2"),
    (_mode("ccmin_mode"), "2"),
    (_mode("phase_saving"), "2"),
    (_flag("luby"), "luby"),
    (_flag("rnd_init"), "no-rnd-init"),
    (_flag("pre"), "pre"),
    (_flag("asymm", "pre"), "no-asymm"),
    (_flag("rcheck", "pre"), "no-rcheck"),
    (_flag("elim", "pre"), "elim"),
    (_number("grow", "i", 0, 20, "elim"), "0"),
    (_number("cl_lim", "i,log", 4, 100, "elim"), "20"),
]


def formula(number: int) -> str:
    chance = random.Random(number)
    clauses = (chance.sample(range(1, _BOOLEANS + 1), 3) for _ in range(_CLAUSES))
    lines = [" ".join(str(own * chance.choice((1, -1))) for own in clause) + " 0\n" for clause in clauses]
    return "".join([f"p cnf {_BOOLEANS} {_CLAUSES}\n", *lines])


def minisat(folder: Path, first: int) -> Scenario:
    if not shutil.which("minisat"):
        raise InputError("the scenario sat needs minisat on PATH: install Debian's package of that name")
    variables, start = [own for own, _ in _DEFAULTS], {own.name: text for own, text in _DEFAULTS}
    numbers = range(first, first + TRAINING + HELD_OUT)
    files = [write_text(formula(number), folder / f"{number}.cnf") for number in numbers]
    texts = {
        "parameters.txt": irace_parameters(variables),
        "start.txt": irace_configuration(variables, start),
        "train.txt": "".join(f"{file.name}\n" for file in files[1:TRAINING]),
        "test.txt": f"{files[0].name}\n",
        "scenario.txt": f'targetRunner = "{_RUNNER}"\nconfigurationsFile = "start.txt"\ncapping = TRUE\n'
        f'boundMax = {_LIMIT}\nboundDigits = 3\ntrainInstancesDir = "."\ntrainInstancesFile = "train.txt"\n'
        'testInstancesDir = "."\ntestInstancesFile = "test.txt"\n',
    }
    for name, text in texts.items():
        write_text(text, folder / name)

    def run(given: Texts, number: int, seed: int, bound: float) -> float:
        switches = [own.switch + given[own.name] for own in variables if own.name in given]
        words = [_RUNNER, 1, number, seed, files[number], f"{bound:.3f}", *switches]
        printed = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True).stdout
        return min(float(printed.split()[0]), bound)

    def answer(params: Mapping[str, Any]) -> Texts:
        return {name: show(value) for name, value in params.items()}

    return Scenario("minisat", variables, start, _LIMIT, run, [f"scenario={folder / 'scenario.txt'}"], answer)
