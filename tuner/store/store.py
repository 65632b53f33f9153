"""The write side. Every write is one short transaction, so a kill at any moment leaves a consistent database."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import optuna
from optuna.trial import FrozenTrial
from sqlalchemy import Connection, Engine, delete, insert, inspect, update
from sqlalchemy.exc import DBAPIError
from sqlalchemy.schema import CreateColumn

from tuner.errors import StudyError
from tuner.store import schema
from tuner.store.location import (
    first_line,
    holds_study,
    is_read_only,
    new_engine,
    spare_flushes,
    sqlite_file,
    stored_version,
    without_password,
)
from tuner.store.lock import driver_lock
from tuner.store.runs import RunLog
from tuner.store.snapshot import read_documents
from tuner.store.studies import open_studies


class Store:
    def __init__(self, engine: Engine, studies: optuna.storages.RDBStorage) -> None:
        self._engine = engine
        self._studies = studies
        self._counts: dict[str, int] = {}
        with engine.connect() as connection:
            self._documents = read_documents(connection)

    def upgrade(self) -> None:
        """To today's format. The columns come first, and adding them may be repeated, so a kill does no harm."""
        with self._engine.begin() as connection:
            if stored_version(connection) == schema.FORMAT_VERSION:
                return
            present = {column["name"] for column in inspect(connection).get_columns(schema.runs.name)}
            for column in schema.runs.columns:
                if column.name not in present:
                    definition = CreateColumn(column).compile(connection)
                    connection.exec_driver_sql(f"ALTER TABLE {schema.runs.name} ADD COLUMN {definition}")
            connection.execute(delete(schema.documents))
            for scope, bodies in self._documents.items():
                _insert(connection, scope, {name: json.dumps(body) for name, body in bodies.items()})
            connection.execute(update(schema.format_table).values(version=schema.FORMAT_VERSION))

    def run_log(self, solver_version: str) -> RunLog:
        return RunLog(self._engine, solver_version)

    def problems(self) -> list[str]:
        return [scope for scope, own in self._documents.items() if "setup" in own]

    def documents(self, scope: str) -> dict[str, Any]:
        return dict(self._documents.get(scope, {}))

    def put(self, scope: str, **bodies: Any) -> None:
        """Replace some JSON documents, all or none. A body of None removes its document."""
        texts = {name: json.dumps(body, allow_nan=False) for name, body in bodies.items() if body is not None}
        table = schema.documents
        with self._engine.begin() as connection:
            connection.execute(delete(table).where(table.c.scope == scope, table.c.name.in_(list(bodies))))
            _insert(connection, scope, texts)
        kept = {name: body for name, body in self.documents(scope).items() if name not in bodies}
        self._documents[scope] = kept | {name: json.loads(text) for name, text in texts.items()}

    def open_trials(self, study: str, metric: str) -> None:
        opened = optuna.create_study(storage=self._studies, study_name=study, direction="minimize", load_if_exists=True)
        if opened.metric_names != [metric]:
            with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
                opened.set_metric_names([metric])

    def trial_count(self, study: str) -> int:
        if study not in self._counts:
            with suppress(KeyError):
                self._counts[study] = self._studies.get_n_trials(self._studies.get_study_id_from_name(study))
        return self._counts.get(study, 0)

    def add_trial(self, study: str, trial: FrozenTrial) -> None:
        self._counts[study] = self.trial_count(study) + 1
        self._studies.create_new_trial(self._studies.get_study_id_from_name(study), trial)

    def drop(self, problem: str) -> None:
        """Its trials and conclusions. The setup goes last, so a kill part-way leaves it to be dropped again."""
        self.put(problem, **dict.fromkeys(self.documents(problem).keys() - {"setup"}))
        for study in (own.study_name for own in self._studies.get_all_studies()):
            if study.startswith(f"{problem}-"):
                self._studies.delete_study(self._studies.get_study_id_from_name(study))
                self._counts.pop(study, None)
        self.put(schema.COURSES, **{problem: None})
        self.put(schema.IDENTITIES, **{problem: None})
        self.put(problem, setup=None)


def _insert(connection: Connection, scope: str, texts: dict[str, str]) -> None:
    if texts:
        connection.execute(insert(schema.documents), [{"scope": scope, "name": n, "body": t} for n, t in texts.items()])


@contextmanager
def open_store(url: str, out: Path) -> Iterator[Store]:
    """The study at `url`, made if need be, and locked against other drivers."""
    if is_read_only(url):
        raise StudyError(f"cannot write to {sqlite_file(url)}: it or its folder is read-only. Work on a writable copy.")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    engine = new_engine(url)
    spare_flushes(engine)
    try:
        holds_study(engine, url)
        with driver_lock(engine, url, out), _write_ahead_log(engine), open_studies(url, create=True) as studies:
            if not holds_study(engine, url):
                with engine.begin() as connection:
                    schema.metadata.create_all(connection)
                    connection.execute(insert(schema.format_table), {"version": schema.FORMAT_VERSION})
            yield Store(engine, studies)
    except (DBAPIError, optuna.exceptions.StorageInternalError) as error:
        raise StudyError(
            f"cannot write to {sqlite_file(url) or without_password(url)}: {first_line(error)}. "
            "Once that is mended, the same command resumes."
        ) from None
    finally:
        engine.dispose()


@contextmanager
def _write_ahead_log(engine: Engine) -> Iterator[None]:
    """With it, readers and the driver never block each other. Without it, any program can read a read-only copy."""

    def pragmas(*settings: str) -> None:
        if engine.dialect.name == "sqlite":
            with engine.connect() as connection:
                for setting in settings:
                    connection.exec_driver_sql(f"PRAGMA {setting}").close()

    pragmas("journal_mode=WAL")
    try:
        yield
    finally:
        engine.dispose()
        with suppress(DBAPIError):  # while a dashboard has the file open, the log stays
            pragmas("busy_timeout=0", "journal_mode=DELETE")
