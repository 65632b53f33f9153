import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import Instance
from solver.checker import InvalidScheduleError, check_schedule

SHOP = Instance.jobshop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])


def project(durations, demands, capacity, successors=None):
    return Instance.rcpsp(
        durations=durations,
        demands=[[demand] for demand in demands],
        capacities=[capacity],
        successors=successors or [[]] * len(durations),
    )


def test_tasks_may_touch_and_the_bound_is_inclusive():
    assert check_schedule(SHOP, [0, 4, 0, 4], bound=6) == 6
    assert check_schedule(SHOP, np.array([0, 4, 0, 4], dtype=np.int16)) == 6


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ([0, 4, 0, 3], "task 3 starts at 3, before its predecessor, task 2, ends at 4"),
        ([0, 3, 0, 4], "machine 1 runs tasks 1 and 2 together at time 3"),
        ([0, 5, 0, 4], "task 1 ends at 7, after the bound 6"),
        ([0, 4, -1, 4], "task 2 starts at -1"),
        ([0, 4.5, 0, 4], "task 1 starts at 4.5"),
        ([False, 4, 0, 4], "task 0 starts at False"),
        ([0, 2**63 - 1, 0, 4], "task 1 starts at 9223372036854775807"),
        (np.zeros((4, 1), dtype=int), r"task 0 starts at \[0\]"),
        ([0, 4, 0], "3 start times for 4 tasks"),
        (None, "a list of start times"),
    ],
)
def test_a_false_schedule_is_refused_with_its_tasks_named(starts, message):
    with pytest.raises(InvalidScheduleError, match=message):
        check_schedule(SHOP, starts, bound=6)


@pytest.mark.parametrize(
    ("demands", "message"),
    [([9], "of task 0 is 9"), ([3, 3, 3], "of tasks 0, 1 and 2 is 9"), ([1] * 9, "4, 5 and 3 more is 9")],
)
def test_an_overload_names_its_tasks(demands, message):
    with pytest.raises(InvalidScheduleError, match=f"resource 0 has capacity 8, but at time 0 .*{message}"):
        check_schedule(project([1] * len(demands), demands, 8), [0] * len(demands))


def test_a_task_of_duration_zero_uses_nothing_but_passes_precedences_on():
    assert check_schedule(project([0], [2], 1), [0]) == 0
    assert check_schedule(project([4, 0], [1, 2], 1), [0, 2]) == 4
    with pytest.raises(InvalidScheduleError, match="task 2 starts at 1"):
        check_schedule(project([2, 0, 1], [0, 0, 0], 1, [[1], [2], []]), [0, 2, 1])


def test_one_unit_of_overlap_is_found_at_any_horizon():
    instance, late = project([10**11, 10**11], [1, 1], 1), 2**60
    assert check_schedule(instance, [late, late + 10**11]) == late + 2 * 10**11
    with pytest.raises(InvalidScheduleError, match="tasks 0 and 1"):
        check_schedule(instance, [late, late + 10**11 - 1])


SMALL = st.integers(0, 3)
TASK = st.tuples(st.integers(0, 6), SMALL, st.tuples(SMALL, SMALL), st.booleans())


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(TASK, min_size=1, max_size=5), st.tuples(st.integers(1, 5), st.integers(1, 5)))
def test_it_agrees_with_a_check_of_every_moment(tasks, capacities):
    starts, durations, demands, chained = zip(*tasks, strict=True)
    successors = [[task + 1] if chained[task] and task + 1 < len(tasks) else [] for task in range(len(tasks))]
    instance = Instance.rcpsp(durations=durations, demands=demands, capacities=capacities, successors=successors)
    ends = np.add(starts, durations)
    use = np.zeros((10, 2), dtype=int)
    for start, end, demand in zip(starts, ends, demands, strict=True):
        use[start:end] += demand
    in_order = all(ends[task] <= starts[after] for task, row in enumerate(successors) for after in row)
    if in_order and (use <= capacities).all():
        assert check_schedule(instance, starts) == ends.max()
    else:
        with pytest.raises(InvalidScheduleError):
            check_schedule(instance, starts)
