import json
from contextlib import nullcontext

import pandas as pd
import pytest

from tests.dashboards.browsing import browser, tab  # noqa: F401
from tuner.driver.backend import solver_backend
from tuner.engine.jobs import Measurement, run_job
from tuner.pool import InlinePool
from tuner.run import main


class Experimenter:
    """Runs experiments in this process. `tamper(job, result)` may change what a worker measured."""

    def __init__(self, out):
        self.out, self.measured, self.tamper = out, [], lambda job, result: result

    def __call__(self, name, *keys):
        backend = solver_backend()._replace(open_pool=lambda settings: nullcontext(InlinePool(self._run)))
        self.name = name
        usual = ["stage=experiment", f"name={name}", "study=smoke", f"out={self.out}"]
        usual += ["experiment.seeds=2"] * (name != "lower_bounds")
        return main([*usual, *keys], backend)

    def folder(self, problem="jssp"):
        return self.out / problem / self.name

    def table(self, name, problem="jssp"):
        return pd.read_csv(self.folder(problem) / f"{name}.csv", index_col=0)

    def about(self, problem="jssp"):
        return json.loads((self.folder(problem) / "about.json").read_text())

    def _run(self, shared, job):
        result = run_job(shared, job)
        if isinstance(job, Measurement):
            result = self.tamper(job, result)
            self.measured.append(job)
        return result


@pytest.fixture
def experiment(tmp_path):
    return Experimenter(tmp_path / "out")
