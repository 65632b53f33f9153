"""The broker's parent. When the driver or the broker ends, however it ends, this removes all that Ray left."""

import ctypes
import os
import shutil
import signal
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import psutil

POLL_SECONDS = 0.05
PR_SET_CHILD_SUBREAPER = 36
LONGEST_TEMP_PATH = 22  # Ray's socket paths add about 80 bytes to it, and macOS allows 103 in all


def keep(driver: int, connection_fd: int) -> None:
    stop_requests = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda number, _: stop_requests.append(number))
    adopt_orphans()
    scratch = make_scratch()
    try:
        broker = os.fork() or _become_broker(connection_fd, scratch)
        os.close(connection_fd)
        while not stop_requests and os.getppid() == driver and os.waitpid(-1, os.WNOHANG)[0] != broker:
            time.sleep(POLL_SECONDS)
    finally:
        kill_descendants()
        shutil.rmtree(scratch, ignore_errors=True)


def adopt_orphans() -> None:
    """On Linux, a process whose parent dies becomes our child, so none of Ray's can slip away."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def make_scratch() -> Path:
    short_enough = len(os.fsencode(tempfile.gettempdir())) <= LONGEST_TEMP_PATH
    return Path(tempfile.mkdtemp(prefix="fds-", dir=None if short_enough else "/tmp"))


def kill_descendants() -> None:
    """Nothing in Ray is worth a graceful stop. Repeat, since a process may fork between the listing and the kill."""
    while descendants := psutil.Process().children(recursive=True):
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(descendants, timeout=POLL_SECONDS)


def _become_broker(connection_fd: int, scratch: Path) -> NoReturn:
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        from tuner.execution.pool.broker import serve

        serve(connection_fd, scratch)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)  # the keeper cleans up, and Ray's exit hooks take seconds
