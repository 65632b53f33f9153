"""The exported flags, against what optalcp-py 2026.4.0 (ScheduleOpt) declares in `optalcp/_parameters.py`."""

import math
import random

import pytest

from instances.problems import ALL_PROBLEMS
from solver import PARAMETERS, PRESETS, Params
from tuner.targets.fds.optalcp import translate

SWITCHED_OFF = {"energy_backoff": 0, "load_count": 0, "order_by_lags": False, "changeover_paths": False}
TRUTH = ("true", "false")
ACCEPTED = {
    "searchType": ("Auto", "LNS", "FDS", "FDSDual", "SetTimes", "FDSLB"),
    "noOverlapPropagationLevel": (int, 0, 4),
    "cumulPropagationLevel": (int, 0, 3),
    "fdsInitialRating": (float, 0, 2),
    "fdsRatingAverageLength": (int, 0, 254),
    "fdsFixedAlpha": (float, 0, 1),
    "fdsRatingAverageComparison": ("Off", "Global", "Depth"),
    "fdsUniformChoiceStep": TRUTH,
    "fdsLengthStepRatio": (float, 0, math.inf),
    "fdsMaxInitialChoicesPerVariable": (int, 2, 2**31 - 1),
    "fdsAdditionalStepRatio": (float, 2, math.inf),
    "fdsPresenceStatusChoices": TRUTH,
    "fdsEventTimeInfluence": (float, 0, 1),
    "fdsBothFailRewardFactor": (float, 0, 1),
    "fdsEpsilon": (float, 0, 0.99999),
    "fdsStrongBranchingSize": (int, 0, math.inf),
    "fdsStrongBranchingDepth": (int, 0, math.inf),
    "fdsStrongBranchingCriterion": ("Both", "Left", "Right"),
    "fdsInitialRestartLimit": (int, 1, 2**63 - 1),
    "fdsRestartStrategy": ("Geometric", "Nested", "Luby"),
    "fdsRestartGrowthFactor": (float, 1, math.inf),
    "fdsMaxCounterAfterRestart": (int, 0, 255),
    "fdsMaxCounterAfterSolution": (int, 0, 255),
    "fdsResetRestartsAfterSolution": TRUTH,
    "fdsUseNogoods": TRUTH,
}


def accepts(flag, text):
    kind, *ends = ACCEPTED[flag]
    return text in ACCEPTED[flag] if isinstance(kind, str) else ends[0] <= kind(text) <= ends[1]


def exported(params, problem):
    """Fails where OptalCP would refuse the command."""
    translation = translate(params, problem)
    words = translation.flags.split()
    flags = {flag[2:]: text for flag, text in zip(words[::2], words[1::2], strict=True)}
    assert [f"--{flag}" for flag in flags] == words[::2]
    assert [flag for flag, text in flags.items() if not accepts(flag, text)] == []
    assert flags["searchType"] == "FDS"
    return flags, translation.no_counterpart


def drawn(chance, parameter):
    if parameter.legal is None:
        return chance.choice(parameter.options or (True, False))
    ends = chance.choice([parameter.legal, parameter.tune])
    return parameter.kind(chance.choice([*ends, chance.uniform(*ends), parameter.default]))


def test_every_declared_name_is_one_of_its_flags():
    assert {parameter.optalcp for parameter in PARAMETERS.values()} - {None} == ACCEPTED.keys() - {"searchType"}


@pytest.mark.parametrize("problem", ALL_PROBLEMS)
@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_is_accepted(preset, problem):
    flags, unmatched = exported(Params.preset(preset, problem), problem)
    assert (flags["fdsEpsilon"] == "0") == (
        preset in ("original", "basic") or not Params.preset(preset, problem).epsilon
    )
    assert ("strategy=b_greedy" in unmatched) == (preset not in ("original", "basic", "hybrid"))


def test_choices_on_presence_are_exported_and_our_own_rules_for_modes_are_listed():
    ours = Params.preset("hybrid", "flexible").replace(**SWITCHED_OFF, presence_weight=0, optional_propagation_level=0)
    flags, unmatched = exported(ours, "flexible")
    assert flags["fdsPresenceStatusChoices"] == "true"
    assert {"presence_weight=0", "optional_propagation_level=0", "start_choices=mode"} <= set(unmatched)
    assert "fdsPresenceStatusChoices" not in exported(ours, "openshop")[0]


