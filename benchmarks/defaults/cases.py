"""Long proofs and whole solves on which some configurations take turns. One that meets its cap counts as it stands."""

import math
from collections.abc import Mapping
from functools import partial

from benchmarks.journal import Record
from benchmarks.settings import PAPER_PRESET
from benchmarks.turns import in_turn
from instances import Instance
from solver import Params, raise_lower_bound, solve

CLIMB = 8 * 10**9  # its last proof, when it starts from nothing, takes about a third of this
CAPS = {"solves": 10**10, "proofs": 4 * 10**10}
_LEAST_WORK = {"solves": 5 * 10**7, "proofs": 10**9}
_FINISHED = ("optimal", "infeasible")


def _run(instance: Instance, bound: int | None, cap: int, params: Params) -> Record:
    result = solve(instance, bound, params=params, seed=1, work_limit=cap).to_dict()
    return {key: result[key] for key in ("status", "seconds", "work", "cost")}


def race(job: str, instance: Instance, rivals: Mapping[str, Params], turn: int) -> Record:
    """The paper's preset chooses a proof's bound, on a seed that is not used again."""
    bound = None
    if job == "proofs":
        climb = raise_lower_bound(instance, params=Params.preset(PAPER_PRESET, instance.problem), work_limit=CLIMB)
        bound = (climb.lower_bound or 1) - 1
    runs = in_turn(list(rivals.values()), turn, partial(_run, instance, bound, CAPS[job]))
    return dict(zip(rivals, runs, strict=True))


def is_telling(job: str, runs: Record) -> bool:
    """Some configuration finished, and some needed a real search. That favours none of them."""
    is_finished = any(run["status"] in _FINISHED for run in runs.values())
    return is_finished and any(run["work"] >= _LEAST_WORK[job] for run in runs.values())


def contradictions(job: str, name: str, runs: Record) -> list[str]:
    if job == "proofs":
        return [f"{own} meets a refuted bound of {name}" for own, run in runs.items() if run["cost"] is not None]
    least = min(math.inf if run["cost"] is None else run["cost"] for run in runs.values())
    wrong = [own for own, run in runs.items() if run["status"] == "optimal" and run["cost"] > least]
    return [f"{own} calls a cost above {least} optimal on {name}" for own in wrong]
