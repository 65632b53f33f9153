"""Runs the peers' models in another interpreter."""

import json
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from instances import InputError, Instance

CP_OPTIMIZER = "cp-optimizer"
CP_SAT = "cp-sat"


class Peers:
    def __init__(self, python: str) -> None:
        command = [python, "-P", str(Path(__file__).with_name("models.py"))]
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        except OSError as error:
            raise InputError(f"cannot run --peer-python {python}: {error.strerror}") from None

    def solve(self, peer: str, instance: Instance, bound: int, seed: int, cap: float) -> dict[str, Any]:
        """The peer's `status`, CPU `seconds` and `branches`, without the time taken to state the model in Python."""
        arrays = {key: getattr(instance, key).tolist() for key in ("durations", "precedences", "capacities", "usage")}
        request = {"peer": peer, "problem": instance.problem, "bound": bound, "seed": seed, "cap": cap, **arrays}
        assert self._process.stdin and self._process.stdout
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self._process.stdin, flush=True)
        answer = dict(json.loads(self._process.stdout.readline() or '{"error": "its process ended"}'))
        if "error" in answer:
            raise InputError(f"{peer} failed: {answer['error']}; --peer-python needs cplex, docplex and ortools")
        return answer

    def close(self) -> None:
        self._process.communicate()
