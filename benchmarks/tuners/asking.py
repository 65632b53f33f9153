"""The rival's side of the lines that rivals.py describes. It needs none of the project's packages."""

import json
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any


class Task:
    def __init__(self) -> None:
        self.given: dict[str, Any] = json.loads(Path("task.json").read_text())
        self._deadline = Path("task.json").stat().st_mtime + self.given["seconds"]  # its start-up counts too
        self._runs = 0

    @property
    def seconds_left(self) -> float:
        return float(self._deadline - time.time())

    def run(self, values: Mapping[str, Any], instance: int, seed: int, bound: float) -> float:
        self._runs += 1
        _tell("run", instance, seed, bound, values=values)
        return float(input())

    def answer(self, values: Mapping[str, Any]) -> None:
        _tell("best", self._runs, values=values)


def _tell(*words: object, values: Mapping[str, Any]) -> None:
    print("\n@", *words, *(f"{name}={value}" for name, value in values.items()), flush=True)
