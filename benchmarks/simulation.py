"""A made-up solver with a planted answer, and pools that run it in simulated time. For tests and benchmarks."""

import heapq
import math
import random
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from instances import Instance
from instances.simple_bound import simple_lower_bound
from solver import Params
from tuner.driver.backend import Backend
from tuner.execution.pool.contract import Finished, JobFunction, run_job
from tuner.findings import Values
from tuner.runs import Job, Outcome

_HARDEST = 1e13  # the work of proving the optimum less 1
_SLOPE = 0.05  # of the logarithm of the work, for each unit of the bound
_LEAST_WORK = 1e4
_WORK_PER_BRANCH = 2000
_DEFAULTS = Params.preset("enhanced", "jssp").to_dict()

Effect = Callable[[Values, float], float]  # the logarithm of the cost, from the parameters and a proof's usual work


def planted(params: Values, _: float) -> float:
    """Three parameters matter, in this order. Their best values are 0.3, `both` and 1000."""
    step = 0.6 * math.log(float(params["length_step_ratio"]) / 0.3) ** 2
    criterion = -0.3 * (params.get("strong_branching_criterion") == "both")
    restarts = 0.03 * math.log(float(params["initial_restart_limit"]) / 1000) ** 2
    return min(step, 2) + criterion + restarts


def no_effect(params: Values, _: float) -> float:
    return 0.0


@cache
def optimum(instance: Instance) -> int:
    return max(instance.total_duration // 2, simple_lower_bound(instance))


@dataclass(frozen=True)
class SyntheticSolver:
    """Like the solver, it is a pure function of the job, and a capped run is a prefix of the full one.

    With no bound, both bounds close in on the optimum, by `closing` of it for each e-fold of the work still needed.
    """

    effect: Effect = planted
    noise: float = 0.13  # how far one seed moves a run
    solve_work: float = _LEAST_WORK  # of a typical instance
    closing: float = 0.01

    def __call__(self, shared: Mapping[str, Instance], job: Job) -> Outcome:
        best = optimum(shared[job.instance])
        if job.bound is None and self.solve_work > _LEAST_WORK:
            return self._optimise(job, best)
        if job.bound is None or job.bound >= best:
            return Outcome("feasible", _LEAST_WORK, 5, _LEAST_WORK / 1e9, best)
        work = self.work(job, max(_HARDEST * math.exp(-_SLOPE * (best - 1 - job.bound)), _LEAST_WORK))
        spent = min(work, job.cap)
        return Outcome("infeasible" if work < job.cap else "unknown", spent, spent // _WORK_PER_BRANCH, spent / 1e9)

    def work(self, job: Job, usual: float) -> int:
        # By the changes alone, so that a new parameter of the solver's leaves every draw as it was.
        changes = [(name, value) for name, value in job.params.items() if value != _DEFAULTS[name]]
        luck = random.Random(f"{job.instance} {job.bound} {job.seed} {changes}").gauss(0, self.noise)
        return round(usual * math.exp(self.effect(job.params, usual) - self.effect(_DEFAULTS, usual) + luck))

    def _optimise(self, job: Job, best: int) -> Outcome:
        work = self.work(job, self.solve_work * random.Random(job.instance).lognormvariate(0, 1.5))
        spent, off = min(work, job.cap), max(work / job.cap, 1) ** self.closing
        status = "optimal" if work <= job.cap else "feasible" if job.cap == job.limit else "unknown"
        return Outcome(
            status, spent, spent // _WORK_PER_BRANCH, spent / 1e9, math.ceil(best * off), None, int(best / off)
        )


class SimulatedPool:
    """Any number of workers, whose runs take their stated seconds on a clock that skips ahead while the driver waits.

    With `driver_counts`, the driver's own time passes on that clock too, and workers go idle if it is too slow.
    A waiting driver hears of a result `delay` seconds late, together with all that finished meanwhile.
    """

    def __init__(
        self, function: JobFunction, workers: int = 1, *, driver_counts: bool = False, delay: float = 1e-6
    ) -> None:
        self.workers = workers
        self.solving_seconds = 0.0  # real ones, which are not the driver's
        self._function, self._delay = function, delay
        self._shared: dict[str, Any] = {}
        self._free_at = [0.0] * workers
        self._running: list[tuple[float, int, list[Any]]] = []
        self._tickets = count()
        self._real: Callable[[], float] = time.perf_counter if driver_counts else float
        self._skipped = -self._real()

    @property
    def pending(self) -> int:
        return len(self._running)

    def clock(self) -> float:
        return self._real() - self.solving_seconds + self._skipped

    def backend(self, solver_version: str = "synthetic") -> Backend:
        return Backend(lambda _: nullcontext(self), solver_version, self.clock)

    def share(self, key: str, value: Any) -> None:
        self._shared[key] = value

    def submit(self, jobs: Sequence[Any], needs: Iterable[str] = ()) -> int:
        before = self._real()
        results = [run_job(self._function, self._shared, job) for job in jobs]
        self.solving_seconds += self._real() - before
        end = max(self._free_at[0], self.clock()) + sum(getattr(result, "seconds", 0) for result in results)
        heapq.heapreplace(self._free_at, end)
        heapq.heappush(self._running, (end, ticket := next(self._tickets), results))
        return ticket

    def wait(self, timeout: float | None = None) -> list[Finished]:
        if self._running and timeout != 0:
            self._skipped += max(0.0, self._running[0][0] - self.clock()) + self._delay
        finished = []
        while self._running and self._running[0][0] <= self.clock():
            finished.append(heapq.heappop(self._running)[1:])
        return finished


def write_instances(folder: Path, number: int, problem: str = "jssp") -> Path:
    """Tiny instances whose long durations leave the synthetic solver a wide range of bounds."""
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(number):
        draw = random.Random(index)
        a, b, c, d = (draw.randint(300, 900) for _ in range(4))
        if problem == "jssp":
            (folder / f"shop{index:03d}.txt").write_text(f"2 2\n0 {a} 1 {b}\n1 {c} 0 {d}\n")
        else:
            tasks = f"0 0 2 2 3\n{a} 1 1 4\n{b} 2 1 5\n{c} 2 1 6\n{d} 1 1 6\n0 0 0\n"
            (folder / f"project{index:03d}.rcp").write_text(f"6 1\n3\n{tasks}")
    return folder
