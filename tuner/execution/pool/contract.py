"""What every pool promises."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

JobFunction = Callable[[Mapping[str, Any], Any], Any]
Finished = tuple[int, list[Any]]  # a ticket, and a result or a Crash for each job of its batch, in order


class PoolError(RuntimeError):
    """The pool cannot go on. The message is one line that names the cause."""


@dataclass(frozen=True)
class Crash:
    """Stands for the result of a job that raised, or that killed its worker each time it was retried alone."""

    message: str


class Pool(Protocol):
    """A job may run more than once, so the function must have no effect but its result."""

    @property
    def workers(self) -> int: ...

    @property
    def pending(self) -> int:
        """How many batches were submitted and not yet returned by `wait`."""

    def share(self, key: str, value: Any) -> None:
        """Make a value, which must not change afterwards, `shared[key]` for later batches that need the key."""

    def submit(self, jobs: Sequence[Any], needs: Iterable[str] = ()) -> int:
        """Queue one batch and return its ticket. Never blocks; batches are handed out first in, first out."""

    def wait(self, timeout: float | None = None) -> list[Finished]:
        """The finished batches, as soon as there is one. Empty at the timeout, and at once if none is pending."""


def describe(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())


def run_job(function: JobFunction, shared: Mapping[str, Any], job: Any) -> Any:
    try:
        return function(shared, job)
    except (Exception, SystemExit) as error:
        return Crash(describe(error))
