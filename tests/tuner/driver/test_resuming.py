import sqlite3

import optuna
import pytest

from benchmarks.simulation import SyntheticSolver, planted, write_instances
from instances import InputError
from tests.tuner.harness import Bench

pytestmark = pytest.mark.slow

MILD = SyntheticSolver(lambda params, usual: planted(params, usual) / 3)
LONG_RUNS = ("tiers.hard=3e10", "racing.block=6")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("undisturbed"))
    bench.run(workers=1)
    return bench


@pytest.mark.parametrize("workers", [2, 50])
def test_the_number_of_workers_changes_no_result(tmp_path, undisturbed, workers):
    bench = Bench(tmp_path)
    bench.run(workers=workers)
    assert bench.outcome() == undisturbed.outcome()


def test_interruptions_change_no_result_and_repeat_no_stored_run(tmp_path, undisturbed):
    def interrupting(shared, job):
        if len(bench.jobs) % 61 == 0:
            raise KeyboardInterrupt
        return SyntheticSolver()(shared, job)

    bench, interruptions = Bench(tmp_path, interrupting), 0
    while True:
        try:
            bench.run(workers=1)
            break
        except KeyboardInterrupt:
            interruptions += 1
    assert interruptions > 5
    assert bench.outcome() == undisturbed.outcome()
    with sqlite3.connect(bench.out / "study.db") as database:
        rows = database.execute("SELECT configuration, instance, bound, seed, series, cap FROM fds_runs").fetchall()
    assert len(rows) == len(set(rows))


def test_a_finished_study_needs_no_run(undisturbed):
    before, jobs = undisturbed.stored(), len(undisturbed.jobs)
    undisturbed.run()
    assert (undisturbed.stored(), len(undisturbed.jobs)) == (before, jobs)


def test_stages_deleted_in_a_dashboard_come_back_with_no_run(undisturbed):
    before, jobs = undisturbed.outcome(), len(undisturbed.jobs)
    for stage in ("exploration", "tuning", "evaluation"):
        optuna.delete_study(study_name=f"jssp-{stage}", storage=undisturbed.url)
    undisturbed.run()
    assert (undisturbed.outcome(), len(undisturbed.jobs)) == (before, jobs)


def test_stage_by_stage_gives_the_same_study(tmp_path, undisturbed):
    bench = Bench(tmp_path)
    assert "stages" not in bench.run("stage=calibrate")
    assert list(bench.run("stage=exploration")["stages"]) == ["presets", "preprocessing", "exploration"]
    bench.run()
    assert bench.outcome() == undisturbed.outcome()


def test_more_trials_continue_the_study_and_fewer_take_nothing_away(tmp_path, undisturbed):
    bench = Bench(tmp_path)
    assert bench.run("tuning.trials=5")["winner"]["trials"] == 5
    bench.run()
    assert "continuing" in bench.said
    assert bench.outcome() == undisturbed.outcome()
    bench.run("tuning.trials=5")
    assert bench.outcome() == undisturbed.outcome()


@pytest.mark.parametrize(("change", "stage"), [("selection.runs=5", "selection"), ("racing.cap=2", "presets")])
def test_a_changed_size_redoes_the_stages_that_it_bears_on(tmp_path, undisturbed, change, stage):
    bench = Bench(tmp_path)
    bench.run(change)
    bench.run()
    assert f"changed, so {stage} and what follows are done again" in bench.said
    assert bench.outcome() == undisturbed.outcome()


@pytest.mark.parametrize(
    ("extra", "options", "message"),
    [
        (["space.epsilon=[0,0.3]"], {}, "the space of epsilon was 0 to 0.5 and is now 0 to 0.3"),
        (["fixed.use_nogoods=false"], {}, "the space of use_nogoods was removed"),
        (["seed=1"], {}, "the key seed was 0 and is now 1"),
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
    bench.run("on_change=restart")
    assert "dropping the stored results" in bench.said
    assert not (bench.out / "jssp/best.json").exists()
    assert bench.outcome() == undisturbed.outcome()


@pytest.mark.parametrize(
    ("budget", "workers", "extra"),
    [pytest.param(60, 1, (), marks=pytest.mark.exhaustive), (14400, 4, ("tiers.hard=1e11",))],
)
def test_a_study_fills_its_budget_and_keeps_to_it(tmp_path, budget, workers, extra):
    bench = Bench(tmp_path, MILD, instances=30)
    findings = bench.run("study=quick", *extra, f"budget={budget}s", workers=workers)
    assert 0.75 * budget < bench.pool.clock() < 1.05 * budget
    assert findings["evaluation"]["headline"]["verdict"] == "faster"


def test_a_larger_budget_continues_and_the_same_one_adds_nothing(tmp_path):
    bench = Bench(tmp_path, MILD)
    first = bench.run(*LONG_RUNS, "budget=40m")
    trials, jobs, spent = bench.stored().trials["tuning"], len(bench.jobs), bench.pool.clock()
    assert bench.run(*LONG_RUNS, "budget=40m") == first
    assert len(bench.jobs) == jobs
    second = bench.run(*LONG_RUNS, "budget=60m")
    assert second["winner"]["trials"] > first["winner"]["trials"]
    assert bench.stored().trials["tuning"][: len(trials)] == trials
    assert 0.8 * 3600 < spent + bench.pool.clock() < 1.05 * 3600
