"""The read side: everything about a study, from its database alone."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from optuna.storages import RDBStorage
from sqlalchemy import Connection, select

from instances.errors import InputError
from tuner.findings import STAGES, Findings, Invocation
from tuner.store import schema
from tuner.store.location import (
    holds_study,
    new_engine,
    reading_url,
    sqlite_file,
    storage_url,
    stored_version,
    without_password,
)
from tuner.store.migration import migrated
from tuner.store.schema import INVOCATIONS, Documents
from tuner.store.studies import open_studies
from tuner.store.trials import TrialRecord, read_trials


class NoStudyError(InputError):
    """Nothing is stored there yet."""


@dataclass(frozen=True)
class ProblemSnapshot:
    findings: Findings
    trials: dict[str, list[TrialRecord]]  # by stage, in the stages' order; only the stages that have trials


@dataclass(frozen=True)
class Snapshot:
    url: str  # with any password hidden
    invocations: list[Invocation]  # oldest first
    problems: dict[str, ProblemSnapshot]


def read_snapshot(path_or_url: str | Path) -> Snapshot:
    """Read a study, finished or not, without writing to it. `tuner.findings` describes the contents.

    Raises InputError if there is no study there, or if a newer release wrote it.
    """
    url = storage_url(path_or_url)
    missing = NoStudyError(f"there is no study in {sqlite_file(url) or without_password(url)}: run stage=tuning first")
    if (file := sqlite_file(url)) and not file.is_file():
        raise missing
    readable = reading_url(url)
    engine = new_engine(readable)
    try:
        if not holds_study(engine, url):
            raise missing
        with engine.connect() as connection:
            documents = read_documents(connection)
    finally:
        engine.dispose()
    with open_studies(readable) as storage:
        studies = [study.study_name for study in storage.get_all_studies()]
        problems = {
            problem: ProblemSnapshot(cast(Findings, own), _trials(storage, problem, studies))
            for problem, own in sorted(documents.items())
            if "setup" in own
        }
    invocations = [body for _, body in sorted(documents.get(INVOCATIONS, {}).items())]
    return Snapshot(without_password(url), invocations, problems)


def read_documents(connection: Connection) -> Documents:
    """In today's format, whichever they were stored in."""
    documents: Documents = {}
    for scope, name, body in connection.execute(select(schema.documents)):
        documents.setdefault(scope, {})[name] = json.loads(body)
    return documents if stored_version(connection) == schema.FORMAT_VERSION else migrated(documents)


def _trials(storage: RDBStorage, problem: str, studies: list[str]) -> dict[str, list[TrialRecord]]:
    """A stage that only an earlier release had comes first."""
    stages = [name.removeprefix(f"{problem}-") for name in studies if name.startswith(f"{problem}-")]
    stages.sort(key=lambda stage: STAGES.index(stage) if stage in STAGES else -1)
    return {stage: own for stage in stages if (own := read_trials(storage, f"{problem}-{stage}"))}
