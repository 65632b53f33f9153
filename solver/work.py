"""The deterministic measure of effort. One unit of work is about a nanosecond of CPU time."""

from enum import IntEnum

import numpy as np

from solver.native.jit import inline
from solver.native.records import Int64s, Record, zeros

TICKS_PER_UNIT = 16


class Activity(IntEnum):
    BRANCH = 0
    FAIL = 1
    STATE_VECTOR = 2
    RANKED_TASK = 3
    SCORED_CHOICE = 4
    SCANNED_CHOICE = 5
    NOISY_CHOICE = 6
    WATCH = 7
    SCALAR_STEP = 8
    PUSH = 9
    PUSHED_EDGE = 10
    MACHINE = 11
    MACHINE_TASK = 12
    MACHINE_STEP = 13
    EDGE_FINDING_STEP = 14
    TREE_STEP = 15
    ROUND = 16
    RAISED_TASK = 17
    RELATION_VECTOR = 18
    PROFILE_VECTOR = 19
    FIT_VECTOR = 20
    SORTED_TASK = 21
    ENERGY_BLOCK = 22
    ENERGY_VECTOR = 23
    ENERGY_PUSH = 24
    GATHERED_EDGE = 25
    WINDOW_STEP = 26
    MOVED_ITEM = 27
    OPTION_STEP = 28
    OPTION_CHANGE = 29
    LOAD_VECTOR = 30


# Nanoseconds for one of each. `python -m benchmarks.prices` fits them.
PRICES = {
    Activity.BRANCH: 38.2,
    Activity.FAIL: 19.4,
    Activity.STATE_VECTOR: 1.1,
    Activity.RANKED_TASK: 40.2,
    Activity.SCORED_CHOICE: 12.0,
    Activity.SCANNED_CHOICE: 7.2,
    Activity.NOISY_CHOICE: 35.9,
    Activity.WATCH: 11.0,
    Activity.SCALAR_STEP: 1.7,
    Activity.PUSH: 30.1,
    Activity.PUSHED_EDGE: 4.5,
    Activity.MACHINE: 7.8,
    Activity.MACHINE_TASK: 7.4,
    Activity.MACHINE_STEP: 2.7,
    Activity.EDGE_FINDING_STEP: 1.7,
    Activity.TREE_STEP: 25.0,
    Activity.ROUND: 60.1,
    Activity.RAISED_TASK: 24.6,
    Activity.RELATION_VECTOR: 1.6,
    Activity.PROFILE_VECTOR: 4.9,
    Activity.FIT_VECTOR: 2.3,
    Activity.SORTED_TASK: 5.9,
    Activity.ENERGY_BLOCK: 8.4,
    Activity.ENERGY_VECTOR: 3.0,
    Activity.ENERGY_PUSH: 4.6,
    Activity.GATHERED_EDGE: 0.8,
    Activity.WINDOW_STEP: 4.8,
    Activity.MOVED_ITEM: 15.4,
    Activity.OPTION_STEP: 14.9,
    Activity.OPTION_CHANGE: 17.1,
    Activity.LOAD_VECTOR: 1.3,
}
_TICKS = np.array([round(PRICES[activity] * TICKS_PER_UNIT) for activity in Activity])


class Meter(Record):
    ticks: int = 0
    amounts: Int64s  # [activity]


def build_meter() -> Meter:
    return Meter(amounts=zeros(len(Activity), np.int64)[: len(Activity)])


@inline
def charge(meter: Meter, activity: Activity, amount: int) -> None:
    meter.amounts[activity] += amount
    meter.ticks += amount * _TICKS[activity.value]
