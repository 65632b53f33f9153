"""The first release's studies go on, with the real solver, as long as the search is the one that they were made with.

A release that changes the search must refuse instead, and let `on_change=restart` start again: see docs/storage.md.
Today's search has another version, so the tests of continuing give it the stored one, and hide its later parameters.
"""

import json
import re
from pathlib import Path

import optuna
import pandas as pd
import pytest

from solver import PARAMETERS, Params
from tests.compatibility.release import PROBLEMS, RECORD, command, contents, lost, query, read_json, runs
from tuner import open_study
from tuner.run import main

pytestmark = pytest.mark.slow

ATTRIBUTES = {"configuration", "changes", "origin", "state", "cost", "runs", "cpu_seconds"}


def searches(database):
    return {version for (version,) in query(database, "SELECT solver FROM fds_runs")}


@pytest.fixture(autouse=True)
def same_search(original, monkeypatch):
    (version,) = searches(original / "finished/study.db")
    monkeypatch.setattr("solver.version.SEARCH_VERSION", version)
    released = {name: each for name, each in PARAMETERS.items() if name in RECORD["presets"]["jssp"]["enhanced"]}
    monkeypatch.setattr("tuner.targets.fds.target.PARAMETERS", released)
    monkeypatch.setattr("solver.params.PARAMETERS", released)


def trials(name):
    """What each trial tried and what it cost, by Optuna study."""
    storage = optuna.storages.RDBStorage(f"sqlite:///{name}/study.db")
    found = {
        study: optuna.load_study(study_name=study, storage=storage).trials
        for study in optuna.get_all_study_names(storage)
    }
    storage.engine.dispose()
    assert all(set(trial.user_attrs) >= ATTRIBUTES for own in found.values() for trial in own)
    return {study: [(trial.number, trial.params, trial.value) for trial in own] for study, own in found.items()}


def continues(name, capsys, *more):
    """Runs the folder's own command. False if this release has another search, and restarted as documented."""
    database = Path(name, "study.db")
    before, stored, old = contents(database), runs(database), searches(database)
    status = main(command(name, *more))
    if status == 0:
        assert searches(database) == old, "the runs of two searches were mixed"
    else:
        message = capsys.readouterr().err
        assert status == 2, message
        assert re.search(r"solver's version.*on_change=restart", message), message
        assert contents(database) == before
        assert main(command(name, *more, "on_change=restart")) == 0
        assert searches(database) > old, "it was refused, though the search is the same"
    assert runs(database) >= stored
    return status == 0


@pytest.mark.parametrize("name", ["finished", "budgeted"])
def test_the_same_command_keeps_the_results(name, copy, original, capsys):
    before = trials(name)
    assert continues(name, capsys)
    after = trials(name)
    assert {study: after[study][: len(own)] for study, own in before.items()} == before
    for problem in open_study(original / name).problems:
        then = read_json(original / name / problem / "best.json")
        kept = {key: then[key] for key in ("params", "changes", "flags", "dev", "improved", "evaluation")}
        assert not lost(kept, read_json(Path(name, problem, "best.json")))
    assert open_study(name).tables["evaluation"].equals(open_study(original / name).tables["evaluation"])


def test_more_trials_continue_the_search(copy, capsys):
    before = trials("finished")
    assert continues("finished", capsys, "tuning.trials=16")
    after = trials("finished")
    for problem in PROBLEMS:
        then, now = before[f"{problem}-tuning"], after[f"{problem}-tuning"]
        assert now[: len(then)] == then
        assert len(now) == len(then) + 4
        assert open_study("finished").best(problem) == Params.load(f"finished/{problem}/best.json")


def test_an_unfinished_study_of_the_builtin_instances_goes_on_to_the_end(copy, capsys):
    before = trials("unfinished")
    assert continues("unfinished", capsys, "stage=tuning")
    assert {study: own for study, own in trials("unfinished").items() if study in before} == before
    assert open_study("unfinished").tables["summary"]["verdict"].item() != "unfinished"

    written = {str(file.relative_to("unfinished")) for file in Path("unfinished").rglob("*")}
    files = ("best.json", "export/rank1.json", "export/flags.txt", "importance.csv", "evaluation.csv", "cases.csv")
    assert written >= {"report.html", "tables/summary.csv", *(f"jssp/{file}" for file in files)}
    assert set(read_json("unfinished/jssp/best.json")) >= set(read_json("finished/jssp/best.json"))
    for file in ("importance.csv", "evaluation.csv", "cases.csv"):
        assert set(pd.read_csv(f"unfinished/jssp/{file}")) >= set(pd.read_csv(f"finished/jssp/{file}"))


def test_a_study_of_another_search_is_refused_until_it_is_restarted(copy, capsys):
    database = "finished/study.db"
    (version,) = searches(database)
    query(database, "UPDATE fds_runs SET solver = 'another'")
    query(database, "UPDATE fds_documents SET body = replace(body, ?, ?)", json.dumps(version), '"another"')
    assert not continues("finished", capsys, "stage=calibrate", "problem=jssp")


def test_an_experiment_resumes_and_writes_the_same_files(copy, original):
    database, folder = "experiment/experiments.db", Path("experiment/jssp/presets")
    stored, old = runs(database), searches(database)
    for file in folder.iterdir():
        file.unlink()
    assert main(command("experiment")) == 0
    assert runs(database) >= stored
    assert (folder / "report.html").exists()
    assert set(read_json(folder / "about.json")) >= set(read_json(original / folder / "about.json"))
    for name in ("summary.csv", "tests.csv", "runs.csv"):
        assert set(pd.read_csv(folder / name)) >= set(pd.read_csv(original / folder / name))
    assert searches(database) == old
    then = pd.read_csv(original / folder / "runs.csv")  # CPU times never repeat, so equal ones are the stored ones
    assert pd.read_csv(folder / "runs.csv")[then.columns].equals(then)


def test_continuing_upgrades_the_database_and_keeps_the_builtin_studys_baseline(copy):
    database = "unfinished/study.db"
    keys = [key for key in command("unfinished") if not key.startswith("baseline=")]
    assert query(database, "SELECT version FROM fds_format") == [(1,)]
    stored = query(database, "SELECT COUNT(*) FROM fds_runs")
    assert main(keys) == 0
    assert query(database, "SELECT version FROM fds_format") == [(2,)]
    assert query(database, "SELECT COUNT(*) FROM fds_runs WHERE lower_bound IS NULL AND details IS NULL") == stored
    assert open_study("unfinished").tables["summary"]["baseline"].item() == "extended"
