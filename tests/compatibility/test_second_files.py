"""The second release's studies, `best.json` files, checkpoints and certificates open whole."""

import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest

from instances import load
from solver import Params, check_schedule, raise_lower_bound, solve, verify_certificate
from tests.compatibility.release import command, contents, lost, query, read_json, runs
from tuner import open_study
from tuner.run import main
from tuner.store.location import storage_url
from tuner.store.store import open_store

pytestmark = pytest.mark.usefixtures("second_copy")

STUDIES = {"hours": "jssp", "projects": "rcpsp", "function": "function"}
PROJECT = "gen30_c15_f100_s20_1"
# Wording and advice, which a release may correct, and the one column that the changelog withdraws.
FREE = {"command", "preset", "flags", "verdict", "meaning", "reason", "tuned_over", "decimals"}
TIMES = {"bound", "makespan", "lower_bound", "feasible"}  # the release gave these in tenths for the table of hours


def week(number):
    return load("orders.csv", number, columns={"instance": "Week"})


def in_own_unit(row, study):
    return {key: own / 10 if study == "hours" and key in TIMES and own else own for key, own in row.items()}


@pytest.mark.parametrize("name", STUDIES)
def test_every_table_row_and_value_is_still_there(name):
    before = contents(f"{name}/study.db")
    assert query(f"{name}/study.db", "SELECT version FROM fds_format") == [(2,)]
    tables = open_study(name).tables
    for key, rows in read_json(f"{name}/tables.json").items():
        now = tables[key].astype(object).where(tables[key].notna(), None).to_dict("records")
        then = [{column: own for column, own in in_own_unit(row, name).items() if column not in FREE} for row in rows]
        assert key in ("notes", "provenance") or not lost(then, now, key)
    assert contents(f"{name}/study.db") == before


@pytest.mark.parametrize(("name", "problem"), STUDIES.items())
def test_a_study_reports_and_exports_its_winner_again(name, problem):
    winner = read_json(f"{name}/{problem}/best.json")
    files = [file for file in Path(name, problem).rglob("*.*") if file.name != "cases.csv"]
    for file in files:
        file.unlink()
    assert main(["stage=export", f"out={name}"]) == main(["stage=report", f"out={name}"]) == 0
    assert all(file.stat().st_size for file in [*files, Path(name, "report.html")])
    assert set(read_json(f"{name}/{problem}/best.json")) >= set(winner)
    kept = {key: winner[key] for key in ("params", "changes", "dev", "improved", "evaluation", "provenance")}
    if name == "function":  # it brings its own instances, and the release wrongly named the built-in ones
        kept["provenance"]["instances"] = None
    assert not lost(kept, read_json(f"{name}/{problem}/export/rank1.json"))


def test_a_confirmed_winner_is_still_the_best():
    assert open_study("function").best() == read_json("function/function/best.json")["params"]


@pytest.mark.parametrize("file", ["hours/jssp/best.json", "projects/rcpsp/best.json"])
def test_best_json_gives_every_value(file):
    assert not lost(read_json(file)["params"], Params.load(file).to_dict())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hours", "projects"])
def test_a_study_of_another_search_is_refused_until_it_is_restarted(name, capsys):
    database, keys = f"{name}/study.db", command(name, "stage=calibrate")
    before, stored = contents(database), runs(database)
    assert main(keys) == 2 and contents(database) == before
    assert re.search(r"solver's version.*on_change=restart", capsys.readouterr().err)
    assert main([*keys, "on_change=restart"]) == 0 and runs(database) >= stored


@pytest.mark.slow
def test_a_migrated_study_shows_all_that_it_did():
    before = open_study("hours").tables
    with open_store(storage_url("hours"), Path("hours")) as store:
        store.upgrade()
    assert query("hours/study.db", "SELECT version FROM fds_format") == [(3,)]
    assert all(table.equals(before[name]) for name, table in open_study("hours").tables.items())


def arrays_in(file):
    with np.load(file) as archive:
        return {name: array.tolist() for name, array in archive.items()} | {
            "header": json.loads(str(archive["header"]))
        }


def test_a_checkpoint_settles_what_it_had_proved():
    result = solve(load("ta01"), 1225, checkpoint="shop.checkpoint")
    assert (result.status, result.lower_bound, result.branches) == ("infeasible", 1226, 0)


def test_a_checkpoint_keeps_its_schedule_ratings_nogoods_and_proofs():
    instance, then, answer = load(PROJECT), arrays_in("project.checkpoint"), read_json("answers.json")["derived.cert"]
    assert {"starts", "choice_ratings", "literals_0"} <= set(then) and then["header"]["derived"]
    result = solve(instance, answer["makespan"], checkpoint="project.checkpoint")
    assert (result.lower_bound, result.starts) == (answer["lower_bound"], answer["starts"])
    assert not lost(then, arrays_in("project.checkpoint"))


@pytest.mark.slow
def test_a_checkpoint_goes_on_to_an_optimum_that_its_old_proofs_help_to_certify():
    result = raise_lower_bound(load(PROJECT), checkpoint="project.checkpoint", certificate="project.cert")
    verdict = verify_certificate(load(PROJECT), "project.cert")
    assert verdict.is_optimal and verdict.makespan == result.makespan == solve(load(PROJECT)).makespan


@pytest.mark.slow
@pytest.mark.parametrize(("file", "version", "bound"), [("shop.cert", 1, 84.7), ("derived.cert", 2, 92)])
def test_a_certificate_proves_what_it_did(file, version, bound):
    instance, answer = week(1) if version == 1 else load(PROJECT), read_json("answers.json")[file]
    with gzip.open(file) as stream:
        assert json.loads(stream.readline())["format_version"] == version
    verdict = verify_certificate(instance, file)
    assert (verdict.is_proved, verdict.bound, verdict.is_optimal) == (True, bound, answer["status"] == "optimal")
    assert verdict.makespan == answer["makespan"] == check_schedule(instance, answer["starts"])
    assert not verify_certificate(instance, file, answer["makespan"])
