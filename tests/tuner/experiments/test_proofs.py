"""The experiments that time proofs."""

import sys
from collections import Counter

import pytest

from instances import load
from solver import PRESETS, Params, solve
from tuner.targets.sources import gather

pytestmark = pytest.mark.slow

TWO = ("problem=jssp", "experiment.presets=[original,enhanced]")


def fake_peer(folder, answer):
    """Stands in for an interpreter that has CP Optimizer. `answer` is an expression in the request's `tasks`."""
    script = folder / "peer"
    tasks = "len(json.loads(json.loads(line)['data'])['tasks'])"
    loop = f"for line in sys.stdin:\n tasks = {tasks}\n print(json.dumps({answer}), flush=True)"
    script.write_text(f"#!{sys.executable}\nimport json, sys\n{loop}\n")
    script.chmod(0o755)
    return f"experiment.cp_optimizer={script}"


def test_every_preset_runs_the_same_held_out_cases_and_the_table_sums_them(experiment):
    assert experiment("presets", "problem=jssp") == 0
    runs, summary, tests = (experiment.table(name) for name in ("runs", "summary", "tests"))
    assert list(summary.index) == list(PRESETS)
    assert len(tests) == len(PRESETS) * (len(PRESETS) - 1) / 2
    assert set(runs.groupby(["instance", "bound", "seed"]).size()) == {len(PRESETS)}
    assert set(runs["instance"]) <= {e.source for e in gather("builtin", "jssp")["jssp"].entries if e.split == "eval"}
    assert summary.at["basic", "branches"] == round(runs.loc["basic", "branches"].sum() / 2)
    run = runs.loc["basic"].iloc[0]
    again = solve(load(run["instance"]), run["bound"], params=Params.preset("basic", "jssp"), seed=run["seed"])
    assert again.branches == run["branches"]
    firsts = Counter(repr(job.params) for job in experiment.measured[:: len(PRESETS)])
    assert len(firsts) == len(PRESETS)


def test_a_known_gain_is_found_and_a_capped_winner_is_unproven(experiment):
    def tamper(job, outcome):
        seconds = 1 + job.bound % 7 / 100
        if job.params["uniform_choice_step"]:  # enhanced
            return outcome._replace(status="unknown", work=job.cap, seconds=seconds)
        return outcome._replace(status="infeasible", work=1, seconds=3 * seconds)

    experiment.tamper = tamper
    assert experiment("presets", *TWO) == 0
    row = experiment.table("tests").loc["enhanced"]
    assert (row["against"], row["pairs"], row["speedup"], row["speedup_of_sums"]) == ("original", 5, 3, 3)
    assert (row["p_t_test"] < 0.005, row["verdict"]) == (True, "unproven")
    assert experiment.table("summary")["capped_runs"].tolist() == [0, 10]


def test_it_resumes_after_ctrl_c_and_more_seeds_repeat_nothing(experiment):
    def interrupt(job, records):
        if len(experiment.measured) == 8:
            experiment.tamper = lambda job, records: records
            raise KeyboardInterrupt
        return records

    experiment.tamper = interrupt
    assert experiment("presets", *TWO) == 130
    assert experiment("presets", *TWO) == 0
    first = experiment.table("runs")
    assert experiment("presets", *TWO, "experiment.seeds=3") == 0
    assert len(experiment.measured) == 30
    assert len(experiment.table("runs").merge(first)) == len(first) == 20


def test_a_schedule_on_a_proved_case_stops_it_with_a_command(experiment, capsys):
    experiment.tamper = lambda job, outcome: outcome._replace(status="feasible", makespan=5, lower_bound=None)
    assert experiment("presets", *TWO) == 1
    assert "python -m solver ta" in capsys.readouterr().err
    assert not experiment.folder().exists()


def test_cp_optimizer_is_compared_on_the_cases_that_it_accepts(experiment, tmp_path):
    proof = {"status": "infeasible", "seconds": 100, "branches": 1}
    peer = fake_peer(tmp_path, f"{proof} if tasks <= 300 else {{'error': 'Problem size limit exceeded.'}}")
    assert experiment("presets", *TWO, peer, "cases.eval=8") == 0
    runs, tests = experiment.table("runs"), experiment.table("tests")
    small = {name for name in runs["instance"] if load(name).tasks <= 300}
    assert set(runs.loc["cp-optimizer", "instance"]) == small < set(runs["instance"])
    ours = runs.loc["enhanced"].query("instance in @small")["seconds"]
    row = tests[tests["against"] == "cp-optimizer"].loc["enhanced"]
    assert row["speedup_of_sums"] == pytest.approx(100 / ours.mean(), rel=0.01)


