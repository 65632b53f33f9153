"""Connecting to Optuna's studies. Only Optuna itself reads and writes their tables."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from optuna.storages import RDBStorage
from sqlalchemy import StaticPool
from sqlalchemy.exc import DBAPIError

from tuner.store.location import engine_options, spare_flushes


@contextmanager
def open_studies(url: str, *, create: bool = False) -> Iterator[RDBStorage]:
    """On one connection, which `transaction` needs. Opening writes nothing unless `create` is set."""
    options = engine_options(url) | {"poolclass": StaticPool, "pool_reset_on_return": None, "pool_pre_ping": False}
    storage = RDBStorage(as_template(url), options, skip_compatibility_check=not create, skip_table_creation=not create)
    try:
        spare_flushes(storage.engine)
        yield storage
    finally:
        storage.engine.dispose()


def as_template(url: str) -> str:
    """Optuna passes a URL through `str.format`."""
    return url.replace("{", "{{").replace("}", "}}")


def reconnect(storage: RDBStorage) -> None:
    """Replaces a connection that the server has dropped. The pool's own ping would break into a transaction."""
    with suppress(DBAPIError), storage.engine.begin() as connection:
        connection.exec_driver_sql("SELECT 1")


@contextmanager
def transaction(storage: RDBStorage) -> Iterator[None]:
    """All of the block or none. Optuna commits after every call, so SQLAlchemy is made to wait until the end."""
    engine = storage.engine
    reconnect(storage)
    # It also rolls back after a lookup that finds nothing, which would undo the writes before it.
    held_back = dict.fromkeys(("do_commit", "do_rollback"), lambda connection: None)
    try:
        vars(engine.dialect).update(held_back)
        yield
    except BaseException:
        engine.dispose()  # closing the connection rolls back
        raise
    finally:
        for name in held_back:
            del vars(engine.dialect)[name]
    with engine.begin():
        pass
