"""This tuner, as a user starts it."""

import json
import tempfile
from pathlib import Path

from benchmarks.processes import run_python
from benchmarks.tuners.scenario import Scenario
from benchmarks.tuners.variables import Texts


def ours(scenario: Scenario, runs: int, seed: int) -> Texts:
    """No rival tests its own answer, so the study ends before its test, with its winner as the answer."""
    with tempfile.TemporaryDirectory() as out:
        keys = [*scenario.keys, f"max_runs={runs}", "evaluation.seeds=0", f"seed={seed}", "workers=1", f"out={out}"]
        run_python("-m", "tuner.run", "stage=tuning", *keys)
        [best] = Path(out).glob("*/export/rank1.json")
        return scenario.texts_of(json.loads(best.read_text())["params"])
