import pickle

import numpy as np
import pytest

from solver import Params, raise_lower_bound, solve
from tests.solver.samples import PROBLEMS
from tests.solver.search.runs import proof_case

pytestmark = pytest.mark.parametrize("problem", PROBLEMS)


def by_choice(ratings):
    choices = zip(ratings.tasks.tolist(), ratings.pivots.tolist(), strict=True)
    return dict(zip(choices, np.column_stack([ratings.ratings, ratings.counts]).tolist(), strict=True))


def test_a_run_starts_from_the_ratings_that_it_is_given(problem):
    learnt = solve(*proof_case(problem)).ratings
    kept = by_choice(learnt)
    taken = solve(*proof_case(problem), ratings=pickle.loads(pickle.dumps(learnt)), branch_limit=0).ratings
    assert by_choice(taken).items() <= kept.items() and taken.counts.any()
    solve(*proof_case(problem), ratings=learnt)
    assert by_choice(learnt) == kept


def test_another_bound_takes_the_ratings_of_the_nearest_pivots(problem):
    instance, bound = proof_case(problem)
    learnt = by_choice(solve(instance, bound).ratings)
    taken = by_choice(
        solve(
            instance,
            bound + 1,
            params=Params(length_step_ratio=0.23),
            ratings=solve(instance, bound).ratings,
            branch_limit=0,
        ).ratings
    )
    assert taken.keys() - learnt.keys()
    for (task, pivot), values in taken.items():
        distances = {other: abs(other - pivot) for owner, other in learnt if owner == task}
        nearest = [learnt[task, other] for other in distances if distances[other] == min(distances.values())]
        assert values in (nearest or [[0.5, 0.5, 0, 0]])


def test_ratings_carried_from_run_to_run_shorten_the_proof(problem):
    params, fresh, taught = Params.preset("hybrid", problem), 0, 0
    for seed in range(3):
        result = solve(*proof_case(problem), params=params, seed=seed)
        fresh += result.branches
        for _ in range(5):
            result = solve(*proof_case(problem), params=params, seed=seed, ratings=result.ratings)
        assert result.status == "infeasible"
        taught += result.branches
    assert taught < 0.7 * fresh


def test_frozen_ratings_stay_as_they_were_and_still_prove(problem):
    learnt = solve(*proof_case(problem)).ratings
    frozen = solve(*proof_case(problem), ratings=learnt, freeze_ratings=True)
    assert frozen.status == "infeasible" and frozen.branches > 0
    before, after = by_choice(learnt), by_choice(frozen.ratings)
    first_choices = by_choice(solve(*proof_case(problem), branch_limit=0).ratings)
    assert all(before[choice] == after[choice] for choice in first_choices)


def test_the_lower_bound_can_start_from_ratings(problem):
    instance, bound = proof_case(problem)
    fresh, taught = (raise_lower_bound(instance, ratings=ratings) for ratings in (None, solve(instance, bound).ratings))
    assert fresh.lower_bound == taught.lower_bound == bound + 1
    assert fresh.branches != taught.branches
