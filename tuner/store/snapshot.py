"""The read side: everything about a study, from its database alone."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from sqlalchemy import Connection, select

from instances.errors import InputError
from tuner.findings import STAGES, SUBJECTS, Findings, Invocation
from tuner.store import schema
from tuner.store.location import holds_study, new_engine, reading_url, sqlite_file, storage_url, without_password
from tuner.store.studies import open_studies
from tuner.store.trials import COPIES, TrialRecord, read_trials

INVOCATIONS = "invocations"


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
    documents, trials = _read(url)
    problems: dict[str, ProblemSnapshot] = {
        problem: ProblemSnapshot(
            cast(Findings, documents[problem]),
            {stage: own for stage in STAGES if (own := trials[f"{problem}-{stage}"])},
        )
        for problem in SUBJECTS
        if problem in documents
    }
    invocations = [body for _, body in sorted(documents.get(INVOCATIONS, {}).items())]
    return Snapshot(without_password(url), invocations, problems)


def read_documents(connection: Connection) -> dict[str, dict[str, Any]]:
    documents: dict[str, dict[str, Any]] = {}
    for scope, name, body in connection.execute(select(schema.documents)):
        documents.setdefault(scope, {})[name] = json.loads(body)
    return documents


def _read(url: str) -> tuple[dict[str, dict[str, Any]], dict[str, list[TrialRecord]]]:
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
    names = [f"{problem}-{stage}" for problem in SUBJECTS if problem in documents for stage in STAGES]
    with open_studies(readable) as storage:
        return documents, {name: read_trials(storage, name, documents.get(COPIES + name, {})) for name in names}
