"""The real solver behind the tuner."""

import shlex
import subprocess
import sys
from contextlib import nullcontext

import pytest

from instances import load
from solver import Params, solve
from solver.version import SEARCH_VERSION
from tuner.driver.backend import Backend
from tuner.execution.pool import InlinePool
from tuner.run import main
from tuner.runs import Job
from tuner.store.snapshot import read_snapshot
from tuner.targets.fds import jobs
from tuner.targets.fds.jobs import run_job

pytestmark = pytest.mark.slow

INLINE = Backend(lambda settings: nullcontext(InlinePool(run_job)), SEARCH_VERSION)


@pytest.mark.exhaustive
def test_the_smoke_study_runs_on_ray_and_its_advice_can_be_followed(tmp_path):
    command = [sys.executable, "-m", "tuner.run", "stage=tuning", "study=smoke", f"out={tmp_path}"]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert finished.returncode == 0, finished.stderr
    for problem in ("jssp", "rcpsp"):
        findings = read_snapshot(tmp_path).problems[problem].findings
        run = next(r for r in findings["evaluation"]["runs"] if r["configuration"] == findings["evaluation"]["winner"])
        params = Params.load(tmp_path / problem / "best.json")
        again = solve(load(run["instance"]), run["bound"], params=params, seed=run["seed"])
        assert (again.status, again.branches, again.work) == ("infeasible", run["branches"], run["work"])
    advice = next(line for line in finished.stdout.splitlines() if "Try:" in line)
    assert "infeasible" in subprocess.check_output([sys.executable, *shlex.split(advice)[2:]], text=True)


def test_real_psplib_files_are_calibrated_and_split(shared, tmp_path):
    [folder] = {path.parent for path in (shared / "benchmarks/rcpsp").rglob("j6021_1.*")}
    arguments = ["stage=calibrate", "study=smoke", f"instances={folder}/j602[15]_*", f"out={tmp_path}"]
    assert main(arguments, INLINE) == 0
    cases = read_snapshot(tmp_path).problems["rcpsp"].findings["cases"]
    assert cases["held_out"]
    for row in cases["rows"]:
        assert row["work"] < 1e7
        assert solve(load(row["source"]), row["bound"], seed=1).status == "infeasible"


@pytest.mark.parametrize("limit", [None, 10**7])
def test_with_several_threads_a_run_is_timed_and_capped_by_the_clock(monkeypatch, limit):
    workers = []
    monkeypatch.setattr(jobs, "solve", lambda *own, **keys: workers.append(keys["workers"]) or solve(*own, **keys))
    outcome = run_job({"": load("ta41")}, Job("", None, {}, 1, 10**7, limit), threads=2)
    assert (workers, outcome.status) == ([2], "feasible" if limit else "unknown")
    assert outcome.work == max(round(outcome.seconds * 1e9), 0 if limit else 10**7)
