"""What a user sees of a general instance and its schedule."""

import json
import re
from dataclasses import replace

import pytest

from instances import Instance, Link
from instances.labels import Labels
from solver import InvalidScheduleError, Result, write_gantt, write_schedule
from solver.cli import command
from solver.gantt_bars import COLOURS
from tests.solver.charts import bars
from tests.solver.processes import ROOT

SHOP = Instance.flexible(
    [[[(0, 3), (1, 5)], [(1, 2)]], [[(0, 4), (1, 1)]]], families=[0, 0, 1], setups={1: [[0, 9], [2, 0]]}
)
SHOP_PLAN = {"starts": [0, 3, 0], "modes": [0, 0, 1]}
PROJECT = Instance.general(
    modes=[[(4, {0: 1, 1: 1, 2: 2}), (2, {0: 1, 2: 3, 3: 9})], [(6, {2: 1, 3: 5})]],
    capacities=[1, 1, 4, 8],
    consumables=[3],
    links=[Link(0, 1, "SS", 1, 7)],
)
PROJECT_PLAN = {"starts": [0, 2], "modes": [0, 0]}


def written(write, instance, plan, path):
    write(instance, plan["starts"], path, modes=plan.get("modes"))
    return path.read_text(encoding="utf-8")


def test_the_table_names_the_chosen_machine_and_the_setup_before_each_task(tmp_path):
    named = replace(SHOP, labels=Labels(("cut", "drill", "cut"), ("A", "B"), ("Saw", "Mill"), decimals=1, unit="h"))
    assert written(write_schedule, named, SHOP_PLAN | {"starts": [0, 0.3, 0]}, tmp_path / "plan.csv").splitlines() == [
        "job,operation,machine,start (h),end (h),duration (h),set-up (h)",
        "A,cut,Saw,0,0.3,0.3,0",
        "A,drill,Mill,0.3,0.5,0.2,0.2",
        "B,cut,Mill,0,0.1,0.1,0",
    ]


def test_the_table_gives_the_mode_where_the_machine_does_not_tell(tmp_path):
    assert written(write_schedule, PROJECT, PROJECT_PLAN, tmp_path / "plan.csv").splitlines() == [
        "task,machine,mode,start,end,duration",
        "0,0 + 1,0,0,4,4",
        "1,,0,2,8,6",
    ]


@pytest.mark.parametrize(("write", "name"), [(write_schedule, "plan.csv"), (write_gantt, "plan.html")])
def test_nothing_is_written_without_the_modes(tmp_path, write, name):
    with pytest.raises(InvalidScheduleError, match="needs its `modes`"):
        write(SHOP, SHOP_PLAN["starts"], tmp_path / name)
    assert not (tmp_path / name).exists()


def test_the_chart_draws_the_chosen_machine_and_the_setup(tmp_path):
    drawn = bars(written(write_gantt, SHOP, SHOP_PLAN, tmp_path / "plan.html"))
    setup, moved = drawn["Set-up of 2"], drawn["Task 2 of job 1: 0 to 1"]
    assert (setup["x"], setup["width"]) == ("20.00000%", "40.00000%")
    assert setup["y"] == moved["y"] == drawn["Task 1 of job 0: 3 to 5"]["y"] != drawn["Task 0 of job 0: 0 to 3"]["y"]


def test_the_chart_of_a_mixed_instance_has_machines_other_tasks_and_resources(tmp_path):
    page = written(write_gantt, PROJECT, PROJECT_PLAN, tmp_path / "plan.html")
    assert (page.count("Task 0: 0 to 4\nin mode 0\n2 of resource 2<"), page.count("Task 1: 2 to 8")) == (2, 1)
    assert bars(page)["Task 1: 2 to 8"]["fill"] == COLOURS[1]  # by its number, as on the machines
    assert all(text in page for text in ("Machine 1", "On no machine", "44% used", "Resource 3 is consumed: 5 of 8."))


def test_the_jobs_of_an_open_shop_are_not_shown_as_machines(tmp_path):
    shop, plan = Instance.openshop([[2, 3], [4, 1]]), {"starts": [4, 0, 0, 4]}
    page = written(write_gantt, shop, plan, tmp_path / "plan.html")
    assert (len(bars(page)), "Machine 1" in page, "Machine 2" in page, "Resource" in page) == (4, True, False, False)
    assert written(write_schedule, shop, plan, tmp_path / "plan.csv").splitlines()[3] == "1,0,0,0,4,4"


@pytest.fixture
def output(monkeypatch, capsys):
    def output(instance, plan, *arguments):
        counts = dict.fromkeys(("branches", "fails", "restarts", "work", "seconds"), 0)
        result = Result(status="feasible", makespan=5, lower_bound=4, **plan, **counts)
        monkeypatch.setattr(command, "load_with", lambda *_: instance)
        monkeypatch.setattr(command, "solve", lambda *_, **__: result)
        assert command.run_command(["shop", *map(str, arguments)]) == 0
        return " ".join(capsys.readouterr().out.split())

    return output


def test_the_command_shows_the_modes_in_every_output(output, tmp_path):
    assert "machine start end duration set-up 0 0 0 0 3 3 0 0 1 1 3 5 2 2 1 0 1 0 1 1 0" in output(SHOP, SHOP_PLAN)
    files = ("--gantt", tmp_path / "plan.html", "--schedule", tmp_path / "plan.csv")
    answer = json.loads(output(SHOP, SHOP_PLAN, "--json", *files))
    assert (answer["modes"], [row["machine"] for row in answer["schedule"]]) == ([0, 0, 1], ["0", "1", "1"])
    assert "1,0,1,0,1,1,0" in files[3].read_text() and "Set-up of 2" in files[1].read_text()


def test_info_says_what_an_instance_has(output):
    shop, project = output(SHOP, SHOP_PLAN, "--info"), output(PROJECT, PROJECT_PLAN, "--info")
    assert "jobs 2 modes 5 ways to run the tasks, 1 to 2 for each machines 2" in shop
    assert "set-ups of up to 9, between 2 families of tasks, on 1 of the machines total duration 6, with" in shop
    assert "resources 1 (4 of resource 2) consumables 1 (8 of resource 3) links 2, with lags of -7 to 1" in project
    counts = {"tasks": 2, "modes": 3, "machines": 2, "consumables": 1, "links": 2, "setups": 0}
    assert json.loads(output(PROJECT, PROJECT_PLAN, "--info", "--json")).items() >= counts.items()


def test_the_manuals_examples_hold():
    page = (ROOT / "docs/models.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall("```python\n(.*?)```", page, re.DOTALL)), names := {})
    assert names["project"].tasks == 3
