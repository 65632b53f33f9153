"""irace and Optuna's TPE, each with a number of runs."""

import math
import random
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

import optuna

from benchmarks.tuners.scenario import TRAINING, Scenario
from benchmarks.tuners.variables import Texts, Variable, irace_configuration, irace_parameters
from instances import InputError

RIVALS = ("irace", "optuna")
_LEAST_BOUND = 0.005  # seconds
_KEPT_WORDS = 80
_WHOLE_TRIALS = 30  # that TPE's budget holds; pruning makes them more


def irace(rscript: str, scenario: Scenario, runs: int, seed: int) -> Texts:
    """It asks for each run on stdout, as `@ run INSTANCE SEED BOUND NAME=VALUE...`, and is answered on stdin."""
    words = [rscript, str(Path(__file__).with_name("irace.R")), *map(str, (TRAINING, runs, scenario.limit, seed))]
    answer, said = None, list[str]()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text(irace_parameters(scenario.variables))
        Path(folder, "start.txt").write_text(irace_configuration(scenario.variables, scenario.start))
        pipe, merged = subprocess.PIPE, subprocess.STDOUT
        with subprocess.Popen(words, cwd=folder, stdin=pipe, stdout=pipe, stderr=merged, text=True) as process:
            for line in process.stdout or ():
                match line.split():
                    case ["@", "run", instance, own_seed, bound, *settings]:
                        allowed = min(max(float(bound), _LEAST_BOUND), scenario.limit)
                        cost = scenario.run(_texts(settings), int(instance), int(own_seed), allowed)
                        print(cost, file=process.stdin, flush=True)
                    case ["@", "best", *settings]:
                        answer = _texts(settings)
                    case other:
                        said = [*said, *other][-_KEPT_WORDS:]
    if answer is None:
        raise InputError(f"irace failed under {rscript}: ... {' '.join(said)}")
    return answer


def tpe(scenario: Scenario, runs: int, seed: int) -> Texts:
    """With Optuna's Wilcoxon pruner, on the logarithm of the time."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler, pruner = optuna.samplers.TPESampler(seed=seed), optuna.pruners.WilcoxonPruner(p_threshold=0.1)
    study, chance = optuna.create_study(sampler=sampler, pruner=pruner), random.Random(seed)
    kinds = {own.name: {"c": str, "i": int, "r": float}[own.kind[0]] for own in scenario.variables}
    study.enqueue_trial({name: kinds[name](text) for name, text in scenario.start.items()})
    instances = chance.sample(range(TRAINING), min(runs // _WHOLE_TRIALS, TRAINING))
    best, answer = math.inf, scenario.start
    while runs:
        trial, costs = study.ask(), list[float]()
        texts = _suggested(trial, scenario.variables)
        for instance in chance.sample(instances, len(instances))[:runs]:
            costs.append(math.log(scenario.run(texts, instance, seed, scenario.limit)))
            trial.report(costs[-1], instance)
            if trial.should_prune():
                break
        runs, is_whole = runs - len(costs), len(costs) == len(instances)
        if is_whole and fmean(costs) < best:
            best, answer = fmean(costs), texts
        # A pruned trial's mean must not pass for the best because its instances were easy.
        study.tell(trial, fmean(costs) if is_whole else max(fmean(costs), best + 1e-9))
    return answer


def _suggested(trial: optuna.Trial, variables: Iterable[Variable]) -> Texts:
    texts: Texts = {}
    for name, kind, domain, parent, parent_values, _ in variables:
        if parent and texts.get(parent) not in parent_values:
            continue
        if kind == "c":
            texts[name] = str(trial.suggest_categorical(name, domain))
        elif kind.startswith("i"):
            texts[name] = str(trial.suggest_int(name, int(domain[0]), int(domain[1]), log=kind.endswith("log")))
        else:
            texts[name] = str(trial.suggest_float(name, float(domain[0]), float(domain[1]), log=kind.endswith("log")))
    return texts


def _texts(settings: Iterable[str]) -> Texts:
    return dict(setting.split("=") for setting in settings)
