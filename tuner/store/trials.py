"""Our trials as Optuna stores them."""

from dataclasses import MISSING, dataclass, fields, replace

from optuna.storages import RDBStorage

from tuner.findings import State, Values


@dataclass(frozen=True, kw_only=True)
class TrialRecord:
    """One configuration in one stage. All but `number` are the trial's user attributes in Optuna."""

    number: int = 0
    configuration: str  # the key of its active parameters
    changes: Values  # how it differs from the baseline
    origin: str  # why it was tried, such as baseline, grid, model or tpe; in the evaluation, its label
    state: State
    cost: float | None  # see tuner.findings; in the evaluation, CPU seconds take the place of work
    runs: int
    cpu_seconds: float  # of the runs that no earlier trial had paid for
    message: str = ""  # why it failed
    leader: float | None = None  # in the search: the cost of the model's best configuration by then


def read_trials(storage: RDBStorage, study: str) -> list[TrialRecord]:
    """Without those that others have added."""
    records = []
    for trial in storage.get_all_trials(storage.get_study_id_from_name(study), deepcopy=False):
        values = {own.name: trial.user_attrs.get(own.name, own.default) for own in fields(TrialRecord)}
        if trial.state.is_finished() and MISSING not in values.values():
            records.append(replace(TrialRecord(**values), number=trial.number))
    return records
