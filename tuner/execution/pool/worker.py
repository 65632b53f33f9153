"""What runs inside each Ray actor."""

import pickle
import socket
from typing import Any

import cloudpickle
import ray

from tuner.execution.pool.contract import Crash, describe, run_job


class Worker:
    def __init__(self) -> None:
        self._shared: dict[str, Any] = {}

    def ping(self) -> None:
        """An answer shows that the process is alive."""

    def load(self, program: bytes) -> str | None:
        """Get ready for jobs, or say why not."""
        try:
            self._function = pickle.loads(program)
        except Exception as error:
            return f"a worker on {socket.gethostname()} cannot start: {describe(error)}"
        return None

    def run(self, jobs: bytes, only: int | None, needs: tuple[str, ...], new: dict[str, Any]) -> list[bytes | Crash]:
        """Run a batch, or one job of it. `new` refers to the shared values that this worker lacks."""
        for key, reference in new.items():
            self._shared[key] = pickle.loads(ray.get(reference))
        shared = {key: self._shared[key] for key in needs}
        batch = pickle.loads(jobs)
        return [_pickled(run_job(self._function, shared, job)) for job in (batch if only is None else [batch[only]])]


def _pickled(result: Any) -> bytes | Crash:
    try:
        return bytes(cloudpickle.dumps(result))
    except Exception as error:
        return Crash(f"its result cannot be sent back: {describe(error)}")
