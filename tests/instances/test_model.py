import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from instances import InputError, Instance, load
from tests.instances.samples import JOB_SHOP, JOBS, PROJECT, RCPSP


def project(**changes):
    return Instance.rcpsp(**PROJECT | changes)


def test_a_ragged_reentrant_job_shop_becomes_flat_arrays():
    instance = Instance.jobshop([[(0, 3), (2, 0), (0, 4)], [(1, 5)]], name="shop")
    assert (instance.name, instance.problem, instance.tasks, instance.resources) == ("shop", "jssp", 4, 3)
    assert instance.total_duration == 12
    assert instance.precedences.tolist() == [[0, 1], [1, 2]]
    assert instance.usage.tolist() == [[0, 0, 1], [1, 2, 1], [2, 0, 1], [3, 1, 1]]
    assert (instance.jobs.tolist(), instance.capacities.tolist()) == ([0, 0, 0, 1], [1, 1, 1])


def test_a_project_keeps_positive_demands_and_distinct_precedences_in_any_direction():
    instance = Instance.rcpsp(
        durations=[1, 2, 3], demands=[[0, 9], [0, 0], [1, 2]], capacities=[1, 2], successors=[[], [0, 0], {1, 0}]
    )
    assert instance.usage.tolist() == [[0, 1, 9], [2, 0, 1], [2, 1, 2]]
    assert instance.precedences.tolist() == [[1, 0], [2, 0], [2, 1]]
    assert (instance.order.tolist(), instance.jobs) == ([2, 1, 0], None)


def test_a_project_needs_no_resources():
    instance = Instance.rcpsp(durations=[1, 2], demands=[[], []], capacities=[], successors=[[1], []])
    assert (instance.resources, instance.usage.shape) == (0, (0, 3))


def test_arrays_and_tables_give_the_same_instance_as_lists():
    assert Instance.jobshop(np.array(JOBS, dtype=np.uint8)) == JOB_SHOP
    assert (
        project(durations=pd.Series(PROJECT["durations"], dtype=float), demands=pd.DataFrame(PROJECT["demands"]))
        == RCPSP
    )


def test_an_instance_owns_its_arrays_and_stays_locked_through_a_pickle():
    durations = np.array(PROJECT["durations"])
    instance = project(durations=durations)
    durations[1] = 99
    for copy in (instance, pickle.loads(pickle.dumps(instance, protocol=4))):
        assert copy == RCPSP
        for array in (copy.durations, copy.precedences, copy.capacities, copy.usage, copy.order):
            assert array.dtype == np.int64
            assert not array.flags.writeable


def test_the_fingerprint_follows_the_content_and_not_the_name():
    changed = [
        project(durations=[0, 3, 14, 2, 6, 0]),
        project(capacities=[5, 15]),
        project(demands=[[0, 0], [0, 2], *PROJECT["demands"][2:]]),
        project(successors=[[1], *PROJECT["successors"][1:]]),
    ]
    assert len({instance.fingerprint for instance in [RCPSP, *changed]}) == 5
    assert project(name="other").fingerprint == RCPSP.fingerprint


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"successors": [[1], [2], [3], [1], [5], []]}, "cycle: tasks 1 -> 2 -> 3 -> 1"),
        ({"successors": [[], [], [2], [], [], []]}, "cycle: tasks 2 -> 2"),
        ({"successors": [[6], [], [], [], [], []]}, "task 0 has successor 6, but the tasks are 0 to 5"),
        ({"successors": [[-1], [], [], [], [], []]}, "task 0 has successor -1"),
        ({"successors": [[1]]}, "successors must have a row for each of the 6 tasks, not 1"),
        ({"successors": [1, 2, 3, 4, 5, 5]}, r"successors\[0\] must be a list"),
        ({"durations": [0, -3, 1, 1, 1, 0]}, "duration of task 1 is -3"),
        ({"durations": [0, 2.5, 1, 1, 1, 0]}, "whole numbers, not 2.5"),
        ({"durations": [0, float("nan"), 1, 1, 1, 0]}, "whole numbers, not nan"),
        ({"durations": [0, "3", 1, 1, 1, 0]}, "whole numbers, not '3'"),
        ({"durations": [0, True, 1, 1, 1, 0]}, "whole numbers, not True"),
        ({"durations": [0, 2**64 + 1, 1, 1, 1, 0]}, "more than 18 digits"),
        ({"durations": [2**62] * 6}, "above the limit"),
        ({"durations": [10**12, 1, 0, 0, 0, 0]}, "total duration is 1,000,000,000,001, above the limit"),
        ({"capacities": [4, 10**6 + 1]}, "capacity of resource 1 is 1,000,001, above the limit"),
        ({"capacities": [4]}, r"demands\[0\] must hold 1 numbers, not 2"),
        ({"capacities": {4, 15}}, "no order"),
        ({"capacities": 4}, "capacities must be a list"),
        ({"demands": [[0, -1]] * 6}, "demand of task 0 for resource 1 is -1"),
    ],
)
def test_a_bad_project_is_refused_with_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        project(**changes)


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([], "at least one task"),
        ([[(0, 1)], []], r"jobs\[1\] has no tasks"),
        ([[(0, 1, 2)]], r"jobs\[0\]\[0\] must hold 2 numbers"),
        ([[0, 1]], r"jobs\[0\]\[0\] must be a list"),
        ([[(0, 1), (-1, 1)]], "task 1 needs machine -1"),
        ([[(10**15, 1)]], "number of machines .* above the limit"),
        ([[(0, 1)] * 1_000_001], "number of tasks is 1,000,001, above the limit"),
    ],
)
def test_a_bad_job_shop_is_refused_with_its_cause(jobs, message):
    with pytest.raises(InputError, match=message):
        Instance.jobshop(jobs)


