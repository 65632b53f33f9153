"""Random searches whose right answer is known. Each trial returns, for each of its runs, whether it came to an end."""

import random
from functools import cache

import pytest

from solver import check_schedule
from tests.solver.samples import PROBLEMS, random_params, small_instance
from tests.solver.search.runs import LAYOUTS, finished, searched_optimum, start, verdict

MOST_BRANCHES = 30_000  # some legal settings, such as restarts that barely grow and keep no nogoods, take for ever

every_layout = pytest.mark.parametrize(
    ("problem", "layout"),
    [
        pytest.param(problem, layout, id=f"{layout.engine}{layout.time_bits}")
        for problem in PROBLEMS
        for layout in LAYOUTS[problem]
    ],
)


@cache
def searched(problem):
    chance = random.Random(2)
    instances = [small_instance(chance, problem) for _ in range(30)]
    return [(instance, searched_optimum(instance)) for instance in instances]


def either_side_of_the_optimum(chance, instance, best, layout, **fixed):
    params, seed = random_params(chance).replace(**fixed), chance.randrange(1000)
    ended = []
    for bound in {max(best - 1, 0), best, best + chance.randint(0, best // 4)}:
        found = verdict(instance, finished(instance, bound, params, seed, layout, MOST_BRANCHES))
        assert found in (None, bound >= best), (instance, bound, best, layout, seed, params)
        ended.append(found is not None)
    return ended


def down_to_the_optimum(chance, instance, best, layout):
    """One search, whose bound falls after each schedule and also at any moment in between."""
    params = random_params(chance).replace(initial_restart_limit=chance.choice([1, 3, 100]))
    run = start(instance, best + 1 + best // 5, params, chance.randrange(1000), layout)
    while (found := verdict(instance, run)) is not False and run.branches < MOST_BRANCHES:
        if found and best == 0:
            return [True]
        if found:
            run.tighten(check_schedule(instance, run.starts()) - 1)
        elif run.bound > best and chance.random() < 0.3:
            run.tighten(run.bound - 1)
        run.proceed(chance.choice([1, 10_000, 1_000_000]))
    assert found is not False or run.bound < best, (instance, run.bound, best, layout, params)
    return [found is False]
