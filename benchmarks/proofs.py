"""One timed attempt at a proof, in the same form for our solver and for any other."""

from argparse import ArgumentTypeError
from collections.abc import Iterable
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.journal import Record
from instances import Instance
from solver import Params, solve

LEAST_SECONDS = 1e-4  # a solver may report 0, which has no logarithm


class Case(NamedTuple):
    instance: str
    bound: int

    def __str__(self) -> str:
        return f"{self.instance}:{self.bound}"

    @classmethod
    def parse(cls, text: str) -> "Case":
        name, _, bound = text.partition(":")
        if not bound.isdecimal():
            raise ArgumentTypeError(f"expected NAME:BOUND, not {text!r}")
        return cls(name, int(bound))


class Cost(NamedTuple):
    """Geometric means. With a run that was stopped before its proof, they are only lower bounds."""

    seconds: float
    branches: float
    runs: int
    stopped: int

    @classmethod
    def of(cls, runs: Iterable[Record]) -> "Cost":
        return cls.mean(
            cls(max(run["seconds"], LEAST_SECONDS), max(run["branches"], 1), 1, int(run["status"] != "infeasible"))
            for run in runs
        )

    @classmethod
    def mean(cls, costs: Iterable["Cost"]) -> "Cost":
        seconds, branches, runs, stopped = zip(*costs, strict=True)
        return cls(geometric_mean(seconds), geometric_mean(branches), sum(runs), sum(stopped))


def bound_sign(numerator: Cost, denominator: Cost | None = None) -> str:
    """What stopped runs make of a cost, or of a ratio of two costs."""
    below = denominator is not None and denominator.stopped > 0
    return (("", "≤"), ("≥", "?"))[numerator.stopped > 0][below]


def prove(instance: Instance, bound: int, params: Params, seed: int, cap: float | None = None) -> Record:
    result = solve(instance, bound, params=params, seed=seed, time_limit=cap).to_dict()
    return {key: result[key] for key in ("status", "seconds", "branches", "fails", "restarts", "work")}


def schedules_found(case: Case, solver: str, runs: Iterable[Record]) -> list[str]:
    """Every case is known to be infeasible."""
    found = any(run["status"] in ("feasible", "optimal") for run in runs)
    return [f"{solver} found a schedule for {case}"] if found else []
