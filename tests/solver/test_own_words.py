"""Answers in the names and units of the user's table."""

import csv
import json

import openpyxl
import pytest

from solver.cli.command import run_command

TABLE = 'Order,Work centre,Time (h),Cost\n=1+1,<b>Saw,1.5,3\n=1+1,Lathe,2,3\n"@x;=2",<b>Saw,0.25,3\n'


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text(TABLE)

    def command(*arguments):
        return run_command(["shop.csv", *arguments]), *capsys.readouterr()

    return command


def test_the_json_has_names_units_and_notes(command):
    _, out, err = command("--json")
    answer = json.loads(out)
    assert (answer["makespan"], answer["lower_bound"], answer["starts"][:2], answer["unit"]) == (
        3.5,
        3.5,
        [0, 1.5],
        "h",
    )
    assert answer["schedule"][1] == {
        "job": "=1+1",
        "operation": "2",
        "machine": "Lathe",
        "start": 1.5,
        "end": 3.5,
        "duration": 2,
    }
    assert answer["notes"][0] == "not used: the column 'Cost'" and answer["notes"][0] in err
    assert json.loads(command("--info", "--json")[1])["names"]["machines"] == ["<b>Saw", "Lathe"]
    assert "2 (<b>Saw, Lathe)" in command("--info")[1] and "3.75 h" in command("--info")[1]


def test_a_bound_is_in_the_users_units(command):
    statuses = [json.loads(command("--json", "--bound", bound)[1])["status"] for bound in ("3", "3.499", "3.5", "4")]
    assert statuses == ["infeasible", "infeasible", "feasible", "feasible"]


def test_names_stay_text_in_all_that_is_written(command, tmp_path):
    assert command("--schedule", "plan.csv", "--gantt", "plan.html")[0] == command("--schedule", "plan.xlsx")[0] == 0
    rows = list(csv.reader((tmp_path / "plan.csv").read_text().splitlines()))
    assert rows[:2] == [
        ["job", "operation", "machine", "start (h)", "end (h)", "duration (h)"],
        ["'=1+1", "1", "<b>Saw", "0", "1.5", "1.5"],
    ]
    assert rows[3][0] == "'@x;'=2"
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert [(cell.value, cell.data_type) for cell in (sheet["A2"], sheet["E2"])] == [("=1+1", "s"), (1.5, "n")]
    page = (tmp_path / "plan.html").read_text()
    assert "&lt;b&gt;Saw" in page and "<b>Saw" not in page and "Makespan 3.5 h" in page