SHOP = Instance.jobshop([[(0, 3), (1, 2)], [(1, 4)]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"durations": SHOP.durations * 1.5}, "durations must hold whole numbers, not 4.5"),
        ({"releases": np.array([0, 0.5, 0])}, "releases must hold whole numbers"),
        ({"capacities": np.array([2**64 - 1, 1], np.uint64)}, "capacities holds a number of more than 18 digits"),
        ({"durations": SHOP.durations[:2]}, "usage names task 2, but the tasks are 0 to 1"),
        ({"usage": [[-1, 0, 1]]}, "usage names task -1"),
        ({"usage": [[1, 0, 1], [0, 0, 1], [1, 0, 1]]}, "task 1 for resource 0 twice"),
        ({"usage": SHOP.usage[:, :2]}, r"usage\[0\] must hold 3 numbers"),
        ({"problem": "flow"}, "problem must be one of jssp, rcpsp"),
    ],
)
def test_a_changed_copy_is_checked_like_a_new_instance(changes, message):
    with pytest.raises(InputError, match=message):
        replace(SHOP, **changes)


def test_a_changed_copy_that_is_still_a_job_shop_stays_one():
    copy = replace(SHOP, durations=SHOP.durations * 2.0, usage=[[2, 1, 1], [1, 1, 1], [1, 0, 0], [0, 0, 1]])
    assert copy == Instance.jobshop([[(0, 6), (1, 4)], [(1, 8)]]) and not copy.notes


@pytest.mark.parametrize(
    "changes",
    [
        {"capacities": [1, 2]},
        {"precedences": []},
        {"precedences": [[0, 1], [2, 0]]},
        {"usage": [[0, 0, 0], [1, 1, 1], [2, 1, 1]]},
        {"usage": [[0, 0, 2], [1, 1, 1], [2, 1, 1]]},
        {"usage": [*SHOP.usage, [0, 1, 1]]},
        {"jobs": None},
    ],
)
def test_a_job_shop_that_is_changed_past_its_rules_becomes_a_project(changes):
    copy = replace(SHOP, **changes)
    assert (copy.problem, copy.jobs) == ("rcpsp", None) and "treated as a project" in copy.notes[0]


@pytest.mark.parametrize("changes", [{"capacities": [2, 1, 1]}, {"problem": "rcpsp"}])
def test_a_job_shop_that_becomes_a_project_keeps_its_names(changes):
    shop = load(Path(__file__).parent / "user_files/plant_table_a.csv")
    copy = replace(shop, **changes)
    assert copy.jobs is None and copy.task_name(3) == "task Shaft 10"


def test_loading_a_catalogue_instance_imports_nothing_heavy():
    heavy = {"numba", "pandas", "requests", "rich", "solver", "tuner"}
    code = f"import sys, instances; instances.best_known(instances.load('ta01')); print(*{heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
