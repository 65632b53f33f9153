"""Runs the solver of any checkout, in a process of its own."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.journal import Journal, Record, source_digest
from benchmarks.members import stated
from instances import InputError

# It uses only what every release since the second has.
_SERVER = """
import json, sys, time
import instances, solver
from solver.native.jit import COMPILING
for line in sys.stdin:
    problem, function, options = json.loads(line)
    instance = instances.load(problem) if isinstance(problem, str) else instances.Instance.jobshop(problem)
    solver.solve(instance, work_limit=0)  # its model and its first schedule are then at hand
    began = time.perf_counter() - COMPILING.wall
    result = getattr(solver, function)(instance, **options).to_dict()
    wall = time.perf_counter() - COMPILING.wall - began
    kept = ("status", "lower_bound", "branches", "work", "longest_work", "seconds")
    answer = {key: result[key] for key in kept} | {"cost": result.get("cost", result["makespan"]), "wall": wall}
    print(json.dumps(answer), flush=True)
"""


class Checkout:
    def __init__(self, folder: Path, journal: Journal) -> None:
        if not (folder / "solver").is_dir():
            raise InputError(f"{folder} holds no checkout of the solver")
        self.folder, self._journal = folder, journal
        self._version = source_digest((folder / "solver").rglob("*.py"))
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([sys.executable, "-c", _SERVER], cwd=folder, **pipes)

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    def run(self, name: str, function: str = "solve", **options: object) -> Record:
        def measure() -> Record:
            assert self._process.stdin and self._process.stdout
            print(json.dumps([stated(name), function, options]), file=self._process.stdin, flush=True)
            if not (line := self._process.stdout.readline()):
                raise InputError(f"the solver in {self.folder} failed on {name}")
            return dict(json.loads(line))

        return self._journal.recall([self._version, name, function, options], measure)
