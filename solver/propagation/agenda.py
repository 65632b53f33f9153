"""A first-in, first-out queue that holds each number at most once."""

import numpy as np

from solver.native.jit import inline
from solver.native.records import Fixed, Int32s, Record, zeros


class Agenda(Record):
    wrap: Fixed
    ring: Int32s
    waiting: Int32s  # [number]: 1 while it is in the ring
    front: int = 0
    back: int = 0


def build_agenda(count: int) -> Agenda:
    size = 1 << count.bit_length()
    return Agenda(wrap=size - 1, ring=zeros(size, np.int32), waiting=zeros(count, np.int32))


@inline
def add(agenda: Agenda, number: int) -> None:
    # Written without a branch, which the CPU could not predict.
    agenda.ring[agenda.back & agenda.wrap] = number
    agenda.back += 1 - agenda.waiting[number]
    agenda.waiting[number] = 1


@inline
def take(agenda: Agenda) -> int:
    number = agenda.ring[agenda.front & agenda.wrap]
    agenda.front += 1
    agenda.waiting[number] = 0
    return number


@inline
def waiting_at(agenda: Agenda, place: int) -> int:
    return agenda.ring[(agenda.front + place) & agenda.wrap]


@inline
def take_from(agenda: Agenda, place: int) -> int:
    """Take a number out of turn. The first one gets its place."""
    first, number = waiting_at(agenda, 0), waiting_at(agenda, place)
    agenda.ring[(agenda.front + place) & agenda.wrap] = first
    agenda.ring[agenda.front & agenda.wrap] = number
    return take(agenda)


@inline
def clear(agenda: Agenda) -> None:
    while agenda.front < agenda.back:
        take(agenda)
