import math
from importlib import resources

import pytest

from instances import InputError
from solver import DEFAULT_PRESET, PARAMETERS, Params
from solver.config_file import read_config
from tests.solver.samples import PROBLEMS

NUMBERS = [name for name, parameter in PARAMETERS.items() if parameter.kind in (int, float)]


@pytest.mark.parametrize("name", NUMBERS)
def test_a_number_is_held_to_its_legal_range(name):
    parameter = PARAMETERS[name]
    low, high = parameter.legal
    for value in (low, high, *(parameter.tune or ()), parameter.off or low):
        stored = getattr(Params(**{name: str(value)}), name)
        assert (stored, type(stored)) == (value, parameter.kind)
    illegal = [low - 1, high + 1, math.nan, math.inf, 10**400, True, None, "many"]
    if parameter.kind is int:
        illegal.append(low + 0.5)
    for value in illegal:
        with pytest.raises(InputError, match=f"^{name} must be .* from"):
            Params(**{name: value})


def test_words_and_truths_are_read_as_people_write_them():
    params = Params().replace(strategy=" UCB1 ", use_nogoods="No", choice_rollback=0, rating_average_comparison=False)
    assert params == Params(strategy="ucb1", use_nogoods=False, choice_rollback=False, rating_average_comparison="off")


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Params(strategy="best"), "strategy must be one of greedy, "),
        (lambda: Params(use_nogoods=2), "use_nogoods must be true or false"),
        (lambda: Params().replace(epsilom=0.1), "did you mean epsilon"),
        (lambda: Params.preset("fastest", "jssp"), "preset must be one of original, "),
        (lambda: Params.preset("basic", "flow shop"), "problem must be one of jssp, rcpsp"),
    ],
)
def test_a_mistake_is_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_parameter_is_declared_after_the_one_that_it_depends_on():
    names = list(PARAMETERS)
    for place, parameter in enumerate(PARAMETERS.values()):
        assert parameter.when is None or parameter.when.parent in names[:place]


def test_only_what_can_change_a_proof_is_active():
    active = Params(strategy="greedy", fixed_alpha=0.1, cumul_propagation_level=2).active("rcpsp")
    assert {"strategy", "fixed_alpha", "cumul_propagation_level"} <= active.keys()
    idle = {
        "epsilon",
        "temperature",
        "rating_average_length",
        "energy_backoff",
        "no_overlap_propagation_level",
        "presence_status_choices",
    }
    assert not idle & active.keys()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_presets_follow_the_rows_of_the_papers_table(problem):
    def changes(older, newer):
        before, after = (Params.preset(name, problem).to_dict() for name in (older, newer))
        return {name: (before[name], after[name]) for name in PARAMETERS if before[name] != after[name]}

    assert changes("original", "basic") == {
        "uniform_choice_step": (False, True),
        "rating_average_comparison": ("depth", "off"),
        "initial_rating": (1, 0.3),
    }
    assert changes("basic", "hybrid") == {"fixed_alpha": (0.05, 0), "strategy": ("greedy", "epsilon_greedy")}
    assert changes("hybrid", "enhanced") == {
        "strategy": ("epsilon_greedy", "b_greedy"),
        "epsilon": (0.03, 0.1),
        "initial_rating": (0.3, 0.5),
        "both_fail_reward_factor": (1, 0.98),
    }
    assert Params.preset("enhanced", problem).length_step_ratio == {"jssp": 0.7, "rcpsp": 0.4}[problem]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_our_own_ideas_are_off_in_the_papers_presets_and_on_by_default(problem):
    names = ("shrink_weight", "survival_spread", "failure_spread", "strong_branching_delay", "clique_count")
    names += ("width_weight", "lower_branch_weight")

    def ideas(preset):
        params = Params.preset(preset, problem)
        return [getattr(params, name) for name in names]

    assert not any(any(ideas(preset)) for preset in ("original", "basic", "hybrid", "enhanced"))
    assert any(ideas("extended"))
    assert any(ideas(DEFAULT_PRESET))


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(("preset", "file"), [("tuned", "best.json"), ("varied", "proof_best.json")])
def test_a_tuned_preset_is_what_its_study_found(problem, preset, file):
    found = read_config(resources.files("studies") / "results" / preset / f"{problem}_{file}")
    assert found == (Params.preset(preset, problem), problem)
