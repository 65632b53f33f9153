"""Other tuners of CP-SAT. Each returns the text of its parameters."""

import math
import subprocess
import time
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path
from statistics import fmean, median_low
from typing import Any

import optuna
from ortools.sat.python import cp_model

from tuner.method.samplers import as_params, suggest
from tuner.settings.loading import load_settings
from tuner.space import build_space
from tuner.targets.models.target import ModelTarget

THREADS = 2
LIMIT = 20.0  # seconds of a run

_MODELS_PER_TRIAL, _CAP = 3, 3.0
# Release 0.6 fails on OR-Tools 9.15, so it fills a protobuf that is then handed over as text, and loses one parameter
# whose values are gone. Its own numbers of samples, 10 and 30, would leave a short budget only a few trials.
_AUTOTUNE = """
import contextlib, functools, sys, types, optuna
from cpsat_autotune import caching_solver, tune
from ortools.sat.python.cp_model import CpModel, CpSolver
from ortools.sat.sat_parameters_pb2 import SatParameters

def prepared(scorer, params):
    (solver := CpSolver()).parameters.parse_text_format(str(fill(scorer, params).parameters))
    return solver

fill, caching_solver.CachingScorer._prepare_solver = caching_solver.CachingScorer._prepare_solver, prepared
caching_solver.cp_model = types.SimpleNamespace(CpSolver=lambda: types.SimpleNamespace(parameters=SatParameters()))
optuna.Study.optimize = functools.partialmethod(optuna.Study.optimize, timeout=float(sys.argv[2]))
(model := CpModel()).proto.parse_text_format(open(sys.argv[1]).read())
names = [name for name in tune.CPSAT_PARAMETER_SUGGESTIONS if name != "binary_minimization_algorithm"]
with contextlib.redirect_stdout(sys.stderr):
    best = tune.tune_time_to_optimal(model, float(sys.argv[3]), 0, 3, 10, 10**6, names)
print(fill(types.SimpleNamespace(fixed_params={}), best).parameters)
"""


def timed(model: Any, parameters: str, seed: int, limit: float = LIMIT) -> float:
    """As a user's own script would time it."""
    solver = cp_model.CpSolver()
    if not solver.parameters.merge_text_format(parameters):
        raise ValueError(f"CP-SAT does not take {parameters}")
    solver.parameters.merge_text_format(f"num_workers: {THREADS} random_seed: {seed} max_time_in_seconds: {limit}")
    began = time.perf_counter()
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return time.perf_counter() - began if is_solved else limit


def tpe(folder: Path, models: Sequence[Any], seconds: float) -> str:
    """Optuna's TPE on our space. A trial meets three of the models, and is capped by the defaults' times there."""
    settings = ModelTarget.completed(load_settings({"stage": "tuning", "instances": str(folder), "threads": THREADS}))
    [(target, _)] = ModelTarget.opened(settings, None)
    assert isinstance(target, ModelTarget)
    space, turns, usual = build_space(target, target.default, {}, {}), cycle(range(len(models))), dict[int, float]()

    def cost(trial: optuna.Trial) -> float:
        text = target.arguments(suggest(space, trial, space.tuned, space.baseline).active).text
        trial.set_user_attr("text", text)
        losses = []
        for index in islice(turns, _MODELS_PER_TRIAL):
            if index not in usual:
                usual[index] = timed(models[index], "", 0)
            cap = min(_CAP * usual[index], LIMIT)
            losses.append(math.log(timed(models[index], text, trial.number + 1, cap) / usual[index]))
        return fmean(losses)

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    study.enqueue_trial(as_params(space, {name: space.usual(name) for name in space.tuned}))
    study.optimize(cost, timeout=seconds)
    return str(study.best_trial.user_attrs["text"])


def autotune(python: str, folder: Path, models: Sequence[Any], seconds: float) -> str:
    """cpsat-autotune takes one model, so it gets the middle one of three by the defaults' time.

    Its search gets four fifths of the time, since it then tests each change, however long that takes.
    It solves in its own process, so where CP-SAT crashes it gives nothing, which counts as the defaults.
    """
    times = [timed(model, "", 0) for model in models[:3]]
    models[times.index(median_low(times))].export_to_file(str(file := folder / "one.pbtxt"))
    limit = min(2 * _CAP * median_low(times), LIMIT)
    words = [python, "-c", _AUTOTUNE, str(file), str(0.8 * seconds), str(limit)]
    with (folder / "autotune.log").open("w") as log:
        return subprocess.run(words, stdout=subprocess.PIPE, stderr=log, text=True, check=False).stdout
