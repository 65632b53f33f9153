"""One driver per study. Each lock dies with its process, so a kill leaves nothing to clean up."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Engine, text

from instances.errors import InputError
from tuner.store.location import sqlite_file, without_password

_NAMED_LOCK = "SELECT GET_LOCK(CONCAT('fds:', DATABASE()), 0)"
_SERVER_LOCKS = {
    "postgresql": "SELECT pg_try_advisory_lock(hashtext('fds:' || current_schema()))",
    "mysql": _NAMED_LOCK,
    "mariadb": _NAMED_LOCK,
}


def driver_lock(engine: Engine, url: str, out: Path) -> AbstractContextManager[None]:
    file = sqlite_file(url)
    refusal = InputError(f"another tuner is running on {file or without_password(url)}: wait for it, or stop it")
    if statement := _SERVER_LOCKS.get(engine.dialect.name):
        return _server_lock(engine, statement, refusal)
    return _file_lock(Path(f"{file}.lock") if file else out / "study.lock", refusal)


@contextmanager
def _server_lock(engine: Engine, statement: str, refusal: InputError) -> Iterator[None]:
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        if not connection.scalar(text(statement)):
            raise refusal
        try:
            yield
        finally:
            connection.invalidate()  # really closes it, which releases the lock


@contextmanager
def _file_lock(path: Path, refusal: InputError) -> Iterator[None]:
    try:
        held = FileLock(path).acquire(timeout=0)
    except Timeout:
        raise refusal from None
    with held:
        yield
