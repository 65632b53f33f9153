"""A real driver process, and what can befall it."""

import os
import resource
import signal
import sqlite3
import subprocess
import sys
import time
import uuid
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import optuna
import psutil
import pytest

from instances import InputError
from tests.tuner.execution.loopback_cluster import ROOT, loopback_cluster
from tests.tuner.harness import Bench
from tests.tuner.processes import wait_until
from tuner.store.snapshot import read_snapshot

pytestmark = pytest.mark.slow


@contextmanager
def driver(bench, pool, *extra, environment=None, **options):
    """However it ends, none of its processes may remain."""
    mark = uuid.uuid4().hex
    command = [sys.executable, Path(__file__).with_name("paced_tuner.py"), pool, *bench.arguments(*extra)]
    variables = os.environ | (environment or {}) | {"PYTHONPATH": str(ROOT), "DRIVER_MARK": mark}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=variables, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()
    wait_until(lambda: not marked_processes(mark))


def marked_processes(mark):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("DRIVER_MARK") == mark:
                found.append(process)
    return found


def query(bench, statement):
    with closing(sqlite3.connect(f"file:{bench.out / 'study.db'}?mode=ro", uri=True)) as database:
        return database.execute(statement).fetchall()


def wait_for_runs(bench, process, count):
    def reached():
        assert process.poll() is None, process.stderr.read()
        with suppress(sqlite3.OperationalError):
            return query(bench, "SELECT COUNT(*) FROM fds_runs")[0][0] >= count

    wait_until(reached)


def assert_confirmed(findings):
    assert findings["evaluation"]["headline"]["verdict"] == "faster"


def assert_resumes(bench):
    assert query(bench, "SELECT * FROM trials WHERE state IN ('RUNNING', 'WAITING')") == []
    assert_confirmed(bench.run())
    runs = query(bench, "SELECT configuration, instance, bound, seed, series, cap FROM fds_runs")
    assert len(runs) == len(set(runs))


def test_ctrl_c_and_then_a_kill_lose_nothing_and_leave_nothing_behind(tmp_path):
    bench = Bench(tmp_path)
    with driver(bench, "ray", "workers=2") as process:
        wait_for_runs(bench, process, 200)
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert errors.endswith("the same command resumes.\n")
    assert "Traceback" not in errors
    with driver(bench, "ray", "workers=1") as process:
        wait_for_runs(bench, process, 450)
    assert_resumes(bench)


def test_sigterm_ends_a_study_as_ctrl_c_does(tmp_path):
    bench = Bench(tmp_path)
    with driver(bench, "inline") as process:
        wait_for_runs(bench, process, 100)
        process.terminate()
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and errors.endswith("the same command resumes.\n")
    assert_resumes(bench)


def test_a_kill_while_the_database_is_being_made_does_no_harm(tmp_path):
    bench = Bench(tmp_path)
    with driver(bench, "inline"):
        log = bench.out / "study.db-wal"
        wait_until(lambda: log.exists() and log.stat().st_size)
    assert_confirmed(bench.run())


def test_a_full_disk_stops_the_study_in_one_line_and_it_resumes(tmp_path):
    bench = Bench(tmp_path)
    limit = 3 * 2**20
    with driver(
        bench, "inline", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    ) as process:
        errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert errors.splitlines()[-1].startswith(f"error: cannot write to {bench.out / 'study.db'}")
    assert "Traceback" not in errors
    assert query(bench, "SELECT * FROM fds_runs")
    assert_resumes(bench)


@pytest.mark.exhaustive
def test_a_second_driver_is_refused_while_a_reader_disturbs_nothing(tmp_path):
    bench = Bench(tmp_path)
    with driver(bench, "inline") as process:
        wait_for_runs(bench, process, 1)
        with pytest.raises(InputError, match="another tuner is running"):
            bench.run()
        with closing(sqlite3.connect(bench.out / "study.db")) as reader:
            reader.execute("BEGIN").execute("SELECT * FROM fds_runs").fetchone()  # held open to the end
            while process.poll() is None:
                optuna.get_all_study_summaries(f"sqlite:///{bench.out}/study.db")
                time.sleep(0.3)
        assert process.returncode == 0, process.stderr.read()
    assert_confirmed(read_snapshot(bench.out).problems["jssp"].findings)


@pytest.mark.exhaustive
def test_a_cluster_that_loses_a_node_finishes_the_study(tmp_path):
    bench = Bench(tmp_path)
    with (
        loopback_cluster() as cluster,
        driver(bench, "ray", f"ray_address={cluster.address}", environment=cluster.environment) as process,
    ):
        wait_for_runs(bench, process, 300)
        cluster.kill_second_node()
        errors = process.communicate(timeout=240)[1]
    assert process.returncode == 0, errors
    assert_confirmed(read_snapshot(bench.out).problems["jssp"].findings)
