import shutil
import sys
from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.tuners.rivals import rival
from benchmarks.tuners.sat import minisat
from benchmarks.tuners.scenario import TRAINING
from benchmarks.tuners.scheduling import solving
from benchmarks.tuners.summary import judged, print_summary
from benchmarks.tuners.variables import configuration_of, irace_parameters, texts_of, variables_of
from instances import InputError
from tuner.space import build_space
from tuner.targets import target_for


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return solving("fds", tmp_path_factory.mktemp("shops"), 1)


@pytest.mark.parametrize(("name", "start"), [("fds", "original"), ("fds", "long"), ("cpsat", "default")])
def test_a_configuration_survives_being_written_for_a_rival(name, start):
    space = build_space(target_for("jssp", "solve", name), start, {}, {})
    texts = texts_of(space, space.baseline)
    assert configuration_of(space, texts) == space.baseline
    active = {own.name for own in variables_of(space) if not own.parent or texts.get(own.parent) in own.parent_values}
    assert active == texts.keys()


def test_irace_gets_the_conditions(scenario):
    lines = {line.split()[0]: line for line in irace_parameters(scenario.variables).splitlines()}
    assert lines["temperature"].endswith('r,log (0.05, 2) | strategy %in% c("boltzmann", "b_greedy")')
    assert lines["rating_average_length"].endswith('| fixed_alpha_on %in% c("false")')


def test_a_run_costs_its_work_or_else_its_bound(scenario):
    whole = scenario.run(scenario.start, 0, 1, 100)
    assert 0 < whole == scenario.run(scenario.start, 0, 1, 2 * whole) < 100
    assert scenario.run(scenario.start, 0, 1, whole / 2) == whole / 2


@pytest.mark.slow
def test_a_rival_begins_with_the_start_keeps_to_the_training_instances_and_improves(scenario):
    asked = []

    def run(texts, number, seed, bound):
        asked.append((texts, number))
        return 0.1 + float(texts["initial_rating"])

    picks = rival("optuna", sys.executable, replace(scenario, run=run), 8, 1).picks
    assert scenario.texts_of(asked[0][0]) == scenario.start
    assert {number for _, number in asked} == set(range(TRAINING))
    ratings = [float(pick.texts["initial_rating"]) for pick in picks]
    assert ratings == sorted(ratings, reverse=True)
    assert ratings[-1] < ratings[0]


@pytest.mark.parametrize(("interpreter", "message"), [("no-such-program", "cannot run smac"), ("false", "failed")])
def test_a_rival_that_cannot_run_is_named(scenario, interpreter, message):
    with pytest.raises(InputError, match=message):
        rival("smac", interpreter, scenario, 1, 1)


@pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")
def test_minisat_takes_every_variable_and_is_stopped_at_its_bound(tmp_path):
    sat = minisat(tmp_path, 1)
    assert sat.start.keys() == {own.name for own in sat.variables}
    assert sat.run(sat.start, 0, 1, 60) < 60
    assert sat.run(sat.start | {"var_decay": "0.5", "rnd_freq": "1"}, 0, 1, 0.005) == 0.005


@pytest.mark.parametrize(
    ("seconds", "gain", "is_worse"), [([2, 4.1, 7.9], 0.5, True), ([4, 1, 4], 0.79, False), ([0.5, 1, 2], 2, False)]
)
def test_only_a_significant_loss_counts_as_worse(seconds, gain, is_worse):
    result = judged([1, 2, 4], seconds)
    assert (result["gain"], result["is_worse"]) == (pytest.approx(gain, abs=0.01), is_worse)


def test_ours_is_compared_with_the_best_rival_at_its_whole_budget(capsys):
    runs = [("ours", 0.33, 1.2), ("ours", 1, 2), ("irace", 1, 1.6), ("smac", 0.33, 3), ("smac", 1, 1.5)]
    table = pd.DataFrame(runs, columns=["tuner", "share", "gain"])
    print_summary("sat", table.assign(seconds=1.0, gain_of_sums=1, is_worse=False))
    assert capsys.readouterr().out.splitlines()[-2:] == [
        "Ours at 33% of the budget, over irace at all of it: 0.75",
        "Ours at 100% of the budget, over irace at all of it: 1.25",
    ]
