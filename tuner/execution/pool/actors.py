"""Ray's actors, as the dispatcher sees them."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

import ray
from ray.exceptions import OutOfMemoryError, RayActorError

from tuner.execution.pool.contract import PoolError, describe
from tuner.execution.pool.dispatch import DIED
from tuner.execution.pool.worker import Worker


class RayActors:
    def __init__(self, post: Callable[[Callable[[], None]], None], threads: int) -> None:
        """`post` runs a function later on the dispatcher's thread."""
        self._post = post
        self._actor_class = ray.remote(Worker).options(num_cpus=threads, enable_task_events=False)

    def hire(self) -> Any:
        return self._actor_class.remote()

    def dismiss(self, actor: Any) -> None:
        ray.kill(actor)  # one that is only unreachable would keep its CPU

    def store(self, value: bytes) -> Any:
        return ray.put(value)

    def call(self, actor: Any, method: str, arguments: tuple[Any, ...], then: Callable[[Any], None]) -> None:
        future = getattr(actor, method).remote(*arguments).future()
        future.add_done_callback(lambda done: self._post(partial(_answer, done, then)))


def _answer(done: Future[Any], then: Callable[[Any], None]) -> None:
    error = done.exception()
    if error is None:
        then(done.result())
    elif isinstance(error, RayActorError | OutOfMemoryError):
        then(DIED)
    else:
        raise PoolError(f"a worker failed outside any job: {describe(getattr(error, 'cause', None) or error)}")
