"""A process that does a worker's runs for it, so that a hang or a crash costs one run.

It reads requests and writes answers as lines of JSON. A guard is its parent, and ends it and all that it started
once the worker is gone, however that came about.
"""

import json
import os
import selectors
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tuner.descendants import POLL_SECONDS, adopt_orphans, kill_descendants
from tuner.environment import for_own_process

Message = dict[str, Any]

_LAST_WORDS = 400  # bytes


class HelperError(Exception):
    """It ended without an answer."""


class Helper:
    """Started at the first request, and again after each failure."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = list(command)
        self._process: subprocess.Popen[bytes] | None = None

    @classmethod
    def of_module(cls, module: str) -> "Helper":
        return cls([sys.executable, "-P", "-m", module])

    @property
    def is_running(self) -> bool:
        return self._process is not None

    def ask(self, request: Message, seconds: float | None = None) -> Message:
        """Raises TimeoutError or HelperError, and the process is then gone."""
        process = self._process or self._start()
        assert process.stdin
        try:
            with suppress(BrokenPipeError):
                process.stdin.write(json.dumps(request).encode() + b"\n")
                process.stdin.flush()
            return dict(json.loads(self._read_line(process, seconds)))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin and process.stdout:
            os.close(self._lifeline)
            process.stdout.read()  # the guard holds this open until everything has ended
            for file in (process.stdin, process.stdout, self._log):
                with suppress(BrokenPipeError):
                    file.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        theirs, self._lifeline = os.pipe()
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (it lives as long as the process)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(theirs), *self._command],
            env=for_own_process(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            pass_fds=[theirs],
            start_new_session=True,
        )
        os.close(theirs)
        self._process.wait()
        return self._process

    def _read_line(self, process: "subprocess.Popen[bytes]", seconds: float | None) -> bytes:
        assert process.stdout
        self._log.truncate(0)
        line, deadline = b"", None if seconds is None else time.monotonic() + seconds
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdout, selectors.EVENT_READ)
            while not line.endswith(b"\n"):
                if not selector.select(deadline and min(max(deadline - time.monotonic(), 0), 10**6)):
                    raise TimeoutError
                if not (chunk := os.read(process.stdout.fileno(), 2**16)):
                    raise HelperError(self._last_words())
                line += chunk
        return line

    def _last_words(self) -> str:
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - _LAST_WORDS, 0))
        return " ".join(self._log.read().decode(errors="replace").split()) or "its process ended"


def describe_exit(status: int) -> str:
    return f"was killed by {signal.Signals(-status).name}" if -32 < status < 0 else f"exited with status {status}"


def _guard(lifeline: int, command: Sequence[str]) -> None:
    if os.fork():
        return  # Ray kills a worker's children outright, which would leave theirs behind
    adopt_orphans()
    try:
        helper = subprocess.Popen(command)
        os.close(0)
        with selectors.DefaultSelector() as selector:
            selector.register(lifeline, selectors.EVENT_READ)
            while helper.poll() is None and not selector.select(POLL_SECONDS):
                pass
        if helper.returncode is not None:
            print(f"Its process {describe_exit(helper.returncode)}.", file=sys.stderr)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr)
    finally:
        kill_descendants()


if __name__ == "__main__":
    _guard(int(sys.argv[1]), sys.argv[2:])
