"""Each result names the starts that made it, whatever else has happened in its folder."""

import json
import shlex
import shutil
import sqlite3
from contextlib import closing

import pytest

from benchmarks.simulation import SyntheticSolver, write_instances
from tests.tuner.harness import Bench
from tuner import open_study
from tuner.configuration import derived_seed
from tuner.findings import STAGES

pytestmark = pytest.mark.slow

EVERY_STAGE = ["calibration", *STAGES[:-1]]  # smoke makes no longer runs


def provenance(bench, problem="jssp"):
    return json.loads((bench.out / problem / "best.json").read_text())["provenance"]


def starts(bench, problem="jssp"):
    """Each by the last word of its command."""
    return [(shlex.split(start["command"])[-1], start["stages"]) for start in provenance(bench, problem)["starts"]]


def facts(bench, problem="jssp"):
    table = open_study(bench.out).tables["provenance"]
    return {row.item: row.value for row in table.itertuples() if row.problem == problem}


def tune(bench, *extra):
    assert bench.command(bench.arguments(*extra)) == 0


def command(bench, *arguments):
    assert bench.command([f"out={bench.out}", *arguments]) == 0


def edit_starts(bench, change, *values):
    with closing(sqlite3.connect(bench.out / "study.db")) as database, database:
        database.execute(f"UPDATE fds_documents SET body = {change} WHERE scope = 'invocations'", values)


def as_the_first_release_stored_it(bench, **seeds):
    edit_starts(bench, "json_remove(body, '$.stages', '$.began')")
    with closing(sqlite3.connect(bench.out / "study.db")) as database, database:
        database.execute("UPDATE fds_format SET version = 1")
        for problem, seed in seeds.items():
            database.execute(
                "UPDATE fds_documents SET body = json_set(body, '$.evaluation.seeds[0]', ?) "
                "WHERE scope = ? AND name = 'stages'",
                (derived_seed(seed, problem, "evaluation", 0), problem),
            )


