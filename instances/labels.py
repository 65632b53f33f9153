"""The user's own words and units for an instance. No run depends on them.

A *tick* is the instance's smallest step of time: the user's unit, divided by the power of ten that makes all times
whole. An instance's arrays, the search and the stored files count ticks. All that a user gives or gets is a `Time`.
"""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral
from typing import Any, TypeAlias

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

    def task(self, task: int) -> str:
        return self.tasks[task] if self.tasks else str(task)

    def job(self, job: int) -> str:
        return self.jobs[job] if self.jobs else str(job)

    def resource(self, resource: int) -> str:
        return self.resources[resource] if self.resources else str(resource)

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

    def shown(self, time: Time) -> str:
        """The same, from a time that is already in the user's unit."""
        return self.with_unit(self.to_ticks(time))
