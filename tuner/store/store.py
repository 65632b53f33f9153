"""The write side. Every write is one short transaction, so a kill at any moment leaves a consistent database."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import optuna
from sqlalchemy import Engine, delete, insert, inspect, update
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
    without_password,
)
from tuner.store.lock import driver_lock
from tuner.store.runs import RunLog
from tuner.store.snapshot import read_documents
from tuner.store.studies import open_studies, reconnect, transaction
from tuner.store.trials import COPIES, TrialEntry, TrialRecord, add_trial, drop_trials, read_trials


class Store:
    def __init__(self, engine: Engine, studies: optuna.storages.RDBStorage) -> None:
        self._engine = engine
        self._studies = studies
        self._trials: dict[str, list[TrialRecord]] = {}
        with engine.connect() as connection:
            self._documents = read_documents(connection)

    def upgrade(self) -> None:
        """From version 1. Each step may be repeated, so a kill part-way does no harm."""
        with self._engine.begin() as connection:
            present = {column["name"] for column in inspect(connection).get_columns(schema.runs.name)}
            for column in schema.runs.columns:
                if column.name not in present:
                    definition = CreateColumn(column).compile(connection)
                    connection.exec_driver_sql(f"ALTER TABLE {schema.runs.name} ADD COLUMN {definition}")
            connection.execute(update(schema.format_table).values(version=schema.FORMAT_VERSION))

    def run_log(self, solver_version: str) -> RunLog:
        return RunLog(self._engine, solver_version)

    def documents(self, scope: str) -> dict[str, Any]:
        return dict(self._documents.get(scope, {}))

    def put(self, scope: str, **bodies: Any) -> None:
        """Replace some JSON documents, all or none. A body of None removes its document."""
        texts = {name: json.dumps(body, allow_nan=False) for name, body in bodies.items() if body is not None}
        table = schema.documents
        with self._engine.begin() as connection:
            connection.execute(delete(table).where(table.c.scope == scope, table.c.name.in_(list(bodies))))
            if texts:
                connection.execute(insert(table), [{"scope": scope, "name": n, "body": t} for n, t in texts.items()])
        kept = {name: body for name, body in self.documents(scope).items() if name not in bodies}
        self._documents[scope] = kept | {name: json.loads(text) for name, text in texts.items()}

    def open_trials(self, study: str, metric: str) -> None:
        reconnect(self._studies)
        opened = optuna.create_study(storage=self._studies, study_name=study, direction="minimize", load_if_exists=True)
        if opened.metric_names != [metric]:
            with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
                opened.set_metric_names([metric])

    def trials(self, study: str) -> list[TrialRecord]:
        if study not in self._trials:
            reconnect(self._studies)
            copies = self._documents.pop(COPIES + study, {})
            records = self._trials[study] = read_trials(self._studies, study, copies)
            if copies != {str(record.number): vars(record) for record in records}:
                self._copy(study, records, afresh=True)
        return self._trials[study]

    def holds_trial(self, study: str, record: TrialRecord) -> bool:
        stored = self.trials(study)
        return record.number < len(stored) and replace(stored[record.number], cpu_seconds=record.cpu_seconds) == record

    def put_trial(self, study: str, entry: TrialEntry) -> None:
        """Store the next trial. If one holds its number, that and all later ones are out of date, and go."""
        number, stored = entry.record.number, self.trials(study)
        with transaction(self._studies):
            if number < len(stored):
                drop_trials(self._studies, study, number)
                self._copy(study, stored[:number], afresh=True)
            add_trial(self._studies, study, entry)
            self._copy(study, [entry.record])
        stored[number:] = [entry.record]

    def delete_study(self, study: str) -> None:
        with transaction(self._studies):
            with suppress(KeyError):
                self._studies.delete_study(self._studies.get_study_id_from_name(study))
            self._copy(study, [], afresh=True)
        self._trials[study] = []

    def _copy(self, study: str, records: list[TrialRecord], *, afresh: bool = False) -> None:
        """For `read_trials`. They go through Optuna's connection, to be part of its transaction."""
        table, scope = schema.documents, COPIES + study
        rows = [{"scope": scope, "name": str(record.number), "body": json.dumps(vars(record))} for record in records]
        with self._studies.engine.begin() as connection:
            if afresh:
                connection.execute(delete(table).where(table.c.scope == scope))
            if rows:
                connection.execute(insert(table), rows)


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
