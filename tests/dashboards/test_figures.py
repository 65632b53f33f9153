import itertools
import math

import pytest

from dashboards import CHARTS
from dashboards.figures.effort import MOST_DOTS
from dashboards.figures.style import log_axis
from dashboards.grids import significance_grid
from tests.dashboards import sample


def draw(name, found=None, **options):
    return CHARTS[name].draw(sample.tables(found, **options))


def series(figure, name):
    return next(trace for trace in figure.data if (trace.name or "").startswith(name))


def test_a_case_is_solved_only_if_every_seed_proved_it():
    found = sample.findings()
    found["evaluation"]["runs"][0]["status"] = "capped"
    figure = draw("cases_solved", found)
    assert (series(figure, "tuned").y[-1], series(figure, "enhanced").y[-1]) == (5, 6)
    assert [trace.name for trace in draw("case_by_case", found).data[1:]] == [
        "faster (5)",
        "slower (0)",
        "a run did not finish (1)",
    ]


def test_the_scatter_has_the_baseline_across_and_the_winner_up():
    found = sample.findings(names=["only"])
    for run in found["evaluation"]["runs"]:
        run["seconds"] = {"tuned": 1, "enhanced": 3, "original": 9}[run["configuration"]] * run["seed"] ** 2
    marks = series(draw("case_by_case", found), "faster")
    assert (*marks.x, *marks.y) == pytest.approx((6, 2))


def test_each_ablation_bar_starts_where_the_last_one_ended():
    bars = draw("ablation").data[0]
    ends = [start + length for start, length in zip(bars.base, bars.x, strict=True)]
    assert bars.base == pytest.approx([1, *ends[:-1]])
    assert ends[0] == pytest.approx(0.8)
    assert ends[0] - bars.error_x.arrayminus[0] == pytest.approx(1 / 1.29)


def test_importance_shows_its_interval_and_sets_noise_apart():
    figure = draw("importance")
    clear = series(figure, "a clear effect")
    assert clear.y == ("length_step_ratio", "strategy")
    assert (clear.error_x.arrayminus[0], clear.error_x.array[0]) == pytest.approx((0.3, 0.1))
    assert len(series(figure, "within the noise").y) == 2


def test_a_response_curve_keeps_zero_words_and_truth_values():
    curves = {trace.x for trace in draw("responses").data}
    assert {("0", "0.005", "0.3"), ("true", "false"), ("10", "100", "2000")} <= curves


def test_the_heat_map_is_symmetric_and_blank_where_nothing_was_measured():
    heat = draw("interactions").data[0]
    cell = {
        (row, column): text
        for row, line in zip(heat.y, heat.text, strict=True)
        for column, text in zip(heat.x, line, strict=True)
    }
    assert cell["strategy", "length_step_ratio"] == cell["length_step_ratio", "strategy"] == "-15%"
    assert cell["use_nogoods", "initial_restart_limit"] == ""


def test_the_heat_map_colours_only_what_stands_out_from_the_noise():
    heat = draw("interactions").data[0]
    cells = zip(itertools.chain(*heat.text), itertools.chain(*heat.z), strict=True)
    colours = {text: colour for text, colour in cells if text}
    assert colours == pytest.approx({"-15%": -0.15, "-8%": 0, "-1%": 0, "+6%": 0, "+13%": 0.13})


def test_many_trials_are_thinned_without_losing_the_best():
    figure = draw("progress", trials=2000)
    assert max(len(trace.x) for trace in figure.data) <= MOST_DOTS
    complete = [trial.cost for trial in sample.trial_records(2000) if trial.state == "complete"]
    assert series(figure, "tuning").y[-1] == min(complete)


def test_the_significance_table_reads_row_against_column():
    grid = significance_grid(sample.tables())
    assert grid.header == ["", "tuned", "enhanced", "original"]
    assert grid.rows[0] == ["tuned", "", "1.25× (**/*)", "2.50× (**/*)"]


def test_findings_without_intervals_or_costs_still_draw():
    found = sample.findings()
    for row in [*found["responses"], *found["ablation"]]:
        row |= {"low": None, "high": None}
    for pair in found["interactions"]:
        del pair["low"], pair["high"]
    found["responses"][1] |= {"cost": None, "state": "failed"}
    found["ablation"][-1] |= {"cost": None, "speedup": None, "state": "failed"}
    found["agreement"][0]["spearman"] = None
    assert not any(colour > 0 for row in draw("interactions", found).data[0].z for colour in row)
    assert len(draw("ablation", found).data[0].x) == 4
    assert ("0.1", "0.4", "0.7") in {trace.x for trace in draw("responses", found).data}
    assert "too few to rank" in draw("tier_agreement", found).data[1].name


@pytest.mark.parametrize("values", [[1], [0.97, 1.02], [0.5, 3], [0.002, 150], [0, 1, math.nan]])
def test_a_logarithmic_axis_covers_its_values_with_a_few_ticks(values):
    axis = log_axis(values)
    assert all(axis["range"][0] < math.log10(value) < axis["range"][1] for value in values if value > 0)
    assert 1 <= len(axis["tickvals"]) <= 8
