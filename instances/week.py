"""Working hours that repeat each week. Times are seconds since a Monday's midnight."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from instances.breaks import joined
from instances.errors import InputError

DAY = 24 * 3600
WEEK = 7 * DAY
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

Span = tuple[int, int]

_DAY_SETS = {"daily": range(7), "everyday": range(7), "weekdays": range(5), "weekends": range(5, 7)}
_TIME = r"[0-9]{1,2}(?:[:.][0-9]{2}(?::[0-9]{2})?)? ?(?:[ap]m)?"
_TO = r" ?(?:[-–—]|\bto\b) ?"
_PART = re.compile(rf"(?:({_TIME}){_TO}({_TIME})|([a-z]+)\.?(?:{_TO}([a-z]+)\.?)?:?)(?:[\s,;&+/]|\band\b)*")


@dataclass(frozen=True)
class Week:
    spans: tuple[Span, ...] = ()  # sorted, apart, and within the week

    @classmethod
    def of(cls, spans: Iterable[Span]) -> "Week":
        """What runs past Sunday goes on into Monday."""
        parts = [(max(start - turn, 0), min(end - turn, WEEK)) for start, end in spans for turn in (0, WEEK)]
        rows = np.array([(start, end) for start, end in parts if start < end], np.int64).reshape(-1, 2)
        return cls(tuple((start, end) for start, end in joined(rows).tolist()))

    def __or__(self, other: "Week") -> "Week":
        return Week.of(self.spans + other.spans)

    def __invert__(self) -> "Week":
        edges = [0, *(edge for span in self.spans for edge in span), WEEK]
        return Week.of(zip(edges[::2], edges[1::2], strict=True))

    def __and__(self, other: "Week") -> "Week":
        return ~(~self | ~other)

    @cached_property
    def length(self) -> int:
        return sum(end - start for start, end in self.spans)

    @cached_property
    def stretches(self) -> list[Span]:
        """The spans, with one that runs from Sunday into Monday in one piece."""
        spans = list(self.spans)
        if len(spans) > 1 and (spans[0][0], spans[-1][1]) == (0, WEEK):
            return [*spans[1:-1], (spans[-1][0], WEEK + spans[0][1])]
        return spans

    @property
    def day_lengths(self) -> list[int]:
        """Of the days that have working hours. A night shift counts for the day on which it starts."""
        return [sum(end - start for start, end in spans) for spans in self._by_day() if spans]

    def worked(self, time: int) -> int:
        """The working time up to then."""
        weeks, rest = divmod(time, WEEK)
        return weeks * self.length + sum(min(end, rest) - start for start, end in self.spans if start < rest)

    def reached(self, worked: int, *, is_end: bool) -> int:
        """The reverse. Across a break, an end lies before it and a start after it."""
        weeks, rest = divmod(worked - is_end, self.length)
        for start, end in self.spans:
            if rest < end - start:
                break
            rest -= end - start
        return weeks * WEEK + start + rest + is_end

    def _by_day(self) -> list[list[Span]]:
        days: list[list[Span]] = [[] for _ in DAY_NAMES]
        for start, end in self.stretches:
            cuts = [start, *(range(start // DAY * DAY + DAY, end, DAY) if end - start > DAY else ()), end]
            for first, last in pairwise(cuts):
                days[first // DAY % 7].append((first % DAY, first % DAY + last - first))
        return [sorted(spans) for spans in days]

    def __str__(self) -> str:
        if self == ALWAYS:
            return "24/7"
        parts = []
        for spans, run in groupby(enumerate(self._by_day()), key=lambda own: own[1]):
            names = [DAY_NAMES[day][:3] for day, _ in run]
            times = ", ".join(f"{_text(start)}-{_text(end)}" for start, end in spans if end - start < DAY or start)
            if spans:
                parts.append(f"{'-'.join(dict.fromkeys([names[0], names[-1]]))} {times}".strip())
        return "; ".join(parts) or "never"


ALWAYS = Week(((0, WEEK),))


def parse_week(text: str) -> Week:
    """Such as `Mon-Fri 06:00-12:00, 12:30-22:00; Sat 6-12`. Days with no times are whole days."""
    plain = " ".join(text.lower().split()).replace("every day", "daily")
    if plain in ("24/7", "24x7", "always"):
        return ALWAYS
    groups: list[tuple[list[int], list[Span]]] = []
    position = 0
    while position < len(plain) or not groups:
        part = _PART.match(plain, position)
        days = _days(part[3], part[4]) if part and part[3] else []
        times = _times(part[1], part[2]) if part and part[1] and groups else None
        if not part or not (days or times):
            raise InputError(
                f"expected days and then times of day, as in 'Mon-Fri 06:00-14:00; Sat 06:00-12:00', got {text[:80]!r}"
            )
        if days and (not groups or groups[-1][1] or ";" in plain[position - 2 : position]):
            groups.append(([], []))
        groups[-1][0].extend(days)
        groups[-1][1].extend([times] if times else [])
        position = part.end()
    return Week.of(
        (day * DAY + start, day * DAY + end) for days, own in groups for day in days for start, end in own or [(0, DAY)]
    )


def time_of_day(text: str) -> int | None:
    if not re.fullmatch(_TIME, text := text.lower().strip()):
        return None
    hours, minutes, seconds = (*map(int, re.findall("[0-9]+", text)), 0, 0)[:3]
    if text.endswith("m"):
        hours = hours % 12 + 12 * text.endswith("pm") if hours <= 12 else 99
    time = 3600 * hours + 60 * minutes + seconds
    return time if max(minutes, seconds) < 60 and time <= DAY else None


def _days(first: str, last: str | None) -> list[int]:
    if not last and first in _DAY_SETS:
        return list(_DAY_SETS[first])
    ends = [
        [day for day, name in enumerate(DAY_NAMES) if name.lower().startswith(own)] for own in (first, last or first)
    ]
    if min(len(first), len(last or first)) < 2 or not all(ends):
        return []
    return [(ends[0][0] + step) % 7 for step in range((ends[1][0] - ends[0][0]) % 7 + 1)]


def _times(first: str, last: str) -> Span | None:
    start, end = time_of_day(first), time_of_day(last)
    if start is None or end is None:
        return None
    # `9-5` is hardly a shift of twenty hours, and `1-5pm` hardly one of sixteen.
    may_be_afternoon = 0 < end < start < 13 * 3600 and not re.search("^0|m", last.strip())
    if may_be_afternoon or ("pm" in last and "m" not in first and start < end - 12 * 3600 and first[0] != "0"):
        raise InputError(f"'{first.strip()}-{last.strip()}' is unclear: use a 24-hour clock, as in 09:00-17:00")
    return start, end if end > start else end + DAY


def _text(time: int) -> str:
    hours, minutes = divmod((time if time == DAY else time % DAY) // 60, 60)
    return f"{hours:02}:{minutes:02}"