def test_the_papers_original_search_in_full():
    assert translate(Params.preset("original", "jssp"), "jssp") == (
        "--searchType FDS --fdsLengthStepRatio 0.7 --fdsUniformChoiceStep false --fdsMaxInitialChoicesPerVariable 90 "
        "--fdsAdditionalStepRatio 7 --fdsInitialRating 1 --fdsEventTimeInfluence 0 --fdsBothFailRewardFactor 1 "
        "--fdsRatingAverageComparison Depth --fdsFixedAlpha 0.95 --fdsStrongBranchingDepth 6 "
        "--fdsStrongBranchingSize 10 --fdsStrongBranchingCriterion Left --fdsRestartStrategy Geometric "
        "--fdsInitialRestartLimit 100 --fdsRestartGrowthFactor 1.15 --fdsUseNogoods true "
        "--noOverlapPropagationLevel 4 --fdsEpsilon 0",
        [],
    )


@pytest.mark.parametrize("problem", ALL_PROBLEMS)
def test_any_configuration_is_accepted_and_no_value_is_changed_or_dropped_in_silence(problem):
    chance, hybrid = random.Random(problem), Params.preset("hybrid", problem).replace(**SWITCHED_OFF)
    for _ in range(500):
        params = Params(**{name: drawn(chance, parameter) for name, parameter in PARAMETERS.items()})
        flags, unmatched = exported(params, problem)
        listed, active = {entry.partition("=")[0] for entry in unmatched}, params.active(problem)
        assert listed <= active.keys()
        for name in active.keys() - listed:
            value, flag = active[name], PARAMETERS[name].optalcp
            if flag is None:
                assert value in (getattr(hybrid, name), "greedy")
            elif isinstance(value, bool | str):
                assert flags[flag].lower() == str(value).lower()
            else:
                assert float(flags[flag]) == pytest.approx(1 - value if name == "fixed_alpha" and value else value)


@pytest.mark.parametrize(
    ("setting", "flag", "text", "is_listed"),
    [
        ("strategy=greedy", "fdsEpsilon", "0", False),
        ("strategy=thompson", "fdsEpsilon", "0", True),
        ("strategy=u_greedy", "fdsEpsilon", "0.03", True),
        ("choice_rollback=false", "fdsEpsilon", "0.03", True),
        ("epsilon_decay=0.1", "fdsEpsilonDecay", None, True),
        ("epsilon=1", "fdsEpsilon", None, True),
        ("fixed_alpha=0", "fdsFixedAlpha", "0", False),
        ("fixed_alpha=0.07", "fdsFixedAlpha", "0.93", False),
        ("fixed_alpha=1", "fdsFixedAlpha", None, True),
        ("rating_average_length=254", "fdsRatingAverageLength", "254", False),
        ("rating_average_length=255", "fdsRatingAverageLength", None, True),
        ("initial_rating=2.5", "fdsInitialRating", None, True),
        ("initial_restart_limit=1000000000000", "fdsInitialRestartLimit", "1000000000000", False),
        ("strong_branching_depth=0", "fdsStrongBranchingSize", "1", False),
        ("no_overlap_propagation_level=1", "noOverlapPropagationLevel", "1", True),
        ("no_overlap_propagation_level=2", "noOverlapPropagationLevel", "2", False),
        ("no_overlap_propagation_level=3", "noOverlapPropagationLevel", "2", True),
        ("cumul_propagation_level=1", "cumulPropagationLevel", "1", False),
        ("cumul_propagation_level=2", "cumulPropagationLevel", "1", True),
        ("cumul_propagation_level=3", "cumulPropagationLevel", "3", False),
    ],
)
def test_one_setting(setting, flag, text, is_listed):
    name, value = setting.split("=")
    problem = PARAMETERS[name].problems[0]
    params = Params.preset("hybrid", problem).replace(energy_backoff=0, **{name: value})
    flags, unmatched = exported(params, problem)
    assert (flags.get(flag), unmatched) == (text, [setting] if is_listed else [])
