"""Command lines for `python -m solver`."""

import shlex

from solver.params import PARAMETERS, Params
from solver.presets import PRESETS
from tuner.findings import CaseRow, Setup, Values
from tuner.parameter import show
from tuner.runs import WORK_PER_SECOND, Request
from tuner.targets.scheduling.target import case_words, row_words

_PROGRAM = ["python", "-m", "solver"]


def flags(values: Values) -> list[str]:
    return [word for name, value in values.items() for word in (PARAMETERS[name].flag, show(value))]


def reproduction(request: Request, threads: int = 1) -> str:
    """With every active value, so that it means the same whatever the solver's default preset is."""
    case = request.case
    words = [*case_words(case), "--seed", str(request.seed)]
    if "lower_bound" in case.options:
        words.append("--lower-bound")
    if threads > 1:
        words += ["--workers", str(threads), "--time-limit", f"{request.cap / WORK_PER_SECOND:g}"]
    elif case.limit is not None:
        words += ["--work-limit", str(request.cap)]
    return shlex.join([*_PROGRAM, *words, *flags(request.configuration.active)])


def short_command(problem: str, values: Values, setup: Setup, example: CaseRow | None) -> str:
    """The nearest preset and what differs from it, on one of the study's own cases: it runs as copied."""
    words = row_words(example)
    if setup.get("objective") == "bound":
        words.append("--lower-bound")
    if (threads := setup.get("threads", 1)) > 1:
        words += ["--workers", str(threads)]
    if seconds := setup.get("time_limit"):
        words += ["--time-limit", f"{seconds:g}"]
    return shlex.join([*_PROGRAM, *words, *from_nearest_preset(problem, values, setup["baseline"])])


def from_nearest_preset(problem: str, values: Values, preferred: str = "") -> list[str]:
    """A preset keeps its values, so these flags mean the same whatever parameters and default a later release has."""
    presets = sorted(PRESETS, key=lambda preset: preset != preferred)
    return min((_from(preset, problem, Params().to_dict() | values) for preset in presets), key=len)


def _from(preset: str, problem: str, values: Values) -> list[str]:
    usual = Params.preset(preset, problem).to_dict()
    return ["--preset", preset, *flags({name: values[name] for name in usual if values[name] != usual[name]})]
