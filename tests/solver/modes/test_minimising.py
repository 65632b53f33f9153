"""The settings of minimising act, and lose no optimum."""

import random
from functools import cache

import pytest

from instances import load
from solver import PARAMETERS, Params, solve
from solver.modes.account import Account
from solver.search.state import Phase
from tests.solver.local_search.general_cases import CheckedStanding
from tests.solver.samples import PROBLEMS, random_value
from tests.solver.search.runs import PLAIN, proof_case, start

FOR_MINIMISING = [name for name, parameter in PARAMETERS.items() if not parameter.in_proofs]
# What the usual shop and work would not show.
UNUSUAL = {
    "annealing_heat": ("due14x8_a10_t130_1", 10**8),
    "proof_patience": ("ta25", 3 * 10**9),
    "neighbourhood_work": ("gen120_c18_f100_s20_1", 10**9),
}


@cache
def course(example, work, **changes):
    instance = load(example)
    result = solve(instance, params=Params.preset("enhanced", instance.problem).replace(**changes), work_limit=work)
    return result.starts, result.branches, result.work


@pytest.mark.parametrize("name", FOR_MINIMISING)
def test_each_can_change_a_solve(name):
    parameter, case = PARAMETERS[name], UNUSUAL.get(name, ("ta05", 10**8))
    values = parameter.legal[::-1] if parameter.legal else (True, False)
    assert any(course(*case, **{name: value}) != course(*case) for value in values)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("workers", [1, 2])
def test_any_legal_values_find_the_optimum_or_bounds_around_it(problem, workers):
    (instance, bound), chance, solved = proof_case(problem), random.Random(workers), 0
    for _ in range(12):
        values = {name: random_value(chance, PARAMETERS[name], extremes=0.3) for name in FOR_MINIMISING}
        params = Params.preset("tuned", problem).replace(**values)
        result = solve(instance, params=params, workers=workers, work_limit=2 * 10**8)
        assert result.lower_bound <= bound + 1 <= result.makespan, values
        solved += result.status == "optimal"
    assert solved >= 6


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_search_that_is_guided_by_a_schedule_within_its_bound_never_fails(problem):
    instance, bound = proof_case(problem)
    unguided, guided = (start(instance, bound + 1, PLAIN) for _ in range(2))
    unguided.proceed(10**12)
    guided.guide_by(unguided.starts(), None)
    guided.proceed(10**12)
    assert (guided.phase, guided.fails) == (Phase.SOLVED, 0)
    assert unguided.fails > 20


def test_a_method_that_overruns_its_turn_sits_out_until_it_has_paid_for_that():
    standing, turns = CheckedStanding(load("flex12x6_a20_v50_1"), 10**9), []

    def overrun(allowance):
        turns.append(allowance)
        standing.effort.longest_work += 1000

    account = Account(standing)
    for _ in range(30):
        account.take_turn(100, overrun)
    assert turns == [100] * 3
