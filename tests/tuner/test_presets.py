"""A small budget must not miss what a shipped preset already has."""

import json

import pytest

from benchmarks.simulation import SyntheticSolver
from dashboards import answer
from instances.problems import ALL_PROBLEMS
from solver import DEFAULT_PRESET, PRESETS, Params
from tests.tuner.harness import Bench
from tuner import open_study
from tuner.configuration import Configuration
from tuner.space import build_space
from tuner.targets import target_for

pytestmark = pytest.mark.slow

EXTENDED = Params.preset("extended", "jssp")


def only_as_extended(params, _):
    """No single change shows it."""
    return -0.6 * all(params.get(name) == value for name, value in EXTENDED.active("jssp").items())


def test_a_preset_that_no_search_would_find_wins_and_is_named(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(only_as_extended))
    findings = bench.run("baseline=tuned", "preprocessing.parameters=4", space=())
    tables = open_study(bench.out).tables
    assert findings["presets"][0] == "extended"
    assert open_study(bench.out).best("jssp") == EXTENDED
    assert answer(tables).use.startswith("The preset “extended”")
    assert tables["summary"].at[0, "command"].endswith("--preset extended")


def test_a_preset_that_beats_the_winner_on_held_out_cases_is_advised_instead(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(only_as_extended))
    keys = ("presets.runs=0", "preprocessing.parameters=4", "evaluation.presets=[all]", "longer.cases=5")
    assert bench.command(bench.arguments(*keys, space=())) == 0
    tables = open_study(bench.out).tables
    assert answer(tables).headline == "Use the preset “extended”"
    assert tables["summary"].at[0, "command"].endswith("--preset extended")
    assert tables["longer"].at[0, "configuration"] == "extended"
    assert json.loads((bench.out / "jssp/best.json").read_text())["better_preset"] == "extended"


def test_a_small_budget_tunes_the_parameters_known_to_matter_and_any_that_the_user_gave_a_range(tmp_path):
    findings = Bench(tmp_path).run("study=quick", "budget=20s", "tiers.hard=3e8", "space.temperature=[0.1,1]", space=())
    tuned, priorities = set(findings["setup"]["space"]), target_for("jssp").priorities
    assert {"temperature", *priorities[:3]} <= tuned <= {"temperature", *priorities[:8]}
    assert {row["parameter"] for row in findings["importance"]} == tuned


def test_every_preset_lies_in_the_space_of_every_other():
    for target in map(target_for, ALL_PROBLEMS):
        assert set(target.priorities) <= set(target.parameters)
        for space in (build_space(target, name, {}, {}) for name in PRESETS):
            for values in map(target.named, PRESETS):
                assert space.nearest(values) == Configuration.of(values, target.parameters)


def test_the_builtin_study_starts_from_enhanced_and_says_so(tmp_path, capsys):
    bench = Bench(tmp_path)
    assert bench.command(["stage=tuning", "dry_run=true"]) == 0
    assert "Starting from enhanced" in capsys.readouterr().out
    assert bench.command(["stage=calibrate", "study=smoke", f"instances={bench.instances}", f"out={bench.out}"]) == 0
    assert open_study(bench.out).tables["summary"].at[0, "baseline"] == DEFAULT_PRESET
