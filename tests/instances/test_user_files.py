"""Made-up files of the kinds that planners have."""

from pathlib import Path

import pytest

from instances import InputError, load, load_all
from instances.folder import scan
from solver import solve

FOLDER = Path(__file__).with_name("user_files")
MAKESPANS = {
    **dict.fromkeys(["arrival_a.csv", "json_nested_a.json"], 20),
    **dict.fromkeys(["counted_rows_a.txt", "headerless_a.txt", "headers_a.csv", "jobshoplib_a.json"], 13),
    **dict.fromkeys(["named_a.csv", "no_operation_a.csv", "plant_table_a.csv", "printed_table_a.txt"], 13),
    **dict.fromkeys(["workbook_a.xlsx", "workcentre_a.csv", "zero_release_a.csv"], 13),
    "decimal_a.csv": 6.5,
    "project_a.csv": 16,
}
CONSTRAINTS = {
    "depends_a.csv": "depends_on",
    "lag_a.csv": "TimeLag",
    "quantity_a.csv": "quantity",
    "second_resource_a.csv": "operator",
    "setup_a.csv": "Set up time",
    "trailing_row_a.txt": "line 4",
}


@pytest.mark.parametrize(("file", "makespan"), MAKESPANS.items())
def test_it_is_solved(file, makespan):
    instance = load(FOLDER / file)
    assert solve(instance).makespan == makespan


@pytest.mark.parametrize(("file", "name"), CONSTRAINTS.items())
def test_a_constraint_is_refused_until_it_is_ignored_on_purpose(file, name):
    with pytest.raises(InputError, match=f"looks like a constraint.*--ignore '?{name}"):
        load(FOLDER / file)
    instance = load(FOLDER / file, ignore=[name.upper()])
    assert solve(instance).makespan == 13
    assert instance.notes[0].startswith("ignored, as asked") and name in instance.notes[0]


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("flow_dzn_a.dzn", "flow shop matrix"),
        ("multimode_a.data", "multi-mode RCPSP"),
        ("schedule_file_a.csv", "a schedule"),
    ],
)
def test_a_refusal_names_the_true_cause(file, kind):
    with pytest.raises(InputError, match=kind):
        load(FOLDER / file)


def test_two_instances_in_one_table_stay_apart():
    found = load_all(FOLDER / "several_in_table_a.csv")
    assert [(own.name, solve(own).makespan) for own in found] == [("week1", 13), ("week2", 11)]


def test_codes_are_names_and_not_indices():
    instance = load(FOLDER / "workcentre_a.csv")
    assert (instance.resources, instance.labels.resources) == (3, ("2100", "2200", "2300"))


def test_a_schedule_in_a_folder_is_skipped_with_a_note():
    found = scan(FOLDER / "[ns][ac][mh]*.csv")
    assert [own.name for own in found.instances] == ["named_a"]
    assert "looks like a schedule" in found.notes[0]
