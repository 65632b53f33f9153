"""The table of new lower bounds can be trusted and reproduced."""

import csv
import hashlib
import json
import shlex
import shutil
from pathlib import Path

import pytest

from benchmarks.records.attempts import FIRST_WORK, Attempt, Job, execute
from benchmarks.records.open_instances import FAMILIES, Open, open_instances
from benchmarks.records.outlook import Outlook
from benchmarks.records.schedules import Hope, minimise
from benchmarks.records.standing import Standing
from benchmarks.records.table import write_schedule, write_table
from instances import load
from solver import check_schedule
from solver.cli.command import run_command

RESULTS = Path(__file__).parents[2] / "studies/results/records"


@pytest.mark.slow
def test_the_command_in_the_table_writes_the_certificate_that_was_checked(tmp_path, monkeypatch):
    entry = Open("ta01", "jssp", 1190, 1231, "made up")
    monkeypatch.chdir(tmp_path)
    outlook, attempt = Outlook(entry), Attempt("ta01", 1190, FIRST_WORK, {"epsilon": 0.25})
    outlook.note(attempt, execute({}, Job(attempt, entry, "ta01", tmp_path)))
    write_table(tmp_path, [outlook])
    [row] = csv.DictReader(Path("records.csv").read_text().splitlines())
    assert run_command(shlex.split(row["command"])[3:]) == 0
    assert (row["lower"], row["closed"]) == ("1191", "False")
    assert row["certificate_sha256"] == hashlib.sha256(Path("ta01.cert").read_bytes()).hexdigest()


def test_the_shipped_table_is_that_of_the_shipped_journal(tmp_path):
    for journal in RESULTS.glob("*.jsonl"):
        shutil.copy(journal, tmp_path)
    write_table(tmp_path, (standing := Standing(tmp_path)).outlooks.values())
    assert standing.faults() == []
    assert (tmp_path / "records.csv").read_text() == (RESULTS / "records.csv").read_text()


def test_every_open_instance_has_a_family_and_a_gap():
    assert {known.family for known in open_instances().values()} == set(FAMILIES)
    assert all(known.lower < known.upper for known in open_instances().values())


def test_an_instance_climbs_again_once_its_family_has_new_settings():
    outlook = Outlook(Open("ta01", "jssp", 1190, 1231, "made up"), tuned={"epsilon": 0.25})
    outlook.note(Attempt("ta01", None, FIRST_WORK, {}), {"changes": {}, "proofs": [(1150, 10**8)]})
    attempt = outlook.next_attempt()[1]
    assert attempt == Attempt("ta01", None, FIRST_WORK, {"epsilon": 0.25})
    outlook.note(attempt, {"changes": attempt.changes, "proofs": [(1152, 10**8)]})
    assert outlook.next_attempt()[1].bound > 1152


@pytest.mark.slow
def test_a_schedule_below_the_best_known_is_kept_and_only_a_shorter_one_replaces_it(tmp_path):
    name = "flex5x4_a20_v50_1"
    hope = Hope(Outlook(known := Open(name, "flexible", 1, 5000, "made up")))
    attempt = hope.next_attempt()[1]
    hope.note(attempt, record := minimise({}, Job(attempt, known, name, tmp_path)))
    assert hope.next_attempt() is None
    assert write_schedule(tmp_path, known, record)
    assert not write_schedule(tmp_path, known, record | {"makespan": 4000})
    kept = json.loads((tmp_path / f"{name}.json").read_text())
    assert check_schedule(load(name), kept["starts"], modes=kept["modes"]) == kept["makespan"] == hope.outlook.upper


def test_a_schedule_that_meets_a_certified_bound_closes_the_instance_for_both_goals():
    hope = Hope(outlook := Outlook(Open("ta01", "jssp", 1190, 1240, "made up")))
    outlook.note(Attempt("ta01", 1230, FIRST_WORK, {}), {"status": "infeasible", "work": 1})
    hope.note(hope.next_attempt()[1], {"status": "feasible", "makespan": 1232})
    assert (outlook.upper, outlook.is_closed) == (1232, False)
    hope.note(hope.next_attempt()[1], {"status": "feasible", "makespan": 1231})
    assert (outlook.is_closed, outlook.next_attempt(), hope.next_attempt()) == (True, None, None)


@pytest.mark.parametrize("is_certified", [True, False])
def test_a_schedule_below_a_lower_bound_is_a_fault_and_no_record(tmp_path, is_certified):
    standing = Standing(tmp_path)
    outlook, hope = standing.outlooks["ta41"], standing.prospects["schedules"]["ta41"]
    if is_certified:
        outlook.note(Attempt("ta41", outlook.target + 5, FIRST_WORK, {}), {"status": "infeasible", "work": 1})
    hope.note(hope.next_attempt()[1], {"status": "feasible", "makespan": outlook.target - 1})
    write_table(tmp_path, standing.outlooks.values())
    assert (outlook.is_closed, outlook.next_attempt(), hope.next_attempt()) == (False, None, None)
    assert [fault.partition(":")[0] for fault in standing.faults()] == ["ta41"]
    assert "ta41" not in (tmp_path / "records.csv").read_text()
