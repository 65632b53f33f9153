import csv
import hashlib
import math
import shlex
from pathlib import Path

import pytest

from benchmarks.journal import Journal
from benchmarks.records.__main__ import recalled, sweep
from benchmarks.records.attempts import FIRST_WORK, Attempt, Job, execute
from benchmarks.records.outlook import PROJECT_GROWTH, Outlook
from benchmarks.records.table import write_table
from instances import InputError, published
from solver.cli.command import run_command
from tuner.execution.pool import InlinePool

RESULTS = Path(__file__).parents[2] / "studies/results/records"


def climbed(name, below, work=10**8):
    """Its climb ended so far below the published bound."""
    outlook = Outlook(published.entries()[name])
    outlook.note(Attempt(name, None, 0, {}), {"changes": {}, "proofs": [(outlook.target - below, work)]})
    return outlook


def run_sweep(outlooks, costs, journal, seconds=600):
    """A bound that has no cost has a schedule."""

    def pretend(_, attempt):
        if attempt.bound is None:
            return {"status": "climbed", "changes": {}, "proofs": [(min(costs[attempt.name]) - 1, 10**8)]}
        if (cost := costs[attempt.name].get(attempt.bound)) is None:
            return {"status": "feasible"}
        status = "infeasible" if abs(cost) <= attempt.work_limit else "unknown"
        return {"status": status, "work": min(abs(cost), attempt.work_limit), "fault": cost < 0 and "refused"}

    return [attempt for attempt, _ in sweep(outlooks, lambda job: job, InlinePool(pretend), journal, seconds)]


def test_the_sweep_goes_on_until_an_instance_is_closed_or_a_proof_is_refused_and_resumes(tmp_path):
    costs = {"j12060_5": {102: 10**9, 103: 10**11}, "j12013_1": {124: 10**8}, "j12013_3": {116: -1}}
    journal = Journal(tmp_path / "journal")
    outlooks = {name: recalled(journal)[name] for name in costs}
    assert run_sweep(outlooks, costs, journal, -1) == []
    made = run_sweep(outlooks, costs, journal)
    assert [attempt.bound for attempt in made[:3]] == [None] * 3
    limits = [attempt.work_limit for attempt in made if attempt.bound == 103]
    assert limits[1:] == [4 * limit for limit in limits[:-1]] and limits[-2] < 10**11 <= limits[-1]
    resumed = {name: recalled(Journal(tmp_path / "journal"))[name] for name in costs}
    assert [(own.target, own.is_closed) for own in resumed.values()] == [(104, True), (125, True), (116, False)]
    assert run_sweep(resumed, costs, journal) == []


def test_the_journal_of_another_benchmark_is_refused():
    journal = Journal(None)
    journal.add(["ta01", 1230], {})
    with pytest.raises(InputError, match="no attempt of this sweep"):
        recalled(journal)


def test_a_nearer_record_comes_first_and_one_that_closes_an_instance_sooner_still():
    closing, near, far = climbed("j12013_5", 1), climbed("j12011_1", 1), climbed("j12011_1", 3)
    assert closing.next_attempt()[0] < near.next_attempt()[0] < far.next_attempt()[0]
    assert far.next_attempt()[1].bound == far.target - 2


def test_a_proof_that_has_far_outrun_its_forecast_waits_behind_one_that_has_not():
    surprising, expected = climbed("j12011_1", 1, 10**6), climbed("j12011_1", 1, 10**10 // PROJECT_GROWTH)
    for outlook in (surprising, expected):
        outlook.note(Attempt("j12011_1", outlook.target, 10**10, {}), {"status": "unknown", "work": 10**10})
    assert surprising.next_attempt()[0] > expected.next_attempt()[0] + math.log(4)


@pytest.mark.parametrize("below", [-2, 0, 1, 3])
def test_an_attempt_that_ran_out_of_work_comes_back_with_more(below):
    outlook = climbed("j12011_1", below)
    first = outlook.next_attempt()[1]
    outlook.note(first, {"status": "unknown", "work": first.work_limit})
    assert outlook.next_attempt()[1] == first._replace(work_limit=4 * first.work_limit)


def test_a_climb_gives_rising_bounds_at_rising_costs(tmp_path):
    record = execute({}, Job(Attempt("ta41", None, 3 * 10**8, {}), "ta41", tmp_path))
    bounds, costs = zip(*record["proofs"], strict=True)
    assert record["changes"] == {} and len(bounds) > 2
    assert [*bounds] == sorted(bounds) and [*costs] == sorted(costs) and costs[-1] <= 3 * 10**8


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
