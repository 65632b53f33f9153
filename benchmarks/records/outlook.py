"""What the attempts on one instance have shown, and so which attempt is next and how promising it is."""

import json
import math
from dataclasses import dataclass, field

from benchmarks.journal import Record
from benchmarks.records.attempts import FIRST_WORK, Attempt, Changes
from benchmarks.records.open_instances import Open
from solver.modes.forecast import CHEAP, Forecast

GROWTH = 4  # of the work from one attempt to the next
PROJECT_GROWTH = 30  # of the work for one unit of the bound, as is usual near a published bound
PATIENCE = 3  # times its forecast, for the first attempt at a bound
# A proof that has far outrun its forecast seldom ends soon: the bound below was often refuted with no search at all.
MOST_SURPRISE = 20
CLOSING_WORTH, RAISING_AGAIN_WORTH = 8, 0.05  # where an instance's first record is worth 1


@dataclass
class Outlook:
    published: Open
    tuned: Changes = field(default_factory=dict)  # its family's changes to the preset
    changes: Changes | None = None  # its own, which a climb with those chooses
    proofs: dict[int, int] = field(default_factory=dict)  # work, by bound
    failures: dict[tuple[str, int], int] = field(default_factory=dict)  # work, by the changes and the bound
    record: tuple[Attempt, Record] | None = None  # the highest certified bound
    makespan: int | None = None  # of our best schedule
    is_given_up: bool = False

    @property
    def target(self) -> int:
        """The least bound whose refutation is a new record."""
        return self.published.lower if self.record is None else (self.record[0].bound or 0) + 1

    @property
    def upper(self) -> int:
        return min(self.published.upper, self.makespan or self.published.upper)

    @property
    def is_open(self) -> bool:
        return self.target < self.upper

    @property
    def is_closed(self) -> bool:
        return self.target == self.upper

    @property
    def is_contradicted(self) -> bool:
        """A checked schedule is shorter than a lower bound, so one of the two is false."""
        return self.upper < self.target

    def note_schedule(self, makespan: int) -> None:
        self.makespan = min(makespan, self.makespan or makespan)

    def note(self, attempt: Attempt, record: Record) -> None:
        if record.get("fault") or record.get("limit") == "memory":
            self.is_given_up = True
        elif attempt.bound is None:
            self.changes = record["changes"] if attempt.changes == self.tuned else self.changes
            self.proofs = dict(record["proofs"]) | self.proofs
        elif record["status"] == "unknown":
            key = json.dumps(attempt.changes), attempt.bound
            self.failures[key] = max(record["work"], self.failures.get(key, 0))
        elif record["status"] == "feasible":
            self.note_schedule(record["makespan"])
        else:
            self.proofs[attempt.bound] = record["work"]
            if attempt.bound >= self.target:
                self.record = attempt, record

    def next_attempt(self) -> tuple[float, Attempt] | None:
        """With the logarithm of the work that a record is expected to take, for its worth."""
        if not self.is_open or self.is_given_up:
            return None
        if self.changes is None:
            return 0, Attempt(self.published.name, None, FIRST_WORK, self.tuned)
        bound = self._next_bound()
        work = max(PATIENCE * math.exp(self._log_forecast(bound)), GROWTH * self._failed().get(bound, 0), FIRST_WORK)
        price = min(
            self._log_cost(self.target) - math.log(RAISING_AGAIN_WORTH if self.record else 1),
            self._log_cost(self.upper - 1) - math.log(CLOSING_WORTH),
        )
        return price, Attempt(self.published.name, bound, int(work), self.changes)

    def _failed(self) -> dict[int, int]:
        """The work that was not enough with these settings, by bound."""
        own = json.dumps(self.changes)
        least = min(max(self.proofs) + 1, self.target)  # the first climb may pass the target, but certifies nothing
        return {bound: work for (kind, bound), work in self.failures.items() if kind == own and bound >= least}

    def _next_bound(self) -> int:
        """Each costs a few times the last, so a wrong forecast is found out cheaply."""
        last = max(self.proofs)
        step = max(int(math.log(GROWTH) / self._log_growth()), 1)
        bound = min(last + step, self.target, *self._failed())
        return self.target if self.target - bound < step / 2 else bound

    def _log_growth(self) -> float:
        """For one unit of the bound. A few proofs show it poorly, so the usual growth counts as much."""
        last = max(self.proofs)
        usual = math.log(PROJECT_GROWTH) if self.published.problem == "rcpsp" else Forecast().log_factor(last, last + 1)
        return (usual + (Forecast(sorted(self.proofs.items())).growth or usual)) / 2

    def _log_forecast(self, bound: int) -> float:
        last = max(self.proofs)
        return math.log(max(self.proofs[last], CHEAP)) + (bound - last) * self._log_growth()

    def _log_cost(self, bound: int) -> float:
        costs = [math.log(PATIENCE) + self._log_forecast(bound)]
        for lower, work in self._failed().items():
            if lower <= bound:
                surprise = min(max(math.log(work) - self._log_forecast(lower), 0), math.log(MOST_SURPRISE))
                costs.append(math.log(GROWTH * work) + surprise + (bound - lower) * self._log_growth())
        return max(costs)
