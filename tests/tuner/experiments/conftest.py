import json
from contextlib import nullcontext

import pandas as pd
import pytest

from solver.version import SEARCH_VERSION
from tests.dashboards.browsing import browser, tab  # noqa: F401
from tuner.driver.backend import Backend
from tuner.execution.pool import InlinePool
from tuner.run import main
from tuner.targets.fds.jobs import run_job


class Experimenter:
    """Runs experiments in this process. `tamper(job, result)` may change what a worker measured."""

    def __init__(self, out):
        self.out, self.measured, self.tamper = out, [], lambda job, result: result

    def __call__(self, name, *keys):
        backend = Backend(lambda settings: nullcontext(InlinePool(self._run)), SEARCH_VERSION)
        self.name = name
        usual = ["stage=experiment", f"name={name}", "study=smoke", f"out={self.out}"]
        if name != "lower_bounds":
            usual.append("experiment.seeds=2")
        return main([*usual, *keys], backend)

    def folder(self, problem="jssp"):
        return self.out / problem / self.name

    def table(self, name, problem="jssp"):
        return pd.read_csv(self.folder(problem) / f"{name}.csv", index_col=0)

    def about(self, problem="jssp"):
        return json.loads((self.folder(problem) / "about.json").read_text())

    def _run(self, shared, job):
        result = run_job(shared, job)
        if job.options or job.seed:  # not calibration
            result = self.tamper(job, result)
            self.measured.append(job)
        return result


@pytest.fixture
def experiment(tmp_path):
    return Experimenter(tmp_path / "out")
