"""A Gantt chart's axis of time, and its marks. Each zoom level keeps the marks of the levels before it."""

import math
from bisect import bisect, insort
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from instances import Instance
from instances.clock import Clock
from instances.labels import Labels
from instances.week import DAY, WEEK

DIGIT_WIDTH = 7  # pixels
_STEPS = (60, 300, 900, 3600, 3 * 3600, 6 * 3600, DAY // 2, DAY)  # seconds; each divides the next
_DATE_LETTERS = 11
_CLOSED_SECONDS = 3600  # the most width that a night or a weekend gets


class Mark(NamedTuple):
    time: float
    text: str
    level: int


class Timeline:
    """Where each time is drawn. In a dated plan, the times when every resource rests are drawn narrow."""

    def __init__(self, instance: Instance, span: int) -> None:
        self.span, clock = span, instance.labels.clock
        widest = float(_CLOSED_SECONDS / clock.tick) if clock else 0
        self.closed = [(start, end) for start, end in _closed(instance, span) if clock and end - start > widest]
        self._times = np.array([0, *(edge for own in self.closed for edge in own), span], float)
        widths = np.diff(self._times)
        widths[1::2] = widest
        self._places = np.append(0, widths.cumsum())
        self.width = float(self._places[-1])  # in ticks

    def share(self, time: float) -> float:
        """From 0 at the left to 1 at the right."""
        return (
            float(np.interp(time, self._times, self._places)) if self.closed else min(max(time, 0), self.span)
        ) / self.width

    def percent(self, time: float, since: float = 0) -> str:
        return f"{100 * (self.share(time) - self.share(since)):.5f}%"

    def closure(self, time: float) -> tuple[float, float]:
        """The narrow stretch that holds a time, with its ends, or else just that time."""
        place = bisect(self.closed, (time, math.inf)) - 1
        return self.closed[place] if place >= 0 and time <= self.closed[place][1] else (time, time)


def _closed(instance: Instance, span: int) -> list[tuple[int, int]]:
    if instance.breaks is None:
        return []
    edges = instance.breaks[instance.breaks[:, 1] < span, 1:].clip(max=span)
    times, places = np.unique(edges.ravel(), return_inverse=True)
    resting = np.bincount(places, np.tile([1, -1], len(edges)), len(times)).cumsum()
    return [(int(times[own]), int(times[own + 1])) for own in np.flatnonzero(resting == instance.resources)]


def axis_marks(timeline: Timeline, widths: Sequence[int], labels: Labels) -> list[Mark]:
    """`widths` are those of the drawing at each level."""
    return list(_dates(timeline, widths, labels.clock) if labels.clock else _counts(timeline.span, widths, labels))


def _counts(span: int, widths: Sequence[int], labels: Labels) -> Iterator[Mark]:
    """At steps of 1, 5, 10, 50 and so on."""
    first_level: dict[int, int] = {}
    for level, width in reversed(list(enumerate(widths))):
        least_step = max(1, span * DIGIT_WIDTH * (len(f"{span:,}") + 2 + bool(labels.decimals)) / width)
        power = 10 ** math.ceil(math.log10(least_step))
        step = power // 2 if power // 2 >= least_step else power
        first_level |= dict.fromkeys(range(0, int(span - least_step) + 1, step), level)  # the last label has room
    return (Mark(time, labels.text(time, ","), level) for time, level in first_level.items())


def _dates(timeline: Timeline, widths: Sequence[int], clock: Clock) -> Iterator[Mark]:
    """At whole weeks, days and hours, or else when work next starts. Some fall together, so each needs its own room."""
    tick = float(clock.tick)
    first, last = clock.real(0), clock.real(math.ceil(timeline.span * tick), is_end=True)
    taken = [1.0]
    for level, width in enumerate(widths):
        room = DIGIT_WIDTH * _DATE_LETTERS / width
        least = max(room * timeline.width, 1) * tick
        steps = [step for step in (*_STEPS, *(WEEK * 4**power for power in range(10))) if step >= least]
        days = [step for step in reversed(steps) if step >= DAY]
        times = (time for step in (*days, *steps[:1]) for time in range(-(-first // step) * step, last, step))
        for time in chain([first], times):
            closed, opened = timeline.closure(clock.count(time) / tick)
            place = bisect(taken, share := timeline.share(opened))
            if all(abs(share - other) >= room for other in taken[max(place - 1, 0) : place + 1]):
                insort(taken, share)
                yield Mark(opened, _date_text(clock, round(closed * tick), round(opened * tick)), level)


def _date_text(clock: Clock, closed: int, opened: int) -> str:
    moment = clock.at(time := clock.real(opened))
    is_new_day = not closed or clock.real(closed - 1) // DAY != time // DAY
    return f"{moment:%a} {moment.day} {moment:%b}" if is_new_day else f"{moment:%a %H:%M}"
