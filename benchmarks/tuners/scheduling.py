"""Our solver and CP-SAT, solving generated job shops to optimality."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks.members import members
from benchmarks.tuners.scenario import HELD_OUT, TRAINING, Scenario
from benchmarks.tuners.variables import Texts, configuration_of, texts_of, variables_of
from tuner.errors import ContradictionError
from tuner.runs import CRASHED, WORK_PER_SECOND, Job
from tuner.space import build_space
from tuner.targets.kinds import target_for
from tuner.targets.saved_instances import save_instances

_STARTS, _SIZES = {"fds": "enhanced", "cpsat": "default"}, {"fds": 12, "cpsat": 8}
_LIMIT = 2.0  # seconds, which is over ten typical solves


def solving(name: str, folder: Path, first: int) -> Scenario:
    """For our solver, a run's seconds are its `work`."""
    target, size = target_for("jssp", "solve", name), _SIZES[name]
    space = build_space(target, _STARTS[name], {}, {})
    shops = members(f"{size}x{size}s1d1", range(first, first + TRAINING + HELD_OUT))
    optima: dict[int, int | None] = {}

    def run(texts: Texts, number: int, seed: int, bound: float) -> float:
        job = Job("shop", None, configuration_of(space, texts).active, seed, round(bound * WORK_PER_SECOND), None)
        outcome = target.run({"shop": shops[number]}, job)
        if outcome.status == CRASHED:
            print(f"{name} crashed on {shops[number].name}, which counts as a timeout: {texts}", file=sys.stderr)
        if outcome.status != "optimal":
            return bound
        if optima.setdefault(number, outcome.makespan) != outcome.makespan:
            raise ContradictionError(f"{name} gave {shops[number].name} two optima, the second with {texts}")
        return min(outcome.work / WORK_PER_SECOND, bound)

    def answer(params: Mapping[str, Any]) -> Texts:
        return texts_of(space, space.configure(params))

    keys = [f"target={name}", "objective=solve", f"baseline={_STARTS[name]}", f"time_limit={_LIMIT}s"]
    keys += [f"instances={save_instances(shops[:TRAINING], folder, print)}", "cases.eval=1"]
    return Scenario(target.version, variables_of(space), texts_of(space, space.baseline), _LIMIT, run, keys, answer)
