"""Flexible shops, open shops, multi-mode projects and time lags: their other forms, and their damaged files."""

import re

import pytest

from instances import InputError, Instance, limits, load
from instances.folder import scan
from instances.reading import Reading
from solver.checker import InvalidScheduleError, check_schedule
from tests.instances.samples import FJS, FLEXIBLE, MATRIX, MMLIB, MULTI_MODE, OPEN_SHOP, SCH, TIME_LAGS, parsed


@pytest.mark.parametrize(
    ("text", "format", "expected"),
    [
        (FJS.replace(" 1.33", ""), None, FLEXIBLE),
        (FJS.replace("1.33", "2"), None, FLEXIBLE),
        (FJS.replace("1.33", "1,33"), None, FLEXIBLE),
        ("3 3\n2 1 0 14 2 1 5 2 16\n1 2 0 7 2 8\n3 1 2 9 1 1 3 1 0 6\n", None, FLEXIBLE),
        ("3 3 1\n2\n1 1 14\n2 2 5 3 16\n1\n2 1 7 3 8\n3\n1 3 9\n1 2 3\n1 1 6\n", None, FLEXIBLE),
        ("2 3\n1 2 1 3 2 3\n1 2 1 2 3 3\n", "flexible", Instance.flexible([[[(0, 3), (1, 3)]], [[(0, 2), (2, 3)]]])),
        ("2 3\n1 1 2 3\n1 1 3 4\n", "jobshop", Instance.jobshop([[(0, 1), (1, 3)], [(0, 1), (2, 4)]])),
        (MATRIX, "openshop", OPEN_SHOP),
        (MATRIX, "Open shop", OPEN_SHOP),
        ("2 3\n34 15\n2 89\n54 70\n", "openshop", OPEN_SHOP),
        ("M1,M2,M3\n34,2,54\n15,89,70\n", "openshop", OPEN_SHOP),
        ("2 3\n54 34 2\n89 15 70\n2 0 1\n1 0 2\n", "openshop", OPEN_SHOP),
        ("n_jobs = 2;\nn_machines = 3;\njob_task_duration = [| 34, 2, 54 | 15, 89, 70 |];\n", "openshop", OPEN_SHOP),
        (MMLIB.replace("\n 2 5 1 4", "\n2 2 5 1 4"), None, MULTI_MODE),
        (SCH.replace("0 1 2 1 2", "0.0 1.0 2.0 1.0 2.0"), None, TIME_LAGS),
        (SCH.replace("[-15] [3]", "[ -15 ][3]"), None, TIME_LAGS),
    ],
)
def test_other_forms_give_the_same_instance(text, format, expected):
    assert parsed(text, format)[0].fingerprint == expected.fingerprint


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        (FJS.replace("3 8\n", "3\n"), None, "line 3: expected 2 `machine duration` pairs for operation 1"),
        (FJS.replace("3 8\n", "3 8 1\n"), None, "line 3: expected this job to end after its 1 operations"),
        (FJS.replace(" 1 1 6", ""), None, "line 4: expected 3 operations in this job, but they end after 2"),
        (FJS.replace("3 8", "3 8.5"), None, "line 3: expected a whole number"),
        (FJS.replace("3 8", "3 -8"), None, "line 3: expected no negative number"),
        (FJS.replace("3 8", "4 8"), None, "line 3: expected a machine from 1 to 3, found 4"),
        (FJS.replace("1 7", "0 7"), None, "line 2: expected a machine from 0 to 2, as machine 0 appears"),
        (FJS.replace("1 2 1 7 3 8", "1 0"), None, "line 3: expected at least one machine"),
        (FJS.replace("3 3 1.33", "4 3"), None, "line 4: expected 4 jobs"),
        ("1 3\n1 3 3\n1 3 2 3 4\n", "flexible", "line 2: expected 3 `machine duration` pairs"),
        (FJS + "0 5 2\n", None, "line 5: expected no more than the 3 jobs"),
        ("2 3\n1 1 2 3\n1 1 3 2\n", None, "--format flexible if it is a flexible job shop, or --format jobshop"),
        (MATRIX, None, "Give --format openshop if it is an open shop (format="),
        (MATRIX, "flowshop", "format must be one of jobshop, flexible, openshop"),
        (MATRIX.replace(" 70", ""), "openshop", "line 3: expected 3 numbers"),
        (MATRIX.replace("2 3", "3 3"), "openshop", "line 3: expected 3 jobs"),
        (MATRIX + "4 5 6\n7 8 9\n", "openshop", "line 4: expected no more than 2 jobs"),
        ("34,n/a,54\n15,89,70\n5,6,7\n", "openshop", "line 1: expected a whole number, found 'n/a'"),
        ("34,2,54\n15,NaN,70\n5,6,7\n", "openshop", "line 2: expected a whole number, found 'NaN'"),
        ("1,34,2\n2,15,89\n", "openshop", "the first column may be a numbering"),
        ("0,1,2\n34,2,54\n15,89,70\n", "openshop", "the first row may be a numbering"),
        ("2000 2000\n1 2\n", "openshop", "the number of tasks is 4,000,000, above the limit"),
        (MMLIB.replace(" 2 4 0 2\n", ""), None, "expected mode 2 of job 3"),
        (MMLIB.replace(" 2 5 1 4\n", " 2 5 1\n"), None, "expected mode 2 of job 2"),
        (MMLIB.replace("3 3 1 4", "3 2 1 4"), None, "expected a job number, mode 1"),
        (MMLIB.replace("4 1 0\n", "4 2 0\n"), None, "expected a row for mode 2 of job 4"),
        (MMLIB.replace("R1 N1", "N1 R1"), None, "expected the 1 renewable resources (R) first"),
        (MMLIB.replace(" 4 10\n", " 4\n"), None, "expected 2 capacities, found 1"),
        (MMLIB.replace("PREC", "PROJECT INFORMATION:\n1 0 17 9 17\nPREC"), None, "the third is the release date"),
        (SCH.replace(" [3]", ""), None, "line 4: expected activity 2, 1 mode, a count"),
        (SCH.replace("1 1 1 2 [2]\n", ""), None, "line 3: expected activity 1, 1 mode"),
        (SCH.replace("2 [2]", "4 [2]"), None, "line 3: expected a successor of activity 1 from 0 to 3, found 4"),
        (SCH.replace("[2]", "[2.5]"), None, "line 3: expected a whole number"),
        (SCH.replace("1 1 4 2", "1 1 4"), None, "line 7: expected activity 1, mode 1, a duration and 1 demands"),
        (SCH.replace("3 1 0 0", "3 1 2 0"), None, "line 9: expected a duration of 0 for the source and the sink"),
        (SCH.removesuffix("11\n"), None, "line 9: expected 1 capacities"),
        (SCH.removesuffix("1\n"), None, "line 10: expected a line end"),
        (SCH.removeprefix("2 1 0 0\n"), None, "line 1: expected a header"),
        (SCH.replace("2 1 0 0", "2 0 0 1"), None, "doubly constrained"),
        (SCH.replace("2 1 0 0", "2000000 1 0 0"), None, "above the limit"),
    ],
)
def test_a_damaged_or_ambiguous_file_is_refused(text, format, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parsed(text, format)


def test_too_many_modes_are_refused_at_the_line_that_passes_the_limit():
    job = "1000" + " 1 1 5" * 1000 + "\n"
    with pytest.raises(InputError, match=rf"line 1001: the number of modes is above the limit of {limits.MAX_TASKS:,}"):
        parsed("1 2 1\n" + job * 1100)


def test_the_sink_starts_at_the_makespan_though_a_task_has_no_path_to_it():
    (project,) = parsed("2 0 0 0\n0 1 2 1 2 [0] [0]\n1 1 1 2 [1]\n2 1 1 3 [3]\n3 1 0\n0 1 0\n1 1 9\n2 1 3\n3 1 0\n")
    assert check_schedule(project, [0, 0, 1, 9]) == 9
    with pytest.raises(InvalidScheduleError, match="the start of task 3, at 8, must be at least 9 after"):
        check_schedule(project, [0, 0, 1, 8])
    with pytest.raises(InvalidScheduleError, match="task 0 ends at 1, after its deadline of 0"):
        check_schedule(project, [1, 1, 2, 10])


def test_a_format_serves_a_folder_and_is_passed_on_to_commands(tmp_path):
    (tmp_path / "a.txt").write_text(MATRIX)
    (tmp_path / "b.mm").write_text(MMLIB)
    shop, project = scan(tmp_path, Reading.of(format="openshop")).instances
    assert (shop.problem, shop.reading.flags, shop.notes) == ("openshop", ["--format=openshop"], ())
    assert project.problem == "multimode" and "that format is not used" in project.notes[0]
    assert load(tmp_path / "a.txt", format="openshop") == shop
