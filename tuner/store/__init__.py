"""The study's database: Optuna's tables and ours. No other package knows SQL."""

from tuner.store.location import storage_url
from tuner.store.snapshot import ProblemSnapshot, Snapshot, read_snapshot
from tuner.store.trials import TrialRecord

__all__ = ["ProblemSnapshot", "Snapshot", "TrialRecord", "read_snapshot", "storage_url"]
