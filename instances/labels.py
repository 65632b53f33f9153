"""The user's own words and units for an instance. No run depends on them.

A *tick* is the instance's smallest step of time: the user's unit, divided by the power of ten that makes all times
whole. An instance's arrays, the search and the stored files count ticks. All that a user gives or gets is a `Time`.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from numbers import Integral
from typing import Any, TypeAlias

from instances.clock import Clock, date_text

Time: TypeAlias = int | Any  # in the user's unit; a float only where a table has decimals

_FLOAT_DIGITS = 14  # more than any time has, and fewer than the noise in a sum such as 0.7 + 0.1


@dataclass(frozen=True)
class Labels:
    """Where names are missing, things go by their numbers from 0."""

    tasks: tuple[str, ...] = ()  # in a job shop, each operation's name within its job
    jobs: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    decimals: int = 0  # the user's unit is 10 to this power of ticks
    unit: str = ""
    weight_decimals: int = 0  # the jobs' weights are the user's times 10 to this power
    clock: Clock | None = None  # where the plan has a real start
    machines: tuple[int, ...] | None = None  # the resources that a table calls so; None if there was no table
    parts: tuple[int, ...] = ()  # [resource]: into how many parts each unit of it is divided, if any is
    preparations: tuple[int, ...] = ()  # [mode]: the ticks at its start that are its own set-up, if any has one

    def task(self, task: int) -> str:
        return self.tasks[task] if self.tasks else str(task)

    def job(self, job: int) -> str:
        return self.jobs[job] if self.jobs else str(job)

    def resource(self, resource: int) -> str:
        return self.resources[resource] if self.resources else str(resource)

    def amount(self, resource: int, parts: int) -> str:
        """A demand or a capacity, as the user counts it."""
        whole = self.parts[resource] if self.parts else 1
        return f"{parts / whole:g}" if parts % whole else f"{parts // whole:,}"

    def from_ticks(self, ticks: int) -> Time:
        whole, rest = divmod(int(ticks), 10**self.decimals)
        return int(ticks) / 10**self.decimals if rest else int(whole)

    def to_ticks(self, time: Time) -> int:
        """The latest tick that is not after `time`."""
        return int(self.exact_ticks(time).to_integral_value("ROUND_FLOOR"))

    def exact_ticks(self, time: Time) -> Decimal:
        if isinstance(time, Integral):
            return Decimal(int(time) * 10**self.decimals)
        # `str` gives the digits that were typed, also for a float of 32 bits.
        digits = time if isinstance(time, Decimal) else f"{float(str(time)):.{_FLOAT_DIGITS}g}"
        return Decimal(digits).scaleb(self.decimals)

    def text(self, ticks: int, form: str = "") -> str:
        """In the user's unit, in exact digits. A `form` of "," groups the thousands."""
        return format(Decimal(int(ticks)).scaleb(-self.decimals).normalize(), f"{form}f")

    def with_unit(self, ticks: int, form: str = "") -> str:
        return f"{self.text(ticks, form)} {self.unit}".strip()

    def moment(self, ticks: int, *, is_end: bool = False, is_due: bool = False) -> Time | date:
        """A date, if the plan has a real start."""
        return self.clock.shown(ticks, is_end=is_end, is_due=is_due) if self.clock else self.from_ticks(ticks)

    def when(self, ticks: int, *, is_end: bool = False, is_due: bool = False) -> str:
        """The same, for a person to read."""
        moment = self.moment(ticks, is_end=is_end, is_due=is_due)
        return date_text(moment, with_weekday=True) if isinstance(moment, date) else self.with_unit(ticks)

    def length(self, ticks: int) -> str:
        """Time on the clock reads as `2 d 3 h 20 min`."""
        if not self.clock or self.clock.is_working_time or not ticks:
            return self.with_unit(ticks)
        minutes, seconds = divmod(round(int(ticks) * self.clock.tick), 60)
        amounts = zip((minutes // 1440, minutes // 60 % 24, minutes % 60, seconds), ("d", "h", "min", "s"), strict=True)
        return " ".join(f"{amount} {unit}" for amount, unit in amounts if amount) or self.with_unit(ticks)

    def shown(self, time: Time) -> str:
        """The same, from a time that is already in the user's unit."""
        return self.with_unit(self.to_ticks(time))
