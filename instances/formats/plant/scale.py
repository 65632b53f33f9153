"""A table's times and dates, as exact numbers on one scale: seconds, or the table's own unit if it names none."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal

from instances.clock import Clock
from instances.errors import InputError
from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.dates import Dates, is_date
from instances.formats.headers import unit_of
from instances.formats.unused import option
from instances.limits import MAX_TOTAL_DURATION
from instances.week import ALWAYS, DAY, WEEK, Week

MOST_DECIMALS = 6
ZERO = Decimal(0)
CLOCK_UNITS = {"ms": Decimal("0.001"), "s": Decimal(1), "min": Decimal(60), "h": Decimal(3600)}
UNIT_ORDER = (*CLOCK_UNITS, "days", "weeks", "months")
START_HINT = "give the plan's start and its working hours, as in --start 2026-03-02 --hours 'Mon-Fri 08:00-16:00'"

_NEVER = 2999  # planning systems write such a year for no date
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class Scale:
    """`unit` is that of the durations, and `default` the one that the user gives for numbers that name none."""

    def __init__(self, unit: str, default: str, clock: Clock | None, dates: Dates) -> None:
        self.unit, self.default, self.clock, self.dates = unit, default, clock, dates
        self.sizes = _sizes(unit, clock.counted if clock else None)
        self._units = {unit} - {""}
        self._marks: set[str] = set()
        self._doubts: list[tuple[str, Cell]] = []
        self._bare: Cell | None = None

    def length(self, cell: Cell, *, may_set_unit: bool = False) -> Decimal:
        """`may_set_unit` lets its unit hold for durations that name none, which is no safe guess from a set-up."""
        number = number_in(cell.text)
        if number is None or decimals_of(number.value) > MOST_DECIMALS:
            advice = _advice(cell.text) if number is None else f" with at most {MOST_DECIMALS} decimals"
            found = f", found {quoted(cell.text)}" if cell.text else ""
            raise cell.error(f"expected a number under {cell.title}{advice}{found}")
        if number.value > MAX_TOTAL_DURATION:
            raise cell.error(f"{cell.text} is above the limit of {MAX_TOTAL_DURATION:,}")
        size = self._size(number.unit or unit_of(cell.title) or self.default, cell, may_set_unit) if number.value else 0
        if number.is_doubtful:
            self._doubts.append((number.mark, cell))
        else:
            self._marks.add(number.mark)
        return number.value * size

    def optional_length(self, cell: Cell) -> Decimal | None:
        return None if is_blank(cell.text) else self.length(cell)

    def signed_length(self, cell: Cell) -> Decimal:
        sign, rest = re.fullmatch(r"(?s)([-−+]?)\s*(.*)", cell.text).groups()  # type: ignore[union-attr]
        length = self.length(cell._replace(text=rest) if sign else cell, may_set_unit=True)
        return -length if sign in ("-", "−") else length

    def moment(self, cell: Cell, *, is_end: bool = False, midnight_is_day: bool = False) -> Decimal | None:
        """A count since the plan's start, or a date. As an end, a date with no time of day is the end of that day."""
        if is_blank(cell.text) or (is_end and cell.text.lower() in ("inf", "∞")):
            return None
        if not self.is_dated(cell):
            return self.length(cell, may_set_unit=True)
        if not self.clock:
            raise cell.error(f"{quoted(cell.text)} under {cell.title} is a date: {START_HINT}")
        time = real_time(cell, self.clock, self.dates, is_end=is_end, midnight_is_day=midnight_is_day)
        return None if time is None else Decimal(self.clock.count(time))

    def is_dated(self, cell: Cell) -> bool:
        if not (number := number_in(cell.text)):
            return is_date(cell.text)
        if not self.clock or number.unit or unit_of(cell.title):
            return False
        if abs(number.value - (self.clock.start.date() - _SPREADSHEET_EPOCH).days) < 400:
            raise cell.error(
                f"{quoted(cell.text)} under {cell.title} may be a date that has lost its format: format it as a date, "
                "or name a unit in the header"
            )
        return is_date(cell.text)

    def _size(self, unit: str, cell: Cell, may_set_unit: bool) -> Decimal:
        if not unit:
            self._bare = self._bare or cell
            return self.sizes[self.unit]
        if not self.unit:
            if not may_set_unit:
                raise cell.error(
                    f"{cell.title} is in {unit}, but the durations name no unit: give it, as in --unit {unit}"
                )
            self.unit, self.sizes = unit, {unit: Decimal(1)}
        if unit not in self.sizes:
            raise cell.error(
                f"expected all times in one unit, found {' and '.join(sorted([unit, self.unit]))}, and the length of a "
                "day or a week depends on the working hours: convert them to one unit"
            )
        self._units.add(unit)
        return self.sizes[unit]

    def check(self) -> None:
        """`1.250` has decimals only if another number shows that the point is the decimal mark."""
        for cell in (cell for mark, cell in self._doubts if mark not in self._marks):
            raise cell.error(
                f"{quoted(cell.text)} under {cell.title} may have decimals or a thousands separator: "
                "write it with no separator, or with a fourth decimal"
            )
        if self._bare and len(self._units) > 1:
            raise self._bare.error(
                f"{quoted(self._bare.text)} under {self._bare.title} may be in {' or in '.join(sorted(self._units))}: "
                f"name its unit in the header, or give {option('unit', self.unit)} or the like"
            )

    def tick(self, times: Collection[Decimal]) -> tuple[str, int, Decimal]:
        """The unit, the decimals and the size of a tick. 20 minutes in a table of hours make it one of minutes."""
        for unit in sorted(self.sizes, key=self.sizes.__getitem__, reverse=True):
            size = self.sizes[unit]
            if (
                size <= self.sizes[self.unit]
                and (places := max(decimals_of(own / size) for own in times)) <= MOST_DECIMALS
            ):
                return unit, places, size.scaleb(-places)
        raise InputError(f"the times need more than {MOST_DECIMALS} decimals of one unit: round them")


