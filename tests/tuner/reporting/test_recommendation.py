"""Everything that a study hands back holds the same advice."""

import json
import shlex

import pytest

from dashboards import answer
from solver import Params
from solver.cli.arguments import parse_arguments
from solver.cli.settings import choose_params
from tests.dashboards import sample
from tests.tuner.reporting.stored import store_sample
from tuner import open_study
from tuner.method.comparison import judge
from tuner.reporting.export import export

BASELINE, WINNER = Params(**sample.BASELINE), Params(**sample.BASELINE | sample.CHANGES)
ORIGINAL = Params.preset("original", "jssp")


def timed(seconds, *, instances=6, seeds=2, held_out=True, found=None):
    """A study whose configurations take about these `seconds`, or a list of them, in which None is a crash."""
    names = sample.NAMES[:instances]
    found = found or sample.findings(names=names, held_out=held_out)
    params = {"enhanced": found["setup"]["baseline_params"], "tuned": found["winner"]["params"]}
    params["original"] = ORIGINAL.to_dict()

    def runs(label, times):
        slots = [(name, seed) for seed in range(seeds) for name in names]
        times = times if isinstance(times, list) else [times * (1 + place % 3 * times / 100) for place in range(99)]
        return [
            {"configuration": label, "instance": name, "bound": 1200, "seed": seed, "branches": 1, "work": 1}
            | {"look": 1}
            | {"status": "infeasible" if time else "crashed", "seconds": time}
            for (name, seed), time in zip(slots, times * 99, strict=False)
        ]

    every = {label: runs(label, times) for label, times in seconds.items()}
    return found | {"evaluation": judge(every, params, "enhanced", "tuned", held_out)}


def handed_back(folder, found):
    [problem] = (study := open_study(store_sample(folder, found))).problems
    export(problem, found, [], folder, 3)
    return study, json.loads((folder / problem / "best.json").read_text())


def from_flags(flags):
    return choose_params(parse_arguments(["ta01", *shlex.split(flags)]), "jssp")[0]


@pytest.mark.parametrize(
    ("found", "verdict", "advised"),
    [
        (timed({"enhanced": 2, "tuned": 1}), "gain", WINNER),
        (timed({"enhanced": 2, "tuned": 3}), "slower", BASELINE),
        (timed({"enhanced": 2, "tuned": [1, 9, 2]}), "no_gain", BASELINE),
        (timed({"enhanced": 2, "tuned": [None, *[1] * 11]}), "unproven", BASELINE),
        (timed({"enhanced": [None, *[2] * 5], "tuned": [None, *[1] * 5]}), "gain", WINNER),
        (timed({"enhanced": 3, "tuned": 2, "original": 1}), "preset", ORIGINAL),
        (timed({"enhanced": 2, "tuned": 1}, instances=2, seeds=5, held_out=False), "not_held_out", WINNER),
        (timed({"enhanced": 2, "tuned": [1, 9, 2]}, instances=2, seeds=5, held_out=False), "no_gain", BASELINE),
        (timed({"enhanced": 2, "tuned": 3, "original": 1}, held_out=False), "preset", ORIGINAL),
        (timed({"enhanced": 2, "tuned": 1}, instances=3, seeds=4), "these_only", WINNER),
        (timed({"enhanced": 2, "tuned": [1, 9, 2]}, instances=3), "too_few", BASELINE),
        (sample.findings(improved=False), "baseline", BASELINE),
        (sample.findings(without=["evaluation"]), "unfinished", BASELINE),
    ],
)
def test_the_file_the_object_the_flags_and_the_report_agree(tmp_path, found, verdict, advised):
    study, best = handed_back(tmp_path, found)
    summary, said, folder = study.tables["summary"].iloc[0], answer(study.tables), tmp_path / "jssp"
    first_flags = next(line for line in (folder / "export/flags.txt").read_text().splitlines() if line[0] != "#")
    assert (summary["verdict"], best["verdict"], best["improved"]) == (verdict, verdict, advised != BASELINE)
    assert study.best() == Params.load(folder / "best.json") == advised
    assert from_flags(summary["command"].partition("1200")[2]) == from_flags(first_flags) == advised
    assert best["flags"] == first_flags and first_flags.startswith("--preset ")
    assert {row["parameter"]: row["recommended"] for row in said.changes} == (
        sample.CHANGES if advised == WINNER else {}
    )
    assert said.trust.startswith("Yes") == (verdict in ("gain", "preset") and summary["held_out"])
    assert Params.load(folder / "export/rank1.json").to_dict() == found["winner"]["params"]


def test_a_preset_that_changes_a_fixed_value_is_not_advised(tmp_path):
    found = timed({"enhanced": 3, "tuned": 2, "original": 1})
    found["setup"]["fixed"] = {"epsilon": 0.123}
    assert handed_back(tmp_path, found)[0].best() == WINNER


def of_a_function(baseline, seconds, *, improved=True, deterministic=False, **sizes):
    found = sample.findings(without=["responses", "ablation", "evaluation"])
    description = {"parameters": [{"name": "x", "ends": [0, 10], "whole": True}], "forbidden": [], "initial": {}}
    description |= {"function": "f", "deterministic": deterministic}
    found["setup"] |= {"baseline_params": {"x": 5}, "description": description, "objective": "time"}
    found["setup"]["target"] = "function"
    tuned, usual = found["winner"]["ranking"]
    ranking = [tuned | {"params": {"x": 2}, "changes": {"x": 2}}, usual | {"params": {"x": 5}}][
        :: 1 if improved else -1
    ]
    found["winner"] |= ranking[0] | {"improved": improved, "ranking": ranking}
    found = timed({"enhanced": 2, "tuned": seconds}, found=found, **sizes) if improved else found
    return json.loads(json.dumps(found).replace('"enhanced"', json.dumps(baseline)))


@pytest.mark.parametrize(
    ("found", "x"),
    [
        (of_a_function("baseline", [1, 9, 2]), 5),
        (of_a_function("centre", [1, 9, 2]), 2),
        (of_a_function("random 3 (adjusted)", [1, 9, 2]), 2),
        (of_a_function("centre.json", [1, 9, 2]), 5),
        (of_a_function("centre", 3), 5),
        (of_a_function("centre", [None, *[1] * 11]), 5),
        (of_a_function("centre", None, improved=False), 2),
        (of_a_function("baseline", None, improved=False), 5),
        (of_a_function("baseline", 1, instances=1, seeds=1), 5),
        (of_a_function("baseline", 1, instances=1, seeds=1, deterministic=True), 2),
    ],
)
def test_a_made_up_baseline_needs_no_beating_and_an_exact_gain_no_test(tmp_path, found, x):
    study, best = handed_back(tmp_path, found)
    assert study.best() == best["params"] == {"x": x}
    assert study.tables["summary"].at[0, "command"] == f"f({{'x': {x}}}, instance, seed)"
    assert [row["recommended"] for row in answer(study.tables).changes] == ([2] if x == 2 else [])


def test_values_stored_before_a_parameter_existed_keep_their_meaning(tmp_path):
    found = sample.findings()
    stored = Params.preset("long", "jssp").to_dict()
    del stored["width_weight"]
    found["winner"]["params"] = found["winner"]["ranking"][0]["params"] = stored
    found["evaluation"]["totals"][0]["params"] = stored
    study, best = handed_back(tmp_path, found)
    assert from_flags(best["flags"]) == study.best() == Params(**stored) != Params.preset("long", "jssp")
