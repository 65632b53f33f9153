"""The table of new lower bounds can be trusted and reproduced."""

import csv
import hashlib
import shlex
from pathlib import Path

import pytest

from benchmarks.journal import Journal
from benchmarks.records.__main__ import recalled
from benchmarks.records.attempts import FIRST_WORK, Attempt, Job, execute
from benchmarks.records.outlook import Outlook
from benchmarks.records.table import write_table
from instances import published
from solver.cli.command import run_command

RESULTS = Path(__file__).parents[2] / "studies/results/records"


@pytest.mark.slow
def test_the_command_in_the_table_writes_the_certificate_that_was_checked(tmp_path, monkeypatch):
    entry = published.entries()["ta01"]._replace(lower=1190)
    monkeypatch.setitem(published.entries(), "ta01", entry)
    monkeypatch.chdir(tmp_path)
    outlook, attempt = Outlook(entry), Attempt("ta01", 1190, FIRST_WORK, {"epsilon": 0.25})
    outlook.note(attempt, execute({}, Job(attempt, "ta01", tmp_path)))
    write_table(tmp_path, [outlook])
    [row] = csv.DictReader(Path("records.csv").read_text().splitlines())
    assert run_command(shlex.split(row["command"])[3:]) == 0
    assert (row["lower"], row["closed"]) == ("1191", "False")
    assert row["certificate_sha256"] == hashlib.sha256(Path("ta01.cert").read_bytes()).hexdigest()


def test_the_shipped_table_is_that_of_the_shipped_journal(tmp_path):
    (tmp_path / "journal").write_bytes((RESULTS / "journal.jsonl").read_bytes())
    write_table(tmp_path, recalled(Journal(tmp_path / "journal")).values())
    assert (tmp_path / "records.csv").read_text() == (RESULTS / "records.csv").read_text()
