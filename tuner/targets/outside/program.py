"""A helper that runs a command for each request, with no shell, and leaves no process behind."""

import json
import os
import selectors
import subprocess
import sys
import time
from contextlib import suppress

from tuner.descendants import POLL_SECONDS, adopt_orphans, kill_descendants
from tuner.environment import restore_environment
from tuner.targets.helper import Message

KEPT_BYTES = 2000  # of the end of each stream

_CHUNK = 2**16
_FIRST_PAUSE = 0.0005  # seconds


def run(arguments: list[str], folder: str, seconds: float, told: dict[str, str]) -> Message:
    """Its exit `status`, which is None if it was stopped; its `seconds`; and the ends and sizes of its output."""
    began = time.monotonic()
    try:
        process = subprocess.Popen(
            arguments,
            cwd=folder,
            env=os.environ | told,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,  # a runner that signals its group must not reach us
        )
    except (OSError, ValueError) as error:
        return {"error": str(error)}
    with process, selectors.DefaultSelector() as selector:
        assert process.stdout and process.stderr
        ends, sizes = {"out": b"", "err": b""}, {"out": 0, "err": 0}
        selector.register(process.stdout, selectors.EVENT_READ, "out")
        selector.register(process.stderr, selectors.EVENT_READ, "err")

        def read(timeout: float) -> bool:
            events = selector.select(timeout)
            for key, _ in events:
                chunk = os.read(key.fd, _CHUNK)
                ends[key.data], sizes[key.data] = (ends[key.data] + chunk)[-KEPT_BYTES:], sizes[key.data] + len(chunk)
                if not chunk:
                    selector.unregister(key.fileobj)
            return bool(events)

        # A child that it leaves behind may hold its output open, so the end of that is not waited for.
        while process.poll() is None and (left := began + seconds - time.monotonic()) > 0:
            read(min(left, POLL_SECONDS if selector.get_map() else _FIRST_PAUSE))
        status, taken = process.returncode, time.monotonic() - began
        if status is None or _has_children():
            kill_descendants()
        while read(0):
            pass
    texts = {name: end.decode(errors="replace") for name, end in ends.items()}
    return {"status": status, "seconds": taken, **texts, "size": sizes["out"]}


def _has_children() -> bool:
    """Far quicker than listing them."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
        return True
    return False


if __name__ == "__main__":
    adopt_orphans()
    restore_environment()
    for line in sys.stdin:
        print(json.dumps(run(**json.loads(line))), flush=True)
