"""Optuna's TPE with its Wilcoxon pruner. The cost is the logarithm of the time."""

import math
import random
from statistics import fmean
from typing import Any

import optuna
from asking import Task


def suggested(trial: optuna.Trial, variables: list[dict[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for own in variables:
        name, kind, domain = own["name"], own["kind"], own["domain"]
        if own["parent"] and str(values.get(own["parent"])) not in own["parent_values"]:
            continue
        if kind == "c":
            values[name] = trial.suggest_categorical(name, domain)
        elif kind.startswith("i"):
            values[name] = trial.suggest_int(name, int(domain[0]), int(domain[1]), log=kind.endswith("log"))
        else:
            values[name] = trial.suggest_float(name, domain[0], domain[1], log=kind.endswith("log"))
    return values


def tune(task: Task) -> None:
    given, chance, best = task.given, random.Random(task.given["seed"]), math.inf
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler, pruner = optuna.samplers.TPESampler(seed=given["seed"]), optuna.pruners.WilcoxonPruner(p_threshold=0.1)
    study = optuna.create_study(sampler=sampler, pruner=pruner)
    kinds = {own["name"]: {"c": str, "i": int, "r": float}[own["kind"][0]] for own in given["variables"]}
    study.enqueue_trial({name: kinds[name](text) for name, text in given["start"].items()})
    while task.seconds_left > 0:
        trial, costs = study.ask(), []
        values = suggested(trial, given["variables"])
        for instance in chance.sample(range(given["instances"]), given["instances"]):
            costs.append(math.log(task.run(values, instance, given["seed"], given["limit"])))
            trial.report(costs[-1], instance)
            if trial.should_prune() or task.seconds_left <= 0:
                break
        is_whole = len(costs) == given["instances"]
        if is_whole and fmean(costs) < best:
            best = fmean(costs)
            task.answer(values)
        # TPE learns from a pruned trial's mean, which must not pass for the best because its instances were easy.
        study.tell(trial, fmean(costs) if is_whole else max(fmean(costs), best + 1e-9 if best < math.inf else 0))


if __name__ == "__main__":
    tune(Task())
