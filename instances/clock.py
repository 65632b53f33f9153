"""How a plan's times relate to real dates. These are the wall clock's, with no time zone and no summer time."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property

from instances.week import ALWAYS, DAY, Span, Week

_SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class Clock:
    """A shop's time runs on through the night. A project's counts only its working hours, and skips its holidays."""

    start: datetime
    counted: Week = ALWAYS
    holidays: tuple[Span, ...] = ()  # sorted and apart, in seconds since `monday`, and none before the start
    tick: Decimal = Decimal(1)  # in seconds
    hours: tuple[tuple[str, tuple[str, ...]], ...] = ()  # working hours in words, and who keeps them if not the rest
    closures: tuple[str, ...] = ()  # the downtime and the holidays, in words
    until: int | None = None  # the tick up to which repeating breaks are written out, which is every task's deadline

    @cached_property
    def monday(self) -> datetime:
        return datetime.combine(self.start.date() - timedelta(self.start.weekday()), datetime.min.time())

    @property
    def is_working_time(self) -> bool:
        return self.counted != ALWAYS or bool(self.holidays)

    def since_monday(self, moment: datetime) -> int:
        return (moment - self.monday) // _SECOND

    def at(self, time: int) -> datetime:
        return self.monday + _SECOND * time

    def count(self, time: int) -> int:
        """The plan's time in seconds, at `time` seconds since `monday`."""
        worked = self.counted.worked
        skipped = sum(worked(min(end, time)) - worked(start) for start, end in self.holidays if start < time)
        return worked(time) - worked(self.since_monday(self.start)) - skipped

    def real(self, seconds: int, *, is_end: bool = False) -> int:
        """The reverse."""
        worked, is_end = self.counted.worked, is_end and seconds != 0
        total = worked(self.since_monday(self.start)) + seconds
        for start, end in self.holidays:
            if worked(start) > total - is_end:
                break
            total += worked(end) - worked(start)
        return self.counted.reached(total, is_end=is_end)

    def moment(self, ticks: int, *, is_end: bool = False) -> datetime:
        return self.at(self.real(round(int(ticks) * self.tick), is_end=is_end))

    def shown(self, ticks: int, *, is_end: bool = False, is_due: bool = False) -> date:
        """A plan of whole days has no times of day, and its ends are last days. So is a due date at midnight."""
        moment = self.moment(ticks, is_end=is_end or is_due)
        if self.since_monday(moment) % DAY or not (is_due or self.tick % DAY == 0):
            return moment
        return moment.date() - timedelta(is_due or (is_end and bool(ticks)))


def date_text(moment: date, *, with_weekday: bool = False) -> str:
    text = moment.isoformat(" ").removesuffix(":00") if isinstance(moment, datetime) else moment.isoformat()
    return f"{moment:%a} {text}" if with_weekday else text
