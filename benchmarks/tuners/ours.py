"""This tuner, as a user starts it."""

import json
import tempfile
from pathlib import Path

from benchmarks.processes import run_python
from benchmarks.tuners.scenario import Pick, Scenario

# No rival tests its own answer, so those stages are as small as they can be. They count all the same.
_LEAST_TESTING = ("evaluation.seeds=1", "evaluation.presets=[]", "longer.cases=0")


def ours(scenario: Scenario, seconds: float, seed: int) -> Pick:
    with tempfile.TemporaryDirectory() as out:
        keys = [*scenario.keys, *_LEAST_TESTING, f"budget={seconds:.0f}s", f"seed={seed}", "workers=1", f"out={out}"]
        finished = run_python("-m", "tuner.run", "stage=tuning", *keys)
        [best] = Path(out).glob("*/export/rank1.json")
        return Pick(finished.seconds, scenario.texts_of(json.loads(best.read_text())["params"]))
