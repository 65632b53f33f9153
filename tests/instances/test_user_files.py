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
    **{"summary_rows.csv": 21, "outline_level.csv": 9, "plus_resources.csv": 12, "punctuated_resources.csv": 8},
    **{"devanagari_names.csv": 5, "leading_zeros.csv": 5, "shift_jis.csv": 6, "cp1250.csv": 6, "dotted_steps.csv": 10},
    **{"resource_named_customer.csv": 10, "job_named_total.csv": 12, "merged_cells.xlsx": 7, "id_header.csv": 9},
    **{"row_number_links.csv": 7, "percent_units.csv": 8, "python_cells.csv": 8, "parallel_steps.csv": 12},
    **{"spaced_machines.csv": 13, "choice_rows.csv": 9, "three_point.csv": 11},
    **{"foreign_headers.csv": 11, "no_header_tasks.csv": 12},
    **{"depends_a.csv": 20, "lag_a.csv": 17, "second_resource_a.csv": 20, "setup_a.csv": 18},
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
def test_a_constraint_may_be_ignored_on_purpose(file, name):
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


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("trailing_row_a.txt", "looks like a constraint.*--ignore 'line 4'"),
        ("uncomputed_formulas.xlsx", "row 2: the column 'Duration' has formulas that were never computed"),
        ("transport_block.txt", r"line 11: the block 'Transport times' .*\(transport times\)"),
    ],
)
def test_what_has_no_one_meaning_here_is_named(file, cause):
    with pytest.raises(InputError, match=cause):
        load(FOLDER / file)


@pytest.mark.parametrize(
    ("file", "hint", "options", "makespan"),
    [
        (
            "quantity_a.csv",
            "for each piece, give --column piece_time=duration",
            {"columns": {"piece_time": "duration"}},
            27,
        ),
        ("quantity_a.csv", "whole lot, give --column lot_time=duration", {"columns": {"lot_time": "duration"}}, 13),
        ("fractional_demand.csv", "no capacity.*--capacity Welders=N", {"capacities": {"Welders": 2}}, 10),
        ("hidden_rows.xlsx", "leave them out, give --ignore 'hidden rows'", {"ignore": "hidden rows"}, 5),
        ("hidden_rows.xlsx", "include them, give --ignore hiding", {"ignore": "hiding"}, 95),
    ],
)
def test_a_hint_leads_to_the_right_answer(file, hint, options, makespan):
    with pytest.raises(InputError, match=hint):
        load(FOLDER / file)
    assert solve(load(FOLDER / file, **options)).makespan == makespan


@pytest.mark.parametrize("file", ["customer_deadline.csv", "milestone_row.csv", "mixed_deadlines.csv"])
def test_a_deadline_that_cannot_be_met_is_not_dropped(file):
    assert solve(load(FOLDER / file)).status == "infeasible"


def test_names_keep_their_letters():
    assert load(FOLDER / "cp1250.csv").labels.resources == ("Piła", "Żuraw")
    assert load(FOLDER / "shift_jis.csv").labels.resources == ("工1", "M2", "秋1", "M3")


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("foreign_headers.csv", "'Lama (hari)' as the duration, 'Pendahulu' as the predecessors"),
        ("no_header_tasks.csv", "'column 2' as the duration"),
        ("three_point.csv", "the likely estimate"),
        ("milestone_row.csv", "is read as a milestone"),
        ("mixed_deadlines.csv", "holds for the whole job"),
    ],
)
def test_what_is_inferred_is_said(file, note):
    assert note in " ".join(load(FOLDER / file).notes)