def real_time(cell: Cell, clock: Clock, dates: Dates, *, is_end: bool, midnight_is_day: bool = False) -> int | None:
    """In seconds since the clock's Monday."""
    moment, has_time = cell.read(dates.read)
    if moment.year >= _NEVER:
        return None
    return clock.since_monday(moment + timedelta(is_end and (midnight_is_day or not has_time)))


def decimals_of(value: Decimal) -> int:
    return max(-int(value.normalize().as_tuple().exponent), 0)


def _sizes(unit: str, counted: Week | None) -> dict[str, Decimal]:
    """The units that can stand beside `unit`. A day may be one of the clock or of work, unless time is working time."""
    if counted and not unit:
        raise InputError(
            "a plan with dates needs the unit of its durations: name it in their header, or as in --unit h"
        )
    if counted and counted != ALWAYS and len(set(lengths := counted.day_lengths)) == 1:
        days = {"days": Decimal(lengths[0]), "weeks": Decimal(counted.length)}
        return days | CLOCK_UNITS if lengths[0] < DAY or unit in CLOCK_UNITS else days
    if unit in CLOCK_UNITS:
        return CLOCK_UNITS
    if not counted:
        return {unit: Decimal(1)}
    if counted == ALWAYS and unit in ("days", "weeks"):
        return {unit: Decimal(DAY if unit == "days" else WEEK)}
    raise InputError(f"these working {unit} differ in length, so give the durations in hours")


def _advice(text: str) -> str:
    if not text:
        return ", but the duration is blank: write 0 if this is a milestone"
    if text.startswith("="):
        return ", not a formula that was never computed"
    if re.search(r"[0-9][-/:.][0-9]+[-/:.][0-9]|[0-9]:[0-9]", text):
        return ", not a date or a time of day: give a count of hours, minutes or days"
    if text.startswith(("-", "−")):
        return ", not negative"
    return ", with no thousands separator" if text[0].isdigit() else ""
