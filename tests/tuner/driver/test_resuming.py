import sqlite3
from contextlib import closing

import pytest

from benchmarks.simulation import SyntheticSolver, planted, write_instances
from instances import InputError
from tests.tuner.harness import Bench, fingerprints
from tuner import open_study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("undisturbed"))
    bench.run(workers=1)
    return bench


def work(bench):
    with closing(sqlite3.connect(bench.out / "study.db")) as database:
        return database.execute("SELECT SUM(work) FROM fds_runs").fetchone()[0]


@pytest.mark.parametrize("pause", [0, 1000])
def test_one_worker_and_a_budget_in_runs_time_repeat_a_study(tmp_path, undisturbed, monkeypatch, pause):
    """On a slow machine the pool is served while the stages think, and on a fast one only when they wait."""
    monkeypatch.setattr("tuner.execution.loop._BUSY_PUMP_SECONDS", pause)
    bench = Bench(tmp_path)
    bench.run(workers=1)
    assert bench.outcome() == undisturbed.outcome()


def test_interruptions_lose_no_run_and_the_budget_counts_across_them(tmp_path):
    def interrupting(shared, job):
        if len(bench.jobs) % 151 == 0:
            raise KeyboardInterrupt
        return SyntheticSolver()(shared, job)

    bench, interruptions = Bench(tmp_path, interrupting), 0
    while True:
        try:
            findings = bench.run(workers=1)
            break
        except KeyboardInterrupt:
            interruptions += 1
    assert interruptions > 5
    assert findings["evaluation"]["headline"]["verdict"] == "faster"
    assert 0.85 * 6e9 < work(bench) < 1.05 * 6e9


def test_a_finished_study_needs_no_run(undisturbed):
    before, jobs = undisturbed.stored(), len(undisturbed.jobs)
    undisturbed.run()
    undisturbed.run("max_time=3s")
    assert (undisturbed.stored(), len(undisturbed.jobs)) == (before, jobs)


def test_stage_by_stage_goes_on_where_it_stopped(tmp_path):
    bench = Bench(tmp_path)
    assert "stages" not in bench.run("stage=calibrate")
    early = bench.run("stage=exploration")["stages"]
    assert list(early) == ["preprocessing", "exploration"]
    assert early.items() < bench.run()["stages"].items()
    assert 0.85 * 6e9 < work(bench) < 1.02 * 6e9


def test_more_trials_continue_the_study_and_fewer_take_nothing_away(tmp_path):
    bench = Bench(tmp_path)
    assert bench.run("tuning.trials=5")["winner"]["trials"] == 5
    bench.run("tuning.trials=9")
    assert "continuing" in bench.said and len(bench.stored().trials["tuning"]) == 10
    before = bench.outcome()
    bench.run("tuning.trials=5")
    assert bench.outcome() == before


def test_a_larger_budget_continues_and_pools_the_held_out_runs(tmp_path):
    bench = Bench(tmp_path)
    first, trials = bench.run(), bench.stored().trials["tuning"]
    second = bench.run("max_time=12s")
    assert bench.stored().trials["tuning"][: len(trials)] == trials != bench.stored().trials["tuning"]
    assert 0.85 * 12e9 < work(bench) < 1.02 * 12e9
    assert (first["evaluation"]["looks"], second["evaluation"]["looks"]) == (1, 2)
    usual = [run for run in first["evaluation"]["runs"] if run["configuration"] == "enhanced"]
    assert all(run in second["evaluation"]["runs"] for run in usual)


def test_a_confirmed_winner_stays_when_a_continued_study_finds_a_worse_one(tmp_path):
    def overfitted(shared, job):
        """From now on, the tuning instances reward a change that the held-out ones punish."""
        sign = 1 if job.instance in held_out else -1
        return SyntheticSolver(lambda params, usual: planted(params, usual) + sign * 2 * (not params["use_nogoods"]))(
            shared, job
        )

    bench = Bench(tmp_path)
    first = bench.run()
    held_out = fingerprints(first, "eval")
    best, bench.solver = open_study(bench.out).best(), overfitted
    bench.run("max_time=30s")
    assert "the earlier winner stays" in bench.said
    assert open_study(bench.out).best() == best
    assert open_study(bench.out).tables["summary"].at[0, "verdict"] == "gain"


@pytest.mark.parametrize(
    ("extra", "options", "message"),
    [
        (["space.epsilon=[0,0.3]"], {}, "the space of epsilon was 0 to 0.5 and is now 0 to 0.3"),
        (["fixed.use_nogoods=false"], {}, "the space of use_nogoods was removed"),
        (["seed=1"], {}, "the key seed was 0 and is now 1"),
        (["tiers.hard=3e7"], {}, "tiers.hard was 10000000 and is now 30000000"),
        ([], {"version": "newer"}, "the solver's version was synthetic and is now newer"),
    ],
)
def test_a_changed_study_is_refused_with_what_changed(undisturbed, extra, options, message):
    before = undisturbed.stored()
    with pytest.raises(InputError, match=f"{message}.*on_change=restart"):
        undisturbed.run(*extra, **options)
    assert undisturbed.stored() == before


def test_changed_instances_are_refused_by_name(tmp_path):
    bench = Bench(tmp_path)
    bench.run("stage=calibrate")
    write_instances(bench.instances, 17)
    (bench.instances / "shop000.txt").write_text("2 2\n0 500 1 501\n1 502 0 503\n")
    with pytest.raises(InputError, match=r"shop000 has other content.*shop016 was added"):
        bench.run()


def test_restarting_on_another_solver_uses_no_old_run(tmp_path, undisturbed):
    bench = Bench(tmp_path, SyntheticSolver(noise=0.3))
    bench.run(version="older")
    bench.solver = SyntheticSolver()
    (bench.out / "jssp/best.json").write_text("of the older solver")
    bench.run("on_change=restart", workers=1)
    assert "dropping the stored results" in bench.said
    assert not (bench.out / "jssp/best.json").exists()
    assert bench.outcome() == undisturbed.outcome()


@pytest.mark.parametrize("objective", ["proof", "solve", "makespan"])
def test_a_recommendation_is_checked_again_on_instances_that_it_never_saw(tmp_path, capsys, objective):
    bench = Bench(tmp_path, SyntheticSolver(solve_work={"proof": 1e4, "solve": 3e6, "makespan": 1e12}[objective]))
    seen = fingerprints(bench.run(f"objective={objective}"), "dev")
    before, more = bench.stored(), write_instances(tmp_path / "more", 24)
    bench.jobs.clear()
    assert bench.command(["stage=evaluation", f"out={bench.out}", f"instances={more}", "cases.eval=9"]) == 0
    [check] = map(open_study, (bench.out / "checks").iterdir())
    assert seen.isdisjoint(job.instance for job in bench.jobs) and bench.stored() == before
    assert (check.tables["summary"].at[0, "verdict"], check.best()) == ("gain", open_study(bench.out).best())
    assert "on 9 instances that tuning never saw" in capsys.readouterr().out
