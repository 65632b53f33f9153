import shutil
from collections import Counter
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import benchmarks.tuners
from benchmarks.tuners.rivals import rival
from benchmarks.tuners.sat import minisat
from benchmarks.tuners.scheduling import solving
from benchmarks.tuners.summary import judged, print_summary
from benchmarks.tuners.variables import Variable, configuration_of, irace_parameters, texts_of, variables_of
from instances import InputError
from tuner.errors import ContradictionError
from tuner.runs import CRASHED, Outcome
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


def test_a_crash_is_named_and_two_optima_stop_the_contest(scenario, monkeypatch, capsys):
    outcomes = iter([Outcome(CRASHED), Outcome("optimal", 1e8, makespan=900), Outcome("optimal", makespan=901)])
    monkeypatch.setattr(type(target_for("jssp", "solve", "fds")), "run", lambda *_: next(outcomes))
    assert [scenario.run(scenario.start, 7, 1, 2) for _ in range(2)] == [2, 0.1]
    assert "crashed on shop12x12_8" in capsys.readouterr().err
    with pytest.raises(ContradictionError, match="two optima"):
        scenario.run(scenario.start, 7, 1, 2)


def test_a_rival_gets_its_runs_within_the_limit_and_its_answers_are_kept(scenario, tmp_path):
    script = tmp_path / "rival"
    script.write_text('#!/bin/sh\necho chatter\necho @ run 3 7 99 a=1\nread cost\necho "@ best 1 a=$cost"\n')
    script.chmod(0o755)
    asked = []
    picks = rival("smac", str(script), replace(scenario, run=lambda *run: asked.append(run) or 0.25), 1, 1)
    assert asked == [({"a": "1"}, 3, 7, scenario.limit)]
    assert [pick.texts for pick in picks] == [scenario.start, {"a": "0.25"}]


class CountedTask:
    """Its time is a number of runs, so that the machine's speed does not matter."""

    def __init__(self, runs):
        variables = [Variable("x", "r", [0, 1])._asdict()]
        self.given = {"variables": variables, "start": {"x": "0.9"}, "instances": 6, "seed": 1, "limit": 2}
        self.seconds_left, self.asked, self.answers = runs, [], []

    def run(self, values, instance, seed, bound):
        self.seconds_left -= 1
        self.asked.append((values["x"], instance))
        return (0.1 + values["x"]) * (1 + instance)

    def answer(self, values):
        self.answers.append(values["x"])


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_optuna_begins_with_the_start_and_answers_only_with_whole_and_better_trials(monkeypatch):
    monkeypatch.syspath_prepend(Path(benchmarks.tuners.__file__).parent)
    monkeypatch.setattr("optuna.logging.set_verbosity", lambda level: None)
    task = CountedTask(60)
    import_module("optuna_script").tune(task)
    runs = Counter(x for x, _ in task.asked)
    assert sorted(task.asked[:6]) == [(0.9, instance) for instance in range(6)]
    assert len(task.answers) > 1 and task.answers == sorted(task.answers, reverse=True)
    assert {runs[x] for x in task.answers} == {6}
    assert min(list(runs.values())[:-1]) < 6  # pruned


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