def test_a_peer_that_finds_a_schedule_stops_it(experiment, tmp_path, capsys):
    assert experiment("presets", *TWO, fake_peer(tmp_path, {"status": "feasible", "seconds": 1, "branches": 1})) == 1
    assert "cp-optimizer found a schedule" in capsys.readouterr().err


def test_the_twenty_strategies_differ_and_only_rollback_has_a_share(experiment):
    assert experiment("strategies", "problem=rcpsp", "experiment.seeds=1", "experiment.cap=2", "cases.eval=3") == 0
    assert len({repr(job.params) for job in experiment.measured[:20]}) == 20
    shares = experiment.table("summary", "rcpsp")["rolled_back"].dropna()
    assert len(shares) == 8
    assert all(label.endswith("with rollback") and 0 < share < 1 for label, share in shares.items())
    assert len(experiment.table("tests", "rcpsp")) == 19 + 8


def test_carried_ratings_shorten_proofs_and_freezing_changes_the_last(experiment):
    assert experiment("ratings", "problem=jssp", "tiers.hard=3e7", "cases.eval=3") == 0
    branches = experiment.table("summary")["branches"]
    assert branches["run 10"] < 0.7 * branches["run 1"]
    assert branches["run 11 frozen"] != branches["run 11"]
    assert experiment.table("tests").iloc[-1]["against"] == "run 11 frozen"


def test_depth_gives_the_solvers_own_means(experiment):
    assert experiment("depth", "experiment.case=ta01:1220", "experiment.seeds=1") == 0
    seed = experiment.table("runs")["seed"].iloc[0]
    result = solve(load("ta01"), 1220, params=Params.preset("original", "jssp"), seed=seed)
    means = experiment.table("depths")["mean_local_rating"].tolist()
    assert means == pytest.approx(result.statistics.mean_local_rating_by_depth, abs=0.001)
    assert experiment.table("summary")["branches"].nunique() == 4


@pytest.mark.parametrize(
    ("name", "key", "message"),
    [
        ("", "seed=1", "say which experiment with name="),
        ("table", "seed=1", "name must be one of presets, strategies"),
        ("presets", "evaluation.seeds=3", "no effect on name=presets; did you mean experiment.seeds?"),
        ("presets", "budget=5m", "budget has no effect on name=presets, whose own keys are instances"),
        ("presets", "stage=tuning", "name needs stage=experiment"),
        ("presets", "experiment.presets=[enhanced]", "needs two things to compare"),
        ("presets", "experiment.presets=[enhanced,orginal]", "did you mean original?"),
        ("presets", "experiment.cp_optimizer=no/such/python", "cannot run the peers' interpreter no/such/python"),
        ("presets", "instances=paper", "stage=fetch"),
        ("strategies", "experiment.draw=3", "experiment.draw has no effect on name=strategies"),
        ("depth", "experiment.case=ta01", "must be INSTANCE:BOUND"),
        ("depth", "experiment.case=ta01:1231", "a schedule of 1231 is known"),
        ("depth", "problem=rcpsp", "is no rcpsp case"),
        ("lower_bounds", "experiment.draw=100", "the paper improved only 78 jssp bounds"),
        ("lower_bounds", "seed=1", "stage=fetch"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(experiment, capsys, name, key, message):
    assert experiment(name, key) == 2
    assert message in capsys.readouterr().err
    assert not experiment.out.exists()


def test_a_dry_run_states_the_scale(experiment, capsys):
    assert experiment("strategies", "dry_run=true") == 0
    assert "rcpsp: up to 5 held-out cases of builtin, 2 seeds, 20 runs for each" in capsys.readouterr().out
    assert not experiment.out.exists()


def test_the_page_draws_and_a_files_name_stays_text(experiment, tmp_path, request, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd = "=<img src=x>.json"
    (tmp_path / odd).write_text('{"params": {"epsilon": 0.2}}')
    assert experiment("presets", *TWO, f"compare={odd}") == 0
    assert f"'{odd}" in experiment.table("summary").index
    tab = request.getfixturevalue("tab")  # only now: Playwright's event loop would be in the experiment's way
    tab.open_report((experiment.folder() / "report.html").as_uri())
    assert odd in tab.page.inner_text("table")
    assert odd in tab.page.text_content(".plot")
