"""The deterministic measure of effort. One unit of work is about a nanosecond of CPU time."""

from enum import IntEnum

import numpy as np

from solver.native.jit import inline
from solver.native.records import Int64s, Record

TICKS_PER_UNIT = 16


class Activity(IntEnum):
    BRANCH = 0
    STATE_VECTOR = 1
    RANKED_TASK = 2
    SCANNED_CHOICE = 3
    NOISY_CHOICE = 4
    WATCH = 5
    PUSH = 6
    MACHINE = 7
    MACHINE_TASK = 8
    MACHINE_STEP = 9
    TREE_STEP = 10
    ROUND = 11
    RELATION_VECTOR = 12
    PROFILE_VECTOR = 13
    ENERGY_TIME = 14
    ENERGY_VECTOR = 15
    SCALAR_STEP = 16


# Nanoseconds for one of each. `python -m benchmarks.prices` fits them.
PRICES = {
    Activity.BRANCH: 100.0,
    Activity.STATE_VECTOR: 1.0,
    Activity.RANKED_TASK: 12.0,
    Activity.SCANNED_CHOICE: 3.0,
    Activity.NOISY_CHOICE: 25.0,
    Activity.WATCH: 5.0,
    Activity.PUSH: 8.0,
    Activity.MACHINE: 30.0,
    Activity.MACHINE_TASK: 2.0,
    Activity.MACHINE_STEP: 1.0,
    Activity.TREE_STEP: 25.0,
    Activity.ROUND: 30.0,
    Activity.RELATION_VECTOR: 1.5,
    Activity.PROFILE_VECTOR: 2.5,
    Activity.ENERGY_TIME: 1.0,
    Activity.ENERGY_VECTOR: 2.0,
    Activity.SCALAR_STEP: 3.0,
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
