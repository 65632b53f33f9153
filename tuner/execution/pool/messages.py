"""What the driver and the broker tell each other. Jobs and results stay pickled, so the broker imports none of them."""

from typing import NamedTuple

from tuner.execution.pool.contract import Crash


class Setup(NamedTuple):
    program: bytes  # the function
    workers: int | None  # None: as many as the cluster holds
    threads: int  # the CPUs that each has to itself
    ray_address: str | None
    packages: list[str]  # folders of code to send to a cluster's nodes


class Share(NamedTuple):
    key: str
    value: bytes


class Submit(NamedTuple):
    ticket: int
    jobs: bytes
    size: int
    needs: tuple[str, ...]


class Connected(NamedTuple):
    workers: int


class Done(NamedTuple):
    ticket: int
    results: list[bytes | Crash]


class Failed(NamedTuple):
    reason: str


class Closed(NamedTuple):
    """The other end has gone."""
