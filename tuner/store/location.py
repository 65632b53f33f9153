"""Finding a study's database, and connecting to it without changing it."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, inspect, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from instances.errors import InputError
from tuner.store import schema

DATABASE_NAME = "study.db"
BUSY_SECONDS = 60  # how long to wait for another writer, such as a dashboard that saves a note


def storage_url(path_or_url: str | Path) -> str:
    """The SQLAlchemy URL of a study, given as that, as its database file or as its output folder."""
    if "://" in str(path_or_url):
        file = sqlite_file(str(path_or_url))
        return str(path_or_url) if file is None else _sqlite_url(file)
    path = Path(path_or_url).expanduser()
    return _sqlite_url(path / DATABASE_NAME if path.is_dir() else path)


def sqlite_file(url: str) -> Path | None:
    parsed = _parse(url)
    if parsed.get_backend_name() != "sqlite":
        return None
    if parsed.database in (None, "", ":memory:"):
        raise InputError("storage must name a file: a database in memory would lose the study")
    return Path(str(parsed.database)).expanduser()


def without_password(url: str) -> str:
    parsed = _parse(url)
    if parsed.password is None and "password" not in parsed.query:
        return url
    return parsed.difference_update_query(["password"]).render_as_string(hide_password=True)


def is_read_only(url: str) -> bool:
    """SQLite writes beside the file too, so the folder counts."""
    file = sqlite_file(url)
    return file is not None and any(path.exists() and not os.access(path, os.W_OK) for path in (file, file.parent))


def needs_copy(url: str) -> bool:
    """SQLite cannot read a write-ahead log without an index, which it cannot make in a read-only folder."""
    file = sqlite_file(url)
    return is_read_only(url) and Path(f"{file}-wal").exists() and not Path(f"{file}-shm").exists()


def reading_url(url: str) -> str:
    """A URL by which the database can be read, even where nothing can be written."""
    file = sqlite_file(url)
    if file is None or not is_read_only(url):
        return url
    try:
        if needs_copy(url):
            folder = tempfile.mkdtemp(prefix="fds-study-")
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            for suffix in ("", "-wal"):
                shutil.copyfile(f"{file}{suffix}", Path(folder, DATABASE_NAME + suffix))
            file = Path(folder, DATABASE_NAME)
        with file.open("rb") as header:
            wants_log = header.read(19)[18:] == b"\x02"
    except OSError as error:
        raise InputError(f"cannot open {url}: {error.strerror}") from None
    mode = {"immutable": "1"} if wants_log and not Path(f"{file}-wal").exists() else {"mode": "ro"}
    return URL.create("sqlite", database=f"file:{quote(bytes(file))}", query=mode | {"uri": "true"}).render_as_string()


def engine_options(url: str) -> dict[str, Any]:
    return {"connect_args": {"timeout": BUSY_SECONDS}} if sqlite_file(url) else {"pool_pre_ping": True}


def spare_flushes(engine: Engine) -> None:
    """With a write-ahead log this cannot corrupt the file, and it spares a disk flush for each transaction."""
    if engine.dialect.name == "sqlite":
        event.listen(engine, "connect", lambda connection, _: connection.execute("PRAGMA synchronous=NORMAL"))
        engine.dispose()  # a connection that is open already would miss it


def new_engine(url: str) -> Engine:
    try:
        return create_engine(url, **engine_options(url))
    except ImportError as error:
        raise InputError(f"storage needs a database driver that is not installed: {error.name or error}") from None
    except ArgumentError as error:
        raise InputError(f"storage: {error}") from None


def holds_study(engine: Engine, url: str) -> bool:
    """Is a study stored there? Refuses one from a newer release, having only read."""
    with _explained(url), engine.connect() as connection:
        if not inspect(connection).has_table(schema.format_table.name):
            return False
        version = stored_version(connection)
    if version is not None and version > schema.FORMAT_VERSION:
        raise InputError(
            f"{without_password(url)} has format version {version}, and this release reads up to "
            f"{schema.FORMAT_VERSION}: upgrade it"
        )
    return version is not None


def stored_version(connection: Connection) -> int | None:
    return connection.scalar(select(func.max(schema.format_table.c.version)))


def first_line(error: BaseException) -> str:
    """The database's own words, without the statement that SQLAlchemy adds."""
    while error.__cause__ is not None:
        error = error.__cause__
    return str(error).strip().partition("\n")[0]


@contextmanager
def _explained(url: str) -> Iterator[None]:
    try:
        yield
    except DBAPIError as error:
        raise InputError(f"cannot open {without_password(url)}: {first_line(error)}") from None


def _sqlite_url(file: Path) -> str:
    plain = f"sqlite:///{file.resolve()}"
    escaped = URL.create("sqlite", database=str(file.resolve())).render_as_string()
    return plain if make_url(plain).database == str(file.resolve()) else escaped


def _parse(url: str) -> URL:
    try:
        return make_url(url)
    except (ArgumentError, ValueError):
        raise InputError("storage must be a SQLAlchemy URL, such as postgresql://user@host/database") from None
