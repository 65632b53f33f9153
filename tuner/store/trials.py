"""Our trials as Optuna's. A trial is added once it has finished, so a kill never leaves one running."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields
from datetime import datetime
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.storages import RDBStorage
from optuna.trial import FrozenTrial, TrialState, create_trial

from tuner.findings import State, Values

COPIES = "trials:"  # before a study's name, the scope of the documents that repeat its records

_NUMBER = "fds:number"  # differs from Optuna's number after somebody else has added a trial
_TRIAL_NOTE = re.compile(r"(?<=^dashboard:)\d+(?=:)")  # a trial's id, in the keys of a note on it


@dataclass(frozen=True, kw_only=True)
class TrialRecord:
    """One candidate in one stage. All but `number` are also the trial's user attributes in Optuna."""

    number: int
    configuration: str  # the key of its active parameters
    changes: Values  # how it differs from the baseline
    origin: str  # why it was tried, such as baseline, grid, pair, probe or tpe; in the evaluation, its label
    state: State
    cost: float | None  # see tuner.findings; in the evaluation, CPU seconds take the place of work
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


def read_trials(storage: RDBStorage, study: str, copies: Mapping[str, Any]) -> list[TrialRecord]:
    """Optuna is slow to load trials, so our `copies` of their records answer if both end with the same trial."""
    records = [TrialRecord(**copies[number]) for number in sorted(copies, key=int)]
    try:
        study_id = storage.get_study_id_from_name(study)
        last, beyond = (_trial_id(storage, study_id, len(records) + offset) for offset in (-1, 0))
        if last and not beyond and _record(len(records) - 1, storage.get_trial_user_attrs(last)) == records[-1]:
            return records
        return list(_own(storage.get_all_trials(study_id, deepcopy=False)).values())
    except KeyError:  # it has not begun, or was deleted
        return []


def add_trial(storage: RDBStorage, study: str, entry: TrialEntry) -> None:
    record = entry.record
    trial = create_trial(
        # Optuna's importance ignores pruned trials. A loser cannot be its best trial: see tuner.findings.State.
        state=TrialState.FAIL if record.cost is None else TrialState.COMPLETE,
        value=record.cost,
        params={name: value for name, (value, _) in entry.params.items()},
        distributions={name: shape for name, (_, shape) in entry.params.items()},
        user_attrs={key: value for key, value in asdict(record).items() if key != "number" and value != ""},
        system_attrs={_NUMBER: record.number},
        intermediate_values=dict(entry.steps),
    )
    trial.datetime_start = entry.started
    storage.create_new_trial(storage.get_study_id_from_name(study), trial)


def drop_trials(storage: RDBStorage, study: str, first_number: int) -> None:
    """Optuna cannot delete a trial, so the study is built again with all else that it holds."""
    old = storage.get_study_id_from_name(study)
    trials, directions = storage.get_all_trials(old, deepcopy=False), storage.get_study_directions(old)
    user, system = storage.get_study_user_attrs(old), storage.get_study_system_attrs(old)
    outdated = set(list(_own(trials))[first_number:])
    kept = {str(_trial_id(storage, old, trial.number)): trial for trial in trials if trial.number not in outdated}
    storage.delete_study(old)
    new = storage.create_new_study(directions, study)
    new_ids = {old_id: str(storage.create_new_trial(new, trial)) for old_id, trial in kept.items()}
    for key, value in user.items():
        storage.set_study_user_attr(new, key, value)
    for key, value in system.items():
        if all(old_id in kept for old_id in _TRIAL_NOTE.findall(key)):
            storage.set_study_system_attr(new, _TRIAL_NOTE.sub(lambda old_id: new_ids[old_id[0]], key), value)


def _own(trials: Iterable[FrozenTrial]) -> dict[int, TrialRecord]:
    """By Optuna's number, without the trials that others have added."""
    own: dict[int, TrialRecord] = {}
    for trial in trials:
        is_next = trial.state.is_finished() and trial.system_attrs.get(_NUMBER, trial.number) == len(own)
        if is_next and (record := _record(len(own), trial.user_attrs)):
            own[trial.number] = record
    return own


def _record(number: int, attributes: Mapping[str, Any]) -> TrialRecord | None:
    values = {item.name: attributes.get(item.name, item.default) for item in fields(TrialRecord)}
    values["number"] = number
    return None if MISSING in values.values() else TrialRecord(**values)


def _trial_id(storage: RDBStorage, study_id: int, number: int) -> int | None:
    try:
        return storage.get_trial_id_from_study_id_trial_number(study_id, number)
    except KeyError:
        return None
