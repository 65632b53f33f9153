import json
import os
import random
import time

import numpy as np
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

import tuner
from instances import InputError
from tuner.errors import StudyError

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("inline", "no_report")]

SPACE = {
    "depth": IntDistribution(2, 20, step=2),
    "method": CategoricalDistribution([None, "beam", 3]),
    "rate": FloatDistribution(0.001, 1, log=True),
}


def test_a_function_with_conditions_and_costs_around_zero(tmp_path):
    def cost(params, instance, seed):
        print("it may print")
        assert ("depth" in params) == (params["method"] in ("beam", 3)) and params.get("depth", 2) % 2 == 0
        assert params["method"] != 3 or params["rate"] <= 0.1
        gain = 5 - abs(params["depth"] - 14) / 3 if params["method"] == "beam" else 0
        return instance["offset"] - gain + random.Random(seed).random() * params["rate"]

    rules = {"conditions": {"depth": 'method in ("beam", 3)'}, "forbidden": ["method == 3 and rate > 0.1"]}
    instances = [{"offset": offset} for offset in range(-8, 8)]
    study = tuner.tune(instances, target=cost, space=SPACE, **rules, baseline={"rate": 0.5}, max_runs=300, out=tmp_path)
    assert (study.best()["method"], study.best()["depth"]) == ("beam", 14)
    assert study.tables["summary"].at[0, "verdict"] == "gain"
    assert set(study.tables["trials"]["state"]) <= {"complete", "raced_out"}
    assert tuner.open_study(tmp_path).best() == study.best()


def test_a_function_that_hangs_dies_or_returns_no_number_never_wins(tmp_path):
    def cost(params, instance, seed):
        actions = {"hang": lambda: time.sleep(600), "die": lambda: os._exit(0), "text": lambda: "0", "good": lambda: 1}
        return actions.get(params["mode"], lambda: 2)()

    space = {"mode": CategoricalDistribution(["plain", "hang", "die", "text", "good"])}
    study = tuner.tune([1], target=cost, space=space, time_limit=0.2, max_runs=200, out=tmp_path)
    assert study.best() == {"mode": "good"}
    messages = " ".join(study.tables["trials"]["message"])
    assert all(cause in messages for cause in ("stopped after 0.2 s", "exited with status 0", "returned '0'"))


def test_noise_that_follows_from_the_seed_alone_is_no_gain(tmp_path):
    def luck(params, instance, seed):
        return 10 + random.Random(f"{params} {seed}").random()

    study = tuner.tune(range(60), target=luck, space=SPACE, max_runs=200, out=tmp_path)
    runs = study.tables["evaluation"].query("configuration == 'centre'")
    assert runs["seed"].is_unique and study.tables["summary"].at[0, "verdict"] in ("baseline", "no_gain")


def test_files_have_seeds_of_their_own_that_are_the_same_in_any_folder(tmp_path):
    def cost(params, instance, seed):
        return 1 + seed % 7

    seeds = []
    for folder in (tmp_path / "here", tmp_path / "there"):
        files = [folder / name for name in ("a/1.txt", "b/1.txt", "b/2.txt")]
        for file in files:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text("alike")
        study = tuner.tune(files, target=cost, space=SPACE, max_runs=40, out=folder / "out")
        seeds.append(list(study.tables["evaluation"].query("configuration == 'centre'")["seed"]))
    assert seeds[0] == seeds[1] and len(set(seeds[0])) == len(seeds[0]) >= 3


def test_the_tables_keep_the_letter_case_of_a_value(tmp_path):
    def cost(params, instance, seed):
        return 1 + (params["flag"] != "-O")

    study = tuner.tune(
        [1], target=cost, space={"flag": CategoricalDistribution(["-o", "-O"])}, max_runs=40, out=tmp_path
    )
    assert study.tables["finalists"].at[0, "changes"] == "flag=-O"


def test_the_time_of_a_function(tmp_path):
    def pause(params, instance, seed):
        time.sleep(0.02 * params["is_slow"] + 0.001)

    space = {"is_slow": CategoricalDistribution([True, False])}
    assert tuner.tune(range(10), target=pause, space=space, objective="time", max_runs=80, out=tmp_path).best() == {
        "is_slow": False
    }


def test_the_provenance_has_the_call_that_resumes_it_and_the_functions_packages(tmp_path):
    def cost(params, instance, seed):
        import yaml  # noqa: F401

        return np.float64(params["depth"])

    given = {"instances": [1, 2], "cost": cost}
    tuner.tune([1, 2], target=cost, space=SPACE, baseline={"depth": 8}, max_runs=60, export={"top": 2}, out=tmp_path)
    file = tmp_path / "function/best.json"
    provenance = json.loads(file.read_text())["provenance"]
    [start] = provenance["starts"]
    assert provenance["instances"] is None and "PyYAML" in start["versions"]
    eval(start["command"], globals() | given)
    assert json.loads(file.read_text())["provenance"] == provenance


def test_an_error_from_the_start_is_shown(tmp_path):
    with pytest.raises(StudyError, match=r"fails from the start: it raised KeyError: 'size'\n.*line \d+\n  Call: "):
        tuner.tune(target=lambda params, instance, seed: params["size"], space=SPACE, out=tmp_path)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"target": lambda params: 0}, "three arguments"),
        ({"space": {}}, "needs space="),
        ({"space": {"x": (0, 1)}}, "must be an IntDistribution"),
        ({"conditions": {"dept": "rate > 0"}}, "names dept"),
        ({"conditions": {"depth": lambda params: True}}, "expressions as text"),
        ({"baseline": {"depth": 40}}, "depth must be a whole number from 2 to 20"),
        ({"objective": "solve"}, "takes objective=cost or time"),
        ({"tiers": {"hard": 1e9}}, "tiers.hard does not apply"),
        ({"instances": []}, "instances is empty"),
    ],
)
def test_bad_input_is_named(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        tuner.tune(**{"target": lambda params, instance, seed: 0, "space": SPACE, "out": tmp_path} | keys)
