"""Our trials as rows of Optuna's tables.

A trial is written once it has finished, so a kill never leaves one running. The rows go in by bulk inserts, since
Optuna's own `add_trial` makes several queries for each parameter.
"""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from optuna.distributions import BaseDistribution, distribution_to_json
from optuna.storages._rdb import models
from optuna.trial import TrialState
from sqlalchemy import Connection, delete, insert, select

from tuner.findings import State, Values

_TABLES = models.BaseModel.metadata.tables
_STUDIES, _TRIALS, _ATTRIBUTES = _TABLES["studies"], _TABLES["trials"], _TABLES["trial_user_attributes"]
_PARAMS, _VALUES, _STEPS = _TABLES["trial_params"], _TABLES["trial_values"], _TABLES["trial_intermediate_values"]


@dataclass(frozen=True, kw_only=True)
class TrialRecord:
    """One candidate in one stage. All but `number` are also the trial's user attributes in Optuna."""

    number: int
    configuration: str  # the key of its active parameters
    changes: Values  # how it differs from the baseline
    origin: str  # why it was tried, such as baseline, grid, pair, probe or tpe; in the evaluation, its label
    state: State
    cost: float | None  # see tuner.findings; in the evaluation, of CPU seconds and not of work
    runs: int
    cpu_seconds: float  # of the runs that no earlier trial had paid for
    message: str = ""  # why it failed


@dataclass(frozen=True)
class TrialEntry:
    """A record with what only Optuna's plots need."""

    record: TrialRecord
    params: Mapping[str, tuple[Any, BaseDistribution]]
    steps: Mapping[int, float] = field(default_factory=dict)  # the cost after so many runs
    started: datetime = field(default_factory=datetime.now)


def read_trials(connection: Connection) -> dict[str, list[TrialRecord]]:
    """Each study's trials in order, by the study's name."""
    rows = connection.execute(
        select(_STUDIES.c.study_name, _TRIALS.c.number, _ATTRIBUTES.c.key, _ATTRIBUTES.c.value_json)
        .select_from(_STUDIES.join(_TRIALS).join(_ATTRIBUTES))
        .where(_ATTRIBUTES.c.key.in_(list(TrialRecord.__dataclass_fields__)))
    )
    attributes: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
    for study, number, key, text in rows:
        attributes[study, number][key] = json.loads(text)
    trials = defaultdict(list)
    for (study, number), values in sorted(attributes.items()):
        if "configuration" in values:  # others may keep their own studies in the same database
            trials[study].append(TrialRecord(number=number, **values))
    return dict(trials)


def insert_trial(connection: Connection, study_id: int, entry: TrialEntry) -> None:
    record = entry.record
    inserted = connection.execute(
        insert(_TRIALS),
        {
            "study_id": study_id,
            "number": record.number,
            # Optuna's importance ignores pruned trials. A loser cannot be its best trial: see tuner.findings.State.
            "state": TrialState.FAIL if record.cost is None else TrialState.COMPLETE,
            "datetime_start": entry.started,
            "datetime_complete": datetime.now(),
        },
    )
    assert inserted.inserted_primary_key is not None
    owner = {"trial_id": inserted.inserted_primary_key[0]}
    for table, rows in _detail_rows(entry):
        if rows:
            connection.execute(insert(table), [owner | row for row in rows])


def delete_trials(connection: Connection, study_id: int, first_number: int) -> None:
    doomed = (_TRIALS.c.study_id == study_id) & (_TRIALS.c.number >= first_number)
    for table in _TABLES.values():
        if table is not _TRIALS and "trial_id" in table.c:
            connection.execute(delete(table).where(table.c.trial_id.in_(select(_TRIALS.c.trial_id).where(doomed))))
    connection.execute(delete(_TRIALS).where(doomed))


def _detail_rows(entry: TrialEntry) -> Sequence[tuple[Any, list[dict[str, Any]]]]:
    cost = entry.record.cost
    attributes = [
        {"key": key, "value_json": json.dumps(value)}
        for key, value in asdict(entry.record).items()
        if key != "number" and value != ""
    ]
    params = [
        {
            "param_name": name,
            "param_value": shape.to_internal_repr(value),
            "distribution_json": distribution_to_json(shape),
        }
        for name, (value, shape) in entry.params.items()
    ]
    values = [] if cost is None else [{"objective": 0, "value": cost, "value_type": "FINITE"}]
    steps = [
        {"step": step, "intermediate_value": value, "intermediate_value_type": "FINITE"}
        for step, value in entry.steps.items()
    ]
    return [(_ATTRIBUTES, attributes), (_PARAMS, params), (_VALUES, values), (_STEPS, steps)]
