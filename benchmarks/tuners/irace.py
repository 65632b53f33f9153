"""irace 3.5 with capping, and otherwise its defaults. Its unit of time is a million of `work`, about a millisecond."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.tuners.arena import CAP, Arena, Pick
from instances import InputError
from solver import PARAMETERS
from tuner.dimension import Choices, Dimension, Range, show
from tuner.findings import Values
from tuner.space import Space

_UNIT = 10**6
_ON = "_on"  # the switch of a range that has an `off` value, named as Optuna's is


def require_irace() -> None:
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", "library(irace)"], capture_output=True).returncode
    ):
        raise InputError("irace is not installed: install Debian's r-cran-irace, or leave it out of --tuners")


def irace(arena: Arena, budget: int, seed: int) -> list[Pick]:
    """The best elite at the end of each iteration."""
    cases, picks = arena.cases(arena.dev), []
    last_words: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text(parameters_text(arena.space))
        Path(folder, "start.txt").write_text(start_text(arena.space))
        sizes = len(cases), budget // _UNIT, CAP * arena.tier // _UNIT, seed
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), folder, *map(str, sizes)]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as process:
            for line in process.stdout or ():
                match line.split():
                    case ["@", "run", case, run_seed, bound, *settings]:
                        cap = round(float(bound) * _UNIT)
                        work = arena.work(values_of(settings, arena.space), cases[int(case)], int(run_seed), cap)
                        print(work / _UNIT, file=process.stdin, flush=True)
                    case ["@", "elite", spent, *settings]:
                        best = arena.space.configure(values_of(settings, arena.space))
                        picks.append(Pick(round(float(spent) * _UNIT), arena.space.changes(best)))
                    case words:
                        last_words = [*last_words, *words][-60:]
    if process.returncode:
        raise InputError(f"irace failed: ... {' '.join(last_words)}")
    return picks


def parameters_text(space: Space) -> str:
    return "".join(line + "\n" for shape in space.dimensions.values() for line in _declarations(shape, space))


def start_text(space: Space) -> str:
    names = [line.split()[0] for line in parameters_text(space).splitlines()]
    start = {name: show(value) for name, (value, _) in space.for_optuna(space.baseline, space.dimensions).items()}
    return " ".join(names) + "\n" + " ".join(start.get(name, "NA") for name in names) + "\n"


def values_of(settings: Iterable[str], space: Space) -> Values:
    texts = dict(setting.split("=") for setting in settings)
    values = {name: PARAMETERS[name].check(text) for name, text in texts.items() if name in space.dimensions}
    for name, shape in space.dimensions.items():
        if isinstance(shape, Range) and shape.off is not None and texts.get(name + _ON) == "false":
            values[name] = shape.nearest(shape.off)
    return values


def _declarations(shape: Dimension, space: Space) -> Iterator[str]:
    condition = _condition(shape.name, space)
    if isinstance(shape, Choices):
        yield f'{shape.name} "" c ({", ".join(map(show, shape.values))}){condition}'
        return
    if shape.off is not None:
        yield f'{shape.name}{_ON} "" c (false, true){condition}'
        condition = f' | {shape.name}{_ON} == "true"'
    kind = ("i" if shape.whole else "r") + ",log" * shape.log
    yield f'{shape.name} "" {kind} ({shape.low:g}, {shape.high:g}){condition}'


def _condition(name: str, space: Space) -> str:
    if (when := PARAMETERS[name].when) is None:
        return ""
    parent = space.dimensions[when.parent]
    if isinstance(parent, Range) and parent.off is not None:
        return f' | {parent.name}{_ON} == "{show(not when.holds(parent.off))}"'
    values = parent.values if isinstance(parent, Choices) else range(int(parent.low), int(parent.high) + 1)
    holding = ", ".join(f'"{show(value)}"' for value in values if when.holds(value))
    return f" | {parent.name} %in% c({holding})"
