"""The rules of the experiments' tables, and the shipped tables against them."""

from pathlib import Path

import pandas as pd
import pytest

from instances.published import entries
from tuner.experiments.contest import significance
from tuner.experiments.lower_bounds import _summary, chosen_names

RESULTS = Path(__file__).parents[3] / "studies" / "results"


def runs(label, seconds, status="infeasible"):
    shared = {"configuration": label, "bound": 1, "seed": 0, "look": 1, "status": status, "branches": 99, "work": 99}
    return [shared | {"instance": f"shop{number}", "seconds": value} for number, value in enumerate(seconds)]


@pytest.mark.parametrize(
    ("pair", "status", "alone"),
    [("ab", "infeasible", "faster"), ("ba", "infeasible", "slower"), ("ab", "capped", "unproven")],
)
def test_a_verdict_must_survive_the_number_of_comparisons(pair, status, alone):
    played = {"a": runs("a", [0.6, 0.7, 0.8, 0.9, 1.0, 0.7], status), "b": runs("b", [1.0] * 6)}
    assert significance(played, [pair])["verdict"].tolist() == [alone]
    assert significance(played, [pair] * 10)["verdict"].tolist() == ["no_difference"] * 10


def test_the_shipped_verdicts_follow_the_adjusted_p_value():
    table = pd.concat(map(pd.read_csv, RESULTS.glob("*/*_tests.csv")))
    expected = [
        "no_difference" if p >= 0.05 else "faster" if speedup > 1 else "slower"
        for p, speedup in zip(table["p_adjusted"], table["speedup"], strict=True)
    ]
    assert table["verdict"].tolist() == expected
    assert ((table["p_t_test"] < 0.05) & (table["verdict"] == "no_difference")).sum() == 47


@pytest.mark.parametrize(("step", "problem"), [("jssp", "jssp"), ("jssp-two-threads", "jssp"), ("rcpsp", "rcpsp")])
def test_the_shipped_bounds_stand_beside_todays_published_ones(step, problem):
    bounds, summary = (pd.read_csv(RESULTS / f"bounds-{step}/{problem}_{name}.csv") for name in ("bounds", "summary"))
    assert bounds["instance"].tolist() == chosen_names(problem, len(bounds), 0)
    for row in bounds.fillna({"best_published": 0}).itertuples():
        known = entries()[row.instance]
        best = known.lower if known.is_open or known.lower == known.upper else 0
        assert (row.best_published, row.best_schedule, row.source) == (best, known.upper, known.source)
    pd.testing.assert_frame_equal(summary, _summary(bounds), rtol=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        ("presets", "experiment.presets=[enhanced,tuned]"),
        ("ratings", "baseline=tuned"),
        ("lower_bounds", "experiment.limit=0.1s", "baseline=tuned"),
    ],
)
def test_an_experiment_names_the_instances_that_its_preset_was_tuned_on(experiment, tmp_path, capsys, keys):
    (tmp_path / "list.csv").write_text("instance\nta07\n")
    assert experiment(*keys, f"instances={tmp_path / 'list.csv'}") == 0
    note = experiment.about()["notes"][-1]
    assert note.startswith("the preset tuned was tuned on 1 ")
    assert note.endswith("ta07")
    assert note in capsys.readouterr().out
