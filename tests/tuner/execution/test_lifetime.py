"""However a driver ends, no process and no file of Ray's remains."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.tuner.processes import wait_until

pytestmark = pytest.mark.slow

DRIVER = """
import sys, time
from tuner.execution.pool import PoolError, open_pool
try:
    with open_pool(lambda shared, seconds: time.sleep(seconds), workers=1) as pool:
        pool.submit([0])
        pool.wait()
        pool.submit([600])
        print("running", flush=True)
        sys.stdin.readline() or pool.wait()
except KeyboardInterrupt:
    sys.exit(130)
except PoolError as error:
    print(error)
"""


def family(folder):
    """Found by their working folder, so that orphans count too."""
    members = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.status() != psutil.STATUS_ZOMBIE and folder in " ".join([*process.cmdline(), process.cwd()]):
                members.append(process)
    return members


@contextmanager
def driver():
    """Its working, home and temporary folder are one, which must end up empty."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        environment = os.environ | {"TMPDIR": folder, "HOME": folder, "PYTHONPATH": str(Path(__file__).parents[3])}
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "start_new_session": True}
        with subprocess.Popen([sys.executable, "-c", DRIVER], cwd=folder, env=environment, **options) as process:
            try:
                yield process, folder
                wait_until(lambda: not family(folder))
                assert not list(Path(folder).iterdir())
            finally:
                process.kill()


def test_leaving_the_block_ends_everything_even_with_a_job_running():
    with driver() as (process, folder):
        assert process.stdout.readline() == "running\n"
        assert {"raylet", "gcs_server"} <= {member.name() for member in family(folder)}
        process.communicate("leave\n")
        assert (process.returncode, family(folder)) == (0, [])


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
@pytest.mark.parametrize("moment", ["starting", "running"])
def test_a_signal_to_the_driver_ends_everything(moment, number, code):
    with driver() as (process, folder):
        if moment == "running":
            assert process.stdout.readline() == "running\n"
            process.stdin.close()
        else:
            wait_until(lambda: list(Path(folder).glob("*/session_latest/logs/gcs_server*")))
        os.killpg(process.pid, number)
        assert process.wait(60) == code


def test_the_driver_outlives_ray_and_is_told():
    with driver() as (process, _):
        assert process.stdout.readline() == "running\n"
        [keeper] = psutil.Process(process.pid).children()
        [broker] = keeper.children()
        broker.kill()
        assert process.communicate()[0].startswith("Ray stopped unexpectedly")
