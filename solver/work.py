"""The deterministic measure of effort. One unit of work is about a nanosecond of CPU time."""

from enum import IntEnum

import numpy as np

from solver.native.jit import inline
from solver.native.records import Int64s, Record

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
    NOT_LAST_STEP = 14
    EDGE_FINDING_STEP = 15
    TREE_STEP = 16
    ROUND = 17
    RAISED_TASK = 18
    RELATION_VECTOR = 19
    PROFILE_VECTOR = 20
    FIT_VECTOR = 21
    SORTED_TASK = 22
    ENERGY_BLOCK = 23
    ENERGY_VECTOR = 24
    ENERGY_PUSH = 25
    GATHERED_EDGE = 26
    WINDOW_STEP = 27


# Nanoseconds for one of each. `python -m benchmarks.prices` fits them.
PRICES = {
    Activity.BRANCH: 44.2,
    Activity.FAIL: 20.4,
    Activity.STATE_VECTOR: 0.9,
    Activity.RANKED_TASK: 23.9,
    Activity.SCORED_CHOICE: 5.5,
    Activity.SCANNED_CHOICE: 6.7,
    Activity.NOISY_CHOICE: 33.7,
    Activity.WATCH: 10.6,
    Activity.SCALAR_STEP: 1.7,
    Activity.PUSH: 18.7,
    Activity.PUSHED_EDGE: 3.7,
    Activity.MACHINE: 7.3,
    Activity.MACHINE_TASK: 1.2,
    Activity.MACHINE_STEP: 5.7,
    Activity.NOT_LAST_STEP: 1.5,
    Activity.EDGE_FINDING_STEP: 3.1,
    Activity.TREE_STEP: 25.0,
    Activity.ROUND: 62.1,
    Activity.RAISED_TASK: 26.0,
    Activity.RELATION_VECTOR: 2.3,
    Activity.PROFILE_VECTOR: 2.8,
    Activity.FIT_VECTOR: 2.5,
    Activity.SORTED_TASK: 5.5,
    Activity.ENERGY_BLOCK: 7.8,
    Activity.ENERGY_VECTOR: 3.5,
    Activity.ENERGY_PUSH: 4.6,
    Activity.GATHERED_EDGE: 0.6,
    Activity.WINDOW_STEP: 4.8,
}
_TICKS = np.array([round(PRICES[activity] * TICKS_PER_UNIT) for activity in Activity])


class Meter(Record):
    ticks: int = 0
    amounts: Int64s  # [activity]


def build_meter() -> Meter:
    return Meter(amounts=np.zeros(len(Activity), np.int64))


@inline
def charge(meter: Meter, activity: Activity, amount: int) -> None:
    meter.amounts[activity] += amount
    meter.ticks += amount * _TICKS[activity.value]
