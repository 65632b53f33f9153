"""A small budget must not miss what a shipped preset already has."""

import json

import pytest

from benchmarks.simulation import SyntheticSolver, no_effect
from dashboards import answer
from instances.problems import ALL_PROBLEMS
from solver import DEFAULT_PRESET, PRESETS, Params
from tests.tuner.harness import Bench, fingerprints
from tuner import open_study
from tuner.configuration import Configuration
from tuner.space import build_space
from tuner.targets.kinds import target_for

pytestmark = pytest.mark.slow

EXTENDED = Params.preset("extended", "jssp")


def only_as_extended(params, _):
    """No single change shows it."""
    return -0.6 * all(params.get(name) == value for name, value in EXTENDED.active("jssp").items())


def test_a_preset_that_no_search_would_find_wins_and_is_named(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(only_as_extended))
    findings = bench.run("baseline=tuned", "max_time=20s", space=())
    tables = open_study(bench.out).tables
    assert findings["presets"][0] == "extended"
    assert open_study(bench.out).best("jssp") == EXTENDED
    assert answer(tables).use.startswith("The preset “extended”")
    assert tables["summary"].at[0, "command"].endswith("--preset extended")


def test_a_preset_that_beats_the_winner_on_held_out_cases_is_advised_instead(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(only_as_extended))
    held_out, solver = fingerprints(bench.run("stage=calibrate", space=()), "eval"), bench.solver
    bench.solver = lambda shared, job: (solver if job.instance in held_out else SyntheticSolver(no_effect))(shared, job)
    assert bench.command(bench.arguments("evaluation.presets=[all]", space=())) == 0
    tables = open_study(bench.out).tables
    assert answer(tables).headline == "Use the preset “extended”"
    assert tables["summary"].at[0, "command"].endswith("--preset extended")
    assert json.loads((bench.out / "jssp/best.json").read_text())["better_preset"] == "extended"


def test_every_preset_lies_in_the_space_of_every_other():
    for target in map(target_for, ALL_PROBLEMS):
        assert set(target.effects) <= set(target_for(target.problem, "solve").parameters)
        for space in (build_space(target, name, {}, {}) for name in PRESETS):
            for values in map(target.named, PRESETS):
                assert space.nearest(values) == Configuration.of(values, target.parameters)


@pytest.mark.parametrize("is_builtin", [True, False])
def test_a_study_starts_from_the_default(tmp_path, is_builtin):
    bench = Bench(tmp_path)
    keys = ["problem=jssp", f"instances={'builtin' if is_builtin else bench.instances}", f"out={bench.out}"]
    assert bench.command(["stage=calibrate", "study=smoke", *keys]) == 0
    assert open_study(bench.out).tables["summary"].at[0, "baseline"] == DEFAULT_PRESET
