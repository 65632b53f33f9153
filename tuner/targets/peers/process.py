"""Runs the peers' models in another interpreter."""

import json
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from instances import InputError, Instance

CP_OPTIMIZER = "cp-optimizer"
CP_SAT = "cp-sat"
REFUSED = "refused"  # the status of an instance that is too large for CP Optimizer's free edition

_PACKAGES = {CP_OPTIMIZER: "cplex and docplex", CP_SAT: "ortools"}


class Peers:
    def __init__(self, python: str) -> None:
        command = [python, "-I", str(Path(__file__).with_name("models.py"))]  # -I: a worker's PYTHONPATH is ours
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        except OSError as error:
            raise InputError(f"cannot run the peers' interpreter {python}: {error.strerror}") from None

    def solve(self, peer: str, instance: Instance, bound: int, seed: int, cap: float) -> dict[str, Any]:
        """The peer's `status`, CPU `seconds` and `branches`, without the time taken to state the model in Python."""
        arrays = {key: getattr(instance, key).tolist() for key in ("durations", "precedences", "capacities", "usage")}
        request = {"peer": peer, "problem": instance.problem, "bound": bound, "seed": seed, "cap": cap, **arrays}
        assert self._process.stdin and self._process.stdout
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self._process.stdin, flush=True)
        answer = dict(json.loads(self._process.stdout.readline() or '{"error": "its process ended"}'))
        if "size limit exceeded" in answer.get("error", ""):
            return {"status": REFUSED, "seconds": 0.0, "branches": 0}
        if "error" in answer:
            raise InputError(f"{peer} failed: {answer['error']}; its interpreter needs {_PACKAGES[peer]}")
        return answer

    def close(self) -> None:
        self._process.communicate()
