"""The write side. Every write is one short transaction, so a kill at any moment leaves a consistent database."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import optuna
from sqlalchemy import Engine, delete, event, insert
from sqlalchemy.exc import DBAPIError

from tuner.errors import StudyError
from tuner.store import schema
from tuner.store.location import BUSY_SECONDS, first_line, holds_study, new_engine, sqlite_file, without_password
from tuner.store.lock import driver_lock
from tuner.store.runs import RunLog
from tuner.store.snapshot import read_documents
from tuner.store.trials import TrialEntry, TrialRecord, delete_trials, insert_trial, read_trials


class Store:
    def __init__(self, engine: Engine, studies: optuna.storages.RDBStorage) -> None:
        self._engine = engine
        self._studies = studies
        self._study_ids: dict[str, int] = {}
        with engine.connect() as connection:
            self._documents = read_documents(connection)
            self._trials = read_trials(connection)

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
        opened = optuna.create_study(storage=self._studies, study_name=study, direction="minimize", load_if_exists=True)
        if opened.metric_names != [metric]:
            with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
                opened.set_metric_names([metric])

    def trials(self, study: str) -> list[TrialRecord]:
        return self._trials.setdefault(study, [])

    def holds_trial(self, study: str, record: TrialRecord) -> bool:
        stored = self.trials(study)
        return record.number < len(stored) and replace(stored[record.number], cpu_seconds=record.cpu_seconds) == record

    def put_trial(self, study: str, entry: TrialEntry) -> None:
        """Store the next trial. If one holds its number, that and all later ones are out of date, and go."""
        if study not in self._study_ids:
            self._study_ids[study] = self._studies.get_study_id_from_name(study)
        study_id, number, stored = self._study_ids[study], entry.record.number, self.trials(study)
        with self._engine.begin() as connection:
            if number < len(stored):
                delete_trials(connection, study_id, number)
            insert_trial(connection, study_id, entry)
        stored[number:] = [entry.record]

    def delete_study(self, study: str) -> None:
        if study in optuna.get_all_study_names(self._studies):
            optuna.delete_study(study_name=study, storage=self._studies)
        self._trials.pop(study, None)
        self._study_ids.pop(study, None)


@contextmanager
def open_store(url: str, out: Path) -> Iterator[Store]:
    """The study at `url`, made if need be, and locked against other drivers."""
    engine = new_engine(url)
    if sqlite_file(url):
        # With a write-ahead log this cannot corrupt the file, and it spares a disk flush for each batch of runs.
        event.listen(engine, "connect", lambda connection, _: connection.execute("PRAGMA synchronous=NORMAL"))
    try:
        holds_study(engine, url)
        with driver_lock(engine, url, out), _prepared(engine, url) as studies:
            yield Store(engine, studies)
    except (DBAPIError, optuna.exceptions.StorageInternalError) as error:
        raise StudyError(
            f"cannot write to {sqlite_file(url) or without_password(url)}: {first_line(error)}. "
            "Once that is mended, the same command resumes."
        ) from None
    finally:
        engine.dispose()


@contextmanager
def _prepared(engine: Engine, url: str) -> Iterator[optuna.storages.RDBStorage]:
    if sqlite_file(url):
        with engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")  # readers and the driver never block each other
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    options = {"connect_args": {"timeout": BUSY_SECONDS}} if sqlite_file(url) else {"pool_pre_ping": True}
    studies = optuna.storages.RDBStorage(url, engine_kwargs=options)
    try:
        if not holds_study(engine, url):
            with engine.begin() as connection:
                schema.metadata.create_all(connection)
                connection.execute(insert(schema.format_table), {"version": schema.FORMAT_VERSION})
        yield studies
    finally:
        studies.engine.dispose()
