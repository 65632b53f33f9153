import pytest

from instances import published
from tuner.experiments.lower_bounds import chosen_names

OPTIMUM = 1231  # of ta01


@pytest.fixture
def on_ta01(experiment, tmp_path, monkeypatch):
    """Runs the experiment as if these bounds had been published."""
    (tmp_path / "list.csv").write_text("instance\nta01\n")

    def run(*keys, **bounds):
        entry = published.entries()["ta01"]
        monkeypatch.setitem(published._by_key(), entry.key, entry._replace(**{"is_open": "lower" in bounds} | bounds))
        return experiment("lower_bounds", f"instances={tmp_path / 'list.csv'}", *keys)

    return run


def test_the_draw_depends_on_the_seed_alone_and_is_among_the_papers():
    assert chosen_names("jssp", 20, 0)[:3] == ["dmu07", "dmu08", "dmu44"]
    assert chosen_names("jssp", 20, 0) != chosen_names("jssp", 20, 1)
    assert len({*chosen_names("jssp", 78, 0), *chosen_names("rcpsp", 226, 0)}) == 304
    assert set(chosen_names("rcpsp", 226, 0)) < set(chosen_names("rcpsp", None, 0))


def test_a_run_stops_at_the_papers_bound_if_asked(experiment, on_ta01):
    assert on_ta01("experiment.stop_at_paper=true", paper_old_lower=1100, paper_new_lower=1195) == 0
    row = experiment.table("bounds").loc["ta01"]
    assert 1195 <= row["ours"] < OPTIMUM
    assert row["seconds_to_paper_new"] == experiment.table("runs")["seconds"].iloc[-1]
    assert experiment.table("summary").loc["paper_old", ["higher", "equal", "lower"]].tolist() == [1, 0, 0]
    assert len(experiment.measured) == 1


def test_a_record_is_proved_again_with_another_seed_and_preset(experiment, on_ta01):
    assert on_ta01(lower=1200, source="A list, 2020-02-02") == 0
    first, second = experiment.measured
    assert (second.bound, second.options) == (OPTIMUM - 1, {})
    assert first.seed != second.seed
    assert first.params != second.params
    row = experiment.table("bounds").loc["ta01"]
    assert (row["ours"], row["record"].startswith("proved again")) == (OPTIMUM, True)
    assert row["record"].endswith("above 1200 in A list, 2020-02-02")


def test_a_closed_instance_is_no_place_for_a_record_though_its_optimum_is_not_known(experiment, on_ta01):
    assert on_ta01(lower=1200, upper=1240, is_open=False) == 0
    row = experiment.table("bounds").loc["ta01"]
    assert (row["ours"], row.isna()["best_published"], len(experiment.measured)) == (OPTIMUM, True, 1)
    assert row["record"].startswith("none possible: closed")
    assert experiment.table("summary").at["best_published", "instances"] == 0
    assert {"j609_10", "j12012_2"} & set(chosen_names("rcpsp", None, 0)) == {"j12012_2"}


def test_a_record_that_is_not_proved_again_appears_nowhere(experiment, on_ta01):
    experiment.tamper = lambda job, result: result._replace(status="unknown") if job.bound else result
    assert on_ta01(lower=1200) == 0
    assert experiment.table("bounds").at["ta01", "ours"] == 1200
    assert experiment.table("runs")["lower_bound"].max() <= 1200
    assert experiment.table("summary").at["best_published", "higher"] == 0


@pytest.mark.parametrize(
    ("bounds", "claim"),
    [
        ({"lower": 1200, "upper": 1230}, "proved bound 1230 infeasible, but a schedule of makespan 1230 is known"),
        ({"lower": 1232, "upper": 1240}, "found a schedule of makespan 1231, but bound 1231 was proved infeasible"),
    ],
)
def test_contradicting_a_published_bound_is_a_fault(experiment, on_ta01, capsys, bounds, claim):
    assert on_ta01(**bounds) == 1
    message = capsys.readouterr().err
    assert claim in message
    assert " --lower-bound " in message
    assert not experiment.folder().exists()


def test_own_instances_need_no_published_bounds_nor_any_search(experiment, tmp_path):
    (tmp_path / "shops").mkdir()
    (tmp_path / "shops/one.txt").write_text("2 2\n0 3 1 4\n1 4 0 3\n")
    assert experiment("lower_bounds", f"instances={tmp_path / 'shops'}") == 0
    assert experiment.table("bounds").at["one", "ours"] == 8
    assert experiment.table("summary")["instances"].tolist() == [0, 0, 0]


def test_a_table_is_read_as_told_and_its_bounds_are_in_its_own_unit(experiment, tmp_path):
    (tmp_path / "one.csv").write_text("Job,Machine,Wie lang\nA,Saw,1.5\nA,Drill,2.25\nB,Drill,1\n")
    assert experiment("lower_bounds", f"instances={tmp_path / 'one.csv'}", "column.duration=Wie lang") == 0
    assert experiment.table("bounds").at["one", "ours"] == experiment.table("runs")["lower_bound"].max() == 3.75
