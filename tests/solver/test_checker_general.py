import re

import pytest

from instances import Instance, Link
from solver.checker import InvalidScheduleError, check_schedule

FLEXIBLE = Instance.flexible([[[(0, 3), (1, 5)], [(1, 2)]], [[(0, 4), (1, 1)]]])


def refused(message):
    return pytest.raises(InvalidScheduleError, match=re.escape(message))


def test_the_mode_decides_the_duration_and_the_machine():
    assert check_schedule(FLEXIBLE, [0, 3, 0], modes=[0, 0, 1]) == 5
    assert check_schedule(FLEXIBLE, [0, 5, 0], modes=[1, 0, 0]) == 7
    with refused("machine 0 runs tasks 0 and 2 together at time 0"):
        check_schedule(FLEXIBLE, [0, 3, 0], modes=[0, 0, 0])
    with refused("task 1 starts at 3, before its predecessor, task 0, ends at 5"):
        check_schedule(FLEXIBLE, [0, 3, 0], modes=[1, 0, 0])


@pytest.mark.parametrize(
    ("modes", "message"),
    [
        (None, "task 0 has 2 modes, so the schedule needs its `modes` too"),
        ([0, 1, 1], "task 1 runs in mode 1, not a whole number from 0 to 0"),
        ([0, 0, -1], "task 2 runs in mode -1"),
        ([0, 0, True], "task 2 runs in mode True"),
        ([0, 0, 0.5], "task 2 runs in mode 0.5"),
        ([0, 0], "2 modes for 3 tasks"),
        (1, "not int"),
    ],
)
def test_bad_modes_are_refused(modes, message):
    with refused(message):
        check_schedule(FLEXIBLE, [0, 3, 0], modes=modes)


@pytest.mark.parametrize(("kind", "earliest"), [("FS", 14), ("SS", 11), ("FF", 12), ("SF", 9)])
def test_a_link_holds_from_its_least_lag_to_its_most(kind, earliest):
    pair = Instance.general(modes=[[(3, {})], [(2, {})]], capacities=[], links=[Link(0, 1, kind, 1, 3)])
    assert [check_schedule(pair, [10, start]) for start in (earliest, earliest + 2)] == [
        max(13, earliest + 2),
        earliest + 4,
    ]
    with refused("must be at least 1 after"):
        check_schedule(pair, [10, earliest - 1])
    with refused("must be at most 3 after"):
        check_schedule(pair, [10, earliest + 3])


def test_a_consumable_is_for_the_whole_schedule_even_in_no_time():
    tasks = [[(1, {0: 3})], [(0, {0: 3}), (4, {0: 2})]]
    project = Instance.general(modes=tasks, capacities=[5], consumables=[0])
    assert check_schedule(project, [0, 0], modes=[0, 1]) == 4
    with refused("there is 5 of consumable 0, but the demand of tasks 0 and 1 is 6"):
        check_schedule(project, [0, 9], modes=[0, 0])


def test_a_setup_binds_only_the_next_task_that_takes_time():
    tasks = [[(1, {0: 1})], [(1, {0: 1}), (0, {0: 1}), (1, {1: 1})], [(1, {0: 1})]]
    shop = Instance.general(modes=tasks, capacities=[1, 1], setups={0: [[0, 1, 9], [0, 0, 0], [2, 0, 0]]})
    assert check_schedule(shop, [0, 2, 3], modes=[0, 0, 0]) == 4
    assert check_schedule(shop, [3, 1, 0], modes=[0, 1, 0]) == 4
    assert check_schedule(shop, [0, 0, 10], modes=[0, 1, 0]) == 11
    for mode in (1, 2):
        with refused("task 2 starts at 9, but machine 0 needs a set-up of 9 after task 0, which ends at 1"):
            check_schedule(shop, [0, 2, 9], modes=[0, mode, 0])


def test_setups_go_by_family_and_by_machine():
    tasks = [[(1, {0: 1}), (1, {1: 1})]] * 3
    shop = Instance.general(modes=tasks, capacities=[1, 1], families=[1, 1, 0], setups={1: [[0, 0], [4, 2]]})
    assert check_schedule(shop, [0, 1, 2], modes=[0, 0, 0]) == 3
    assert check_schedule(shop, [0, 3, 8], modes=[1, 1, 1]) == 9
    for starts in ([0, 2, 8], [0, 3, 7]):
        with refused("machine 1 needs a set-up"):
            check_schedule(shop, starts, modes=[1, 1, 1])


def test_an_open_shop_job_does_one_thing_at_a_time():
    shop = Instance.openshop([[2, 3]])
    assert check_schedule(shop, [3, 0]) == 5
    with refused("at time 2 the demand of tasks 0 and 1 is 2"):
        check_schedule(shop, [2, 0])