@pytest.fixture(scope="module", autouse=True)
def without_pages():
    """Drawing them would take most of the time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tuner.reporting.study.render_report", lambda tables, title, *_beside: title)
        patch.setattr("tuner.driver.commands.annotate_stage", lambda *_: None)
        patch.setattr("tuner.driver.commands.annotate_studies", lambda *_: None)
        yield


@pytest.fixture(scope="module")
def shops_only(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("shops"), instances=6)
    tune(bench, "seed=1")
    return bench


@pytest.fixture
def bench(shops_only, tmp_path):
    copy = Bench(tmp_path)
    copy.instances = shops_only.instances
    shutil.copytree(shops_only.out, copy.out)
    return copy


@pytest.mark.parametrize("is_recorded", [True, False])
@pytest.mark.exhaustive
def test_two_problems_in_one_folder_keep_their_own_settings(bench, tmp_path, is_recorded):
    projects = write_instances(tmp_path / "projects", 3, "rcpsp")
    tune(bench, f"instances={projects}", "baseline=hybrid", "export.top=1", "seed=2")
    if not is_recorded:
        as_the_first_release_stored_it(bench)
    own = {"jssp": (1, bench.instances, "enhanced"), "rcpsp": (2, projects, "hybrid")}

    def check(*later):
        for number, (problem, (seed, instances, baseline)) in enumerate(own.items(), 1):
            found, shown = provenance(bench, problem), facts(bench, problem)
            assert (found["seed"], found["instances"]) == (seed, str(instances))
            assert found["baseline"].startswith(baseline)
            assert [word for word, _ in starts(bench, problem)] == [f"seed={seed}", *later]
            assert shown["Seed"] == str(seed)
            assert shown["Made by"].startswith(f"command {number}")
            assert f"instances={instances}," in shown["Settings"]
            assert (bench.out / problem / "export/rank2.json").exists() == (problem == "jssp")

    check()
    for problem in own:
        shutil.rmtree(bench.out / problem)
    command(bench, "stage=export")
    check()
    command(bench, "stage=evaluation", "evaluation.seeds=2")
    check("evaluation.seeds=2")


@pytest.mark.parametrize(
    ("first", "second", "seeds"),
    [
        ({}, {}, (1, 1)),
        ({"instances": "shops.csv"}, {"instances": "projects.csv"}, (1, 2)),
        ({"instances": "shops.csv", "problem": "jssp"}, {"instances": "projects.csv", "problem": "rcpsp"}, (1, 1)),
    ],
    ids=["by folder", "by seed", "by problem"],
)
def test_a_first_release_start_is_matched_by_whatever_tells_it_apart(bench, tmp_path, first, second, seeds):
    projects = write_instances(tmp_path / "projects", 3, "rcpsp")
    tune(bench, f"seed={seeds[1]}", f"instances={projects}")
    as_the_first_release_stored_it(bench, jssp=seeds[0], rcpsp=seeds[1])
    edit_starts(
        bench,
        "json_patch(body, iif(name = '000000', ?, ?))",
        *(json.dumps({"settings": keys}) for keys in (first, second)),
    )
    command(bench, "stage=export")
    assert (starts(bench), starts(bench, "rcpsp")) == ([("seed=1", None)], [(f"instances={projects}", None)])


def test_exporting_or_repeating_a_finished_study_changes_nothing(bench):
    before = provenance(bench), facts(bench), facts(bench, "")
    command(bench, "stage=export", "seed=9")
    tune(bench, "seed=1", "max_time=1s")
    assert (provenance(bench), facts(bench), facts(bench, "")) == before
    assert starts(bench) == [("seed=1", EVERY_STAGE)]


def test_another_evaluation_takes_credit_for_the_evaluation_alone(bench):
    command(bench, "stage=evaluation", "workers=1", "compare=original")
    assert starts(bench) == [("seed=1", EVERY_STAGE[:-1]), ("compare=original", ["evaluation"])]
    shown = facts(bench)
    assert shown["Made by"].endswith("ablation); command 2 (evaluation)")
    assert shown["Settings"].startswith("stage=tuning")
    assert "original" in shown["Evaluation"]
    assert "original" not in shown["Settings"]


def test_a_continued_study_names_both_starts_and_their_machines(bench):
    edit_starts(bench, "json_set(body, '$.hardware.cpu', 'Older', '$.started', '2020-01-02T03:04:05+00:00')")
    tune(bench, "seed=1", "max_time=12s")
    assert starts(bench) == [("seed=1", EVERY_STAGE[:4]), ("max_time=12s", EVERY_STAGE[4:])]
    assert "max_time=12.0," in facts(bench)["Settings"]
    assert ["Older" in facts(bench, "")[f"Hardware {number}"] for number in (1, 2)] == [True, False]
    assert "out, 2020-01-02 to 20" in (bench.out / "report.html").read_text()


def test_an_interrupted_start_is_named_but_has_no_result(tmp_path):
    def interrupting(shared, job):
        if len(bench.jobs) > earlier + 20:
            raise KeyboardInterrupt
        return SyntheticSolver()(shared, job)

    bench = Bench(tmp_path, instances=6)
    tune(bench, "stage=preprocessing")
    bench.solver, earlier = interrupting, len(bench.jobs)
    assert bench.command(bench.arguments("workers=1")) == 130
    bench.solver = SyntheticSolver()
    tune(bench, "workers=2")
    assert starts(bench) == [
        ("stage=preprocessing", EVERY_STAGE[:2]),
        ("workers=1", []),
        ("workers=2", EVERY_STAGE[2:]),
    ]


@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_restart_leaves_no_trace_of_the_dropped_start(bench, is_recorded):
    edit_starts(bench, "json_set(body, '$.started', '2020-01-02T03:04:05+00:00')")
    tune(bench, "seed=1", "on_change=restart", "baseline=hybrid")
    if not is_recorded:
        as_the_first_release_stored_it(bench)
        command(bench, "stage=export")
        command(bench, "stage=report")
    assert starts(bench) == [("baseline=hybrid", EVERY_STAGE if is_recorded else None)]
    assert facts(bench, "")["Command"].endswith("baseline=hybrid")
    assert "2020-01-02" not in (bench.out / "report.html").read_text()
