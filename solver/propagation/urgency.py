"""The machines that wait to be filtered, the likeliest to fail first.

That is one whose tasks have moved most, and which has often failed before. The order does not change the fixpoint, but
a failure is found sooner.
"""

import numpy as np

from solver.native.jit import inline
from solver.native.records import Floats, Record, buffer_of, zeros
from solver.propagation.agenda import Agenda, add, build_agenda, take, take_from, waiting_at
from solver.work import Activity, Meter, charge

MOST_COMPARED = 32  # waiting machines
FAIL_SHARE_RATE, LEAST_FAIL_SHARE = 0.001, 0.001


class Urgency(Record):
    meter: Meter
    agenda: Agenda
    moved: Floats  # [machine]: since it last ran, the sum of each rise of an edge times its task's duration
    fail_shares: Floats  # [machine]: a moving average over its runs


def build_urgency(meter: Meter, machines: int) -> Urgency:
    return Urgency(
        meter=meter,
        agenda=build_agenda(machines),
        moved=zeros(machines, np.float64),
        fail_shares=buffer_of(np.full(machines, LEAST_FAIL_SHARE), np.float64),
    )


@inline
def wake(urgency: Urgency, machine: int, moved: float) -> None:
    urgency.moved[machine] += moved
    add(urgency.agenda, machine)


@inline
def is_waiting(urgency: Urgency) -> bool:
    return urgency.agenda.front < urgency.agenda.back


@inline
def take_most_urgent(urgency: Urgency) -> int:
    agenda, best, most = urgency.agenda, 0, 0.0
    compared = min(agenda.back - agenda.front, MOST_COMPARED)
    for place in range(compared):
        machine = waiting_at(agenda, place)
        score = urgency.moved[machine] * urgency.fail_shares[machine]
        best, most = place if score > most else best, max(score, most)
    charge(urgency.meter, Activity.SCALAR_STEP, compared)
    machine = take_from(agenda, best)
    urgency.moved[machine] = 0
    return machine


@inline
def note_outcome(urgency: Urgency, machine: int, feasible: bool) -> None:
    urgency.fail_shares[machine] += FAIL_SHARE_RATE * (LEAST_FAIL_SHARE + (not feasible) - urgency.fail_shares[machine])


@inline
def dismiss_all(urgency: Urgency) -> None:
    while is_waiting(urgency):
        urgency.moved[take(urgency.agenda)] = 0
