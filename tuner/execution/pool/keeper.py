"""The broker's parent. When the driver or the broker ends, however it ends, this removes all that Ray left."""

import os
import shutil
import signal
import tempfile
import time
import traceback
from pathlib import Path
from typing import NoReturn

from tuner.descendants import POLL_SECONDS, adopt_orphans, kill_descendants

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
        kill_descendants()  # nothing in Ray is worth a graceful stop
        shutil.rmtree(scratch, ignore_errors=True)


def make_scratch() -> Path:
    short_enough = len(os.fsencode(tempfile.gettempdir())) <= LONGEST_TEMP_PATH
    return Path(tempfile.mkdtemp(prefix="fds-", dir=None if short_enough else "/tmp"))


def _become_broker(connection_fd: int, scratch: Path) -> NoReturn:
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        from tuner.execution.pool.broker import serve

        serve(connection_fd, scratch)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)  # the keeper cleans up, and Ray's exit hooks take seconds
