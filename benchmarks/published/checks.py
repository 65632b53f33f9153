"""The runs that each part makes."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial
from random import Random
from typing import Any, NamedTuple

import instances
from benchmarks.claims import wrong_claims
from benchmarks.journal import Record
from benchmarks.public_data import Published
from benchmarks.settings import random_params
from solver import PARAMETERS, Params, raise_lower_bound, solve

_TO_OPTIMALITY = re.compile(r"j30\d+_\d+|ft\d+|orb\d+|abz[56]|la(?!29)\d+|ta(0\d|10)")
# The job shops of at most 100 tasks, and one instance from each cell of j30's design.
_TO_DECIDE = re.compile(r"j30\d+_1|ft\d+|orb\d+|abz[56]|la(0\d|1\d|20)")

_load = lru_cache(maxsize=1)(instances.load)


class Run(NamedTuple):
    row: Published
    params: Params
    seed: int
    seconds: float
    bound: int | None = None
    lower_bound_only: bool = False
    must_end: bool = False  # within its time
    threads: int = 1  # the solver's own workers

    def command(self) -> str:
        """The flags that repeat it. No limit is given, since a longer run must be right too."""
        mode = "" if self.bound is None else f" --bound {self.bound}"
        base = Params.preset("enhanced", self.row.problem).to_dict()
        changes = {name: value for name, value in self.params.to_dict().items() if value != base[name]}
        flags = "".join(f" {PARAMETERS[name].flag} {str(value).lower()}" for name, value in changes.items())
        if self.lower_bound_only:
            mode += " --lower-bound"
        if self.threads > 1:
            mode += f" --workers {self.threads}"
        return f"python -m solver {self.row.path}{mode} --seed {self.seed} --preset enhanced{flags}"


def short_runs(rows: Iterable[Published], preset: str, seed: int, seconds: float) -> Iterator[Run]:
    """All three modes on each instance, every other one with random settings. A false proof shows best at `upper`."""
    for position, row in enumerate(rows):
        random = Random(f"{row.name} {seed}")
        params = random_params(row.problem, random) if (position + seed) % 2 else Params.preset(preset, row.problem)
        run = Run(row, params, seed, seconds)
        yield from (run, run._replace(bound=row.upper), run._replace(lower_bound_only=True))


def optimisations(rows: Iterable[Published], preset: str, seed: int, seconds: float) -> Iterator[Run]:
    for row in rows:
        if _TO_OPTIMALITY.fullmatch(row.name):
            yield Run(row, Params.preset(preset, row.problem), seed, seconds, must_end=True)


def decisions(rows: Iterable[Published], preset: str, seed: int, seconds: float) -> Iterator[Run]:
    for row in rows:
        if _TO_DECIDE.fullmatch(row.name) and row.lower == row.upper:
            for bound in (row.upper - 1, row.upper):
                yield Run(row, Params.preset(preset, row.problem), seed, seconds, bound, must_end=True)


def execute(_: Mapping[str, Any], run: Run) -> Record:
    instance = _load(run.row.path)
    mode = raise_lower_bound if run.lower_bound_only else partial(solve, bound=run.bound)
    result = mode(instance, params=run.params, seed=run.seed, time_limit=run.seconds, workers=run.threads)
    return {
        "status": result.status,
        "seconds": result.seconds,
        "has_schedule": result.starts is not None,
        "faults": list(wrong_claims(instance, result.to_dict(), run.bound, run.row.lower, run.row.upper)),
    }
