"""What holds for every declared parameter, so that a new one is tested as soon as it is declared."""

import random

import pytest

from solver import PARAMETERS, Params
from tests.solver.samples import PROBLEMS, random_params, random_value
from tests.solver.search.runs import finished, proof_case, trace


def outcome(problem, params):
    run = finished(*proof_case(problem), params, branches=1500)
    return trace(run), run.work


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        (problem, name)
        for name, parameter in PARAMETERS.items()
        if parameter.in_proofs and name != "derived_capacity"  # it changes the model that a run is given
        for problem in PROBLEMS
        if problem in parameter.problems
    ],
)
def test_an_active_parameter_can_change_a_proof(problem, name):
    chance = random.Random(name)
    candidates = (random_params(chance, extremes=0) for _ in range(200))
    assert any(
        outcome(problem, params)[0]
        != outcome(problem, params.replace(**{name: random_value(chance, PARAMETERS[name])}))[0]
        for params in candidates
        if name in params.active(problem)
    )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_inactive_parameters_change_nothing_not_even_the_work(problem):
    """The tuner shares one stored run among all the configurations with the same active values."""
    chance = random.Random(0)
    for _ in range(60):
        params = random_params(chance).replace(initial_restart_limit=30)
        twin = random_params(chance).replace(**params.active(problem))
        assert twin.active(problem) == params.active(problem)
        assert outcome(problem, twin) == outcome(problem, params), (params, twin)


@pytest.mark.parametrize(
    ("problem", "name"), [("jssp", "no_overlap_propagation_level"), ("rcpsp", "cumul_propagation_level")]
)
def test_the_strongest_propagation_needs_fewer_branches_than_the_weakest(problem, name):
    weak, strong = (
        sum(
            finished(*proof_case(problem), Params.preset("enhanced", problem).replace(**{name: level}), seed).branches
            for seed in range(3)
        )
        for level in PARAMETERS[name].legal
    )
    assert strong < weak


def test_backing_off_from_energy_reasoning_makes_a_branch_cheaper():
    eager, patient = (finished(*proof_case("rcpsp"), Params(energy_backoff=turns)) for turns in (0, 100))
    assert patient.work / patient.branches < 0.8 * eager.work / eager.branches
