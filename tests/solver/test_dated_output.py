"""What a planner sees of a plan with due dates and a calendar. 2026-03-02 is a Monday."""

import json
import re
from datetime import date, datetime

import openpyxl
import pytest

from instances import load
from solver import write_gantt, write_schedule
from solver.cli.command import run_command
from tests.solver.charts import bars
from tests.solver.processes import ROOT, python

PLANT = ROOT / "examples/plant.xlsx"
SHOP = """Job,Machine,Hours,Setup,Operator,Release,Due date
A,Saw,9,1,Ann,,2026-03-02
A,Mill,2,0,,,
B,Mill,1,0,,2026-03-03 09:00,2026-03-09
"""
CALENDAR = {"start": "2026-03-02 08:00", "hours": "Mon-Fri 08:00-16:00"}
FLAGS = [f"--{key}={value}" for key, value in CALENDAR.items()]
STARTS = [0, 26, 25]


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop.csv").write_text(SHOP)
    return tmp_path / "shop.csv"


@pytest.fixture
def output(capsys):
    def output(*arguments):
        assert run_command(list(map(str, arguments))) == 0
        return " ".join(capsys.readouterr().out.split())

    return output


def test_the_schedule_has_dates_and_says_how_late_each_job_is(shop, tmp_path):
    for name in ("plan.csv", "plan.xlsx"):
        write_schedule(load(shop, calendar=CALENDAR), STARTS, tmp_path / name)
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "job,operation,machine,resources,start,end,duration (h),due,late (h)",
        "A,1,Saw,Ann,2026-03-02 08:00,2026-03-03 10:00,10,,",
        "A,2,Mill,,2026-03-03 10:00,2026-03-03 12:00,2,2026-03-02,12",
        "B,1,Mill,,2026-03-03 09:00,2026-03-03 10:00,1,2026-03-09,0",
    ]
    row = list(openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values)[2]
    assert row[5:] == (datetime(2026, 3, 3, 12), 2, datetime(2026, 3, 2), 12)


def test_the_chart_shows_pauses_set_ups_breaks_and_due_dates(shop, tmp_path):
    write_gantt(load(shop, calendar=CALENDAR), STARTS, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    # Of 28 hours, the night of 16 is drawn as one, which leaves 13.
    pieces = re.findall(r'<rect x="([\d.]+)%" width="([\d.]+)%" y="1"[^>]*><title>Operation 1 of job A', page)
    assert [tuple(round(float(own) * 0.13, 3) for own in piece) for piece in pieces] == [(0, 8), (0, 1), (9, 2)]
    assert page.count('class="break" d="M0.6153846 0V1H0.6923077V0Z"') == 3
    assert "Operation 2 of job A: Tue 2026-03-03 10:00 to Tue 2026-03-03 12:00" in bars(page)
    assert re.search(r'z0" x="69.23077%"><path[^>]*><text[^>]*>Tue 3 Mar<', page)
    assert re.findall(r'class="due[^"]*" x="([\d.]+)%"[^>]*>(.)', page) == [("65.38462", "◆"), ("100.00000", "▸")]
    assert "Due dates: 1 of 2 missed, by 12 h in all" in page and "Late by 12 h" in page


def test_a_plan_for_the_makespan_says_what_is_late_and_names_the_option(shop, output):
    text = output(shop, *FLAGS)
    assert "A Tue 2026-03-03 12:00 Mon 2026-03-02 12 h B" in text and "--minimise total-tardiness" in text
    assert "makespan 28 h, until Tue 2026-03-03 12:00" in text
    text = output(shop, *FLAGS, "--minimise", "total-tardiness")
    assert "no schedule is better total tardiness 12 h lower bound 12 h" in text and "--minimise" not in text
    answer = json.loads(output(shop, *FLAGS, "--json"))
    assert answer["jobs"][0] == {"job": "A", "end": "2026-03-03T12:00:00", "due": "2026-03-02", "late": 12}
    assert answer["start"] == answer["schedule"][0]["start"] == "2026-03-02T08:00:00"


def test_a_project_in_whole_days_shows_first_and_last_days(tmp_path):
    (tmp_path / "tasks.csv").write_text("ID,Days,Predecessors\n1,5,\n2,1,1\n")
    plan = load(tmp_path / "tasks.csv", calendar={"start": date(2026, 3, 2), "hours": "Mon-Fri"})
    write_schedule(plan, [0, 5], tmp_path / "plan.csv")
    write_gantt(plan, [0, 5], tmp_path / "plan.html")
    assert (tmp_path / "plan.csv").read_text().split()[-2:] == [
        "1,2026-03-02,2026-03-06,5",
        "2,2026-03-09,2026-03-09,1",
    ]
    marks = re.findall(r'<text x="3" y="12">(\w+ \d+)', (tmp_path / "plan.html").read_text())
    assert (plan.problem, marks[:6]) == ("rcpsp", ["Mon 2", "Mon 9", "Tue 3", "Wed 4", "Thu 5", "Fri 6"])


def test_info_says_in_words_what_was_understood(output):
    text = output(PLANT, "--info")
    for part in (
        "with a choice of machines, further resources, change-overs, assemblies, time lags, breaks and due dates",
        "Welding #1, Welding #2",
        "(Welder: 2, Fitter: 3)",
        "between 3 families of tasks, on Paint line",
        "working hours Mon-Fri 06:00-14:00 working hours Mon-Thu 06:00-22:00; Fri 06:00-14:00, for Robot, Laser",
        "Paint line 2026-03-05 06:00 to 2026-03-05 09:00; all 2026-03-09",
        "27 of the tasks pause over them, and 7 avoid them",
    ):
        assert part in text
    assert "deadlines" not in text


def test_the_command_plans_the_example_plant_in_a_process_of_its_own():
    done = python("-m", "solver", PLANT, "--minimise=total-tardiness", "--work-limit=2e9", "--json")
    assert done.returncode == 0, done.stderr
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["cost"]) == ("optimal", 1870)
