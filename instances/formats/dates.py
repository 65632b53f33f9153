"""Dates as people type them. A day and a month that could be swapped are never guessed."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from instances.errors import InputError
from instances.formats.cells import quoted

_IN_FIGURES = re.compile(r"(?<![0-9/.-])([0-9]{1,2})([/.-]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])")
_DATE = re.compile(
    r"[0-9][/.-] ?[0-9]{1,2}[/.-] ?[0-9]|^(19|20)[0-9]{2}[01][0-9][0-3][0-9]$|[0-9]:[0-9]"
    r"|(?i:(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))"
)
_TIME = re.compile(r"(?i)[0-9]:[0-9]|[0-9] ?[ap]m\b")
_START_OF_DAY = re.compile(r"(?i)(?<![0-9:])(0?0:00(:00)?|12:00(:00)? ?am)$")
_MIDNIGHT = re.compile(r"(?<![0-9:])24:00(:00)?$")


class Date(NamedTuple):
    moment: datetime
    has_time: bool


def is_date(cell: str) -> bool:
    """Or a time of day."""
    return bool(_DATE.search(cell))


class Dates:
    """`cells` gives all the file's cells, among which another date may show whether the day comes first."""

    def __init__(self, cells: Callable[[], Iterable[str]]) -> None:
        self._cells = cells
        self.order = ""  # `dmy` or `mdy`, if the user says

    def read(self, cell: str) -> Date:
        text = unicodedata.normalize("NFKC", cell[:60])
        if figures := _IN_FIGURES.search(text):
            first, second, year = int(figures[1]), int(figures[3]), int(figures[4])
            day, month = (first, second) if self._is_day_first(cell, first, second, figures[2]) else (second, first)
            if month > 12:
                raise InputError(f"{quoted(cell)} is no date in the order {self.order or 'dmy or mdy'}")
            text = text.replace(figures[0], f"{year + 2000 * (year < 100)}-{month:02}-{day:02}")
        if (moment := _parsed(_MIDNIGHT.sub("00:00", text))) is None:
            raise InputError(f"expected a whole date with no time zone, as in 2026-03-02 06:00, found {quoted(cell)}")
        if _MIDNIGHT.search(text) and moment.year < datetime.max.year:
            moment += timedelta(1)
        return Date(moment.replace(microsecond=0), bool(_TIME.search(text)))

    @staticmethod
    def are_days(cells: Iterable[str]) -> bool:
        """Programs write a day as its midnight. That is so if no cell has another time."""
        return not any(_TIME.search(_START_OF_DAY.sub("", cell)) for cell in cells)

    def _is_day_first(self, cell: str, first: int, second: int, mark: str) -> bool:
        if self.order:
            return self.order == "dmy"
        if max(first, second) > 12 or first == second:
            return first > 12
        if len(shown := {is_day_first for own, is_day_first in self._orders_shown if own == mark}) != 1:
            raise InputError(
                f"the day and the month of {quoted(cell)} could be swapped: give --dates dmy if the day comes first, "
                "or --dates mdy"
            )
        return shown.pop()

    @cached_property
    def _orders_shown(self) -> set[tuple[str, bool]]:
        """Only by cells that are dates for certain: `1.13.20` may be a code."""
        found = (_IN_FIGURES.search(cell) for cell in set(self._cells()) if len(cell) < 30)
        numbers = ((own[2], int(own[1]), int(own[3])) for own in found if own and (own[2] == "/" or len(own[4]) == 4))
        return {(mark, first > 12) for mark, first, second in numbers if min(first, second) <= 12 < max(first, second)}


def _parsed(text: str) -> datetime | None:
    """The library fills in what is missing, so two different defaults show whether anything is."""
    from dateutil.parser import parse

    try:
        with warnings.catch_warnings(action="error"):  # of an unknown time zone
            one, other = (parse(text, default=own) for own in (datetime(2000, 1, 1), datetime(2004, 3, 3)))
    except (ValueError, ArithmeticError, Warning):
        return None
    is_swapped = (iso := re.search(r"[0-9]{4}[/.-]([0-9]{1,2})[/.-]", text)) and int(iso[1]) != one.month
    return one if one == other and one.tzinfo is None and one.year >= 1900 and not is_swapped else None
