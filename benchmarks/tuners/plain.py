"""Optuna as its tutorial uses it: every trial runs all the dev cases, and the best trial is the answer."""

from statistics import geometric_mean

import optuna

from benchmarks.tuners.arena import CAP, Arena, Pick
from tuner.configuration import derived_seed


def tpe(arena: Arena, budget: int, seed: int) -> list[Pick]:
    return _optimise(arena, budget, seed, optuna.samplers.TPESampler(seed=seed))


def random_search(arena: Arena, budget: int, seed: int) -> list[Pick]:
    return _optimise(arena, budget, seed, optuna.samplers.RandomSampler(seed=seed))


def _optimise(arena: Arena, budget: int, seed: int, sampler: optuna.samplers.BaseSampler) -> list[Pick]:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    space, study = arena.space, optuna.create_study(sampler=sampler)
    study.enqueue_trial(
        {name: value for name, (value, _) in space.for_optuna(space.baseline, space.dimensions).items()}
    )
    picks: list[Pick] = []
    spent = 0
    while spent < budget:
        trial = study.ask()
        values = space.changes(space.suggest(trial, space.dimensions, space.baseline))
        work = [arena.work(values, case, derived_seed(seed), CAP * arena.tier) for case in arena.cases(arena.dev)]
        study.tell(trial, geometric_mean(work))
        spent += sum(work)
        is_best = study.best_trial.number == trial.number
        picks.append(Pick(spent, values if is_best else picks[-1].changes))
    return picks
