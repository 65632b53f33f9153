"""The user's own words and units for an instance. No run depends on them."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Labels:
    """Where names are missing, things go by their numbers from 0."""

    tasks: tuple[str, ...] = ()  # in a job shop, each operation's name within its job
    jobs: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    decimals: int = 0  # the instance's times are the user's, times 10 to this power
    unit: str = ""

    def task(self, task: int) -> str:
        return self.tasks[task] if self.tasks else str(task)

    def job(self, job: int) -> str:
        return self.jobs[job] if self.jobs else str(job)

    def resource(self, resource: int) -> str:
        return self.resources[resource] if self.resources else str(resource)

    def time(self, steps: int) -> int | float:
        """One of the instance's times, in the user's units."""
        whole, rest = divmod(int(steps), 10**self.decimals)
        return int(steps) / 10**self.decimals if rest else int(whole)

    def text(self, steps: int, form: str = "") -> str:
        """The same in exact digits. A `form` of "," groups the thousands."""
        return format(Decimal(int(steps)).scaleb(-self.decimals).normalize(), f"{form}f")

    def with_unit(self, steps: int, form: str = "") -> str:
        return f"{self.text(steps, form)} {self.unit}".strip()

    def steps(self, time: Decimal | float) -> int:
        """The latest of the instance's times that is not after the user's `time`."""
        return int(Decimal(str(time)).scaleb(self.decimals).to_integral_value("ROUND_FLOOR"))
