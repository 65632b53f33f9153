"""The process that holds Ray. It feeds the workers while the driver is busy with other things."""

import time
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from tuner.execution.pool import ray_start
from tuner.execution.pool.channel import Channel, drain
from tuner.execution.pool.contract import PoolError, describe
from tuner.execution.pool.dispatch import Dispatcher
from tuner.execution.pool.messages import Closed, Connected, Failed, Setup, Share, Submit


def serve(connection_fd: int, scratch: Path) -> None:
    events: SimpleQueue[Any] = SimpleQueue()
    channel = Channel(Connection(connection_fd), events.put)
    try:
        setup = events.get()
        workers = _start_ray(setup, scratch)
        channel.send(Connected(workers))
        from tuner.execution.pool.actors import RayActors  # imports Ray, which has to be confined first

        _dispatch(Dispatcher(RayActors(events.put, setup.threads), setup.program, workers, channel.send), events)
    except Exception as error:
        channel.send(Failed(str(error) if isinstance(error, PoolError) else f"Ray failed: {describe(error)}"))
        channel.flush()


def _start_ray(setup: Setup, scratch: Path) -> int:
    if setup.ray_address is None:
        assert setup.workers
        ray_start.start_private(setup.workers * setup.threads, scratch)
        return setup.workers
    nodes = ray_start.join_cluster(setup.ray_address, setup.packages, scratch)
    if 0 < (most := max(nodes, default=0)) < setup.threads:
        raise PoolError(f"threads={setup.threads} is more than any node of the cluster has: the largest has {most}")
    if not (setup.workers or most):
        raise PoolError(f"the Ray cluster at {setup.ray_address} has no CPUs; if it scales on demand, set workers")
    return setup.workers or sum(cpus // setup.threads for cpus in nodes)


def _dispatch(dispatcher: Dispatcher, events: SimpleQueue[Any]) -> None:
    while True:
        for event in drain(events, timeout=1):
            match event:
                case Submit():
                    dispatcher.submit(event)
                case Share():
                    dispatcher.share(event)
                case Closed():
                    return
                case _:
                    event()
        dispatcher.check_workers(time.monotonic())
