"""Connecting to Optuna's studies. Only Optuna itself reads and writes their tables."""

from collections.abc import Iterator
from contextlib import contextmanager

from optuna.storages import RDBStorage

from tuner.store.location import engine_options, spare_flushes


@contextmanager
def open_studies(url: str, *, create: bool = False) -> Iterator[RDBStorage]:
    """Opening writes nothing unless `create` is set."""
    skipped = not create
    storage = RDBStorage(
        as_template(url), engine_options(url), skip_compatibility_check=skipped, skip_table_creation=skipped
    )
    try:
        spare_flushes(storage.engine)
        yield storage
    finally:
        storage.remove_session()
        storage.engine.dispose()


def as_template(url: str) -> str:
    """Optuna passes a URL through `str.format`."""
    return url.replace("{", "{{").replace("}", "}}")


@contextmanager
def transaction(storage: RDBStorage) -> Iterator[None]:
    """All of the block or none. Optuna commits after every call, but a session that joins our transaction cannot."""
    with storage.engine.begin() as connection:
        storage.remove_session()
        storage.scoped_session.configure(bind=connection)
        try:
            yield
        finally:
            storage.remove_session()
            storage.scoped_session.configure(bind=storage.engine)
