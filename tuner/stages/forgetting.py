"""Taking back what stages concluded. Their runs stay in the store, so doing them again costs only what is new."""

from tuner.findings import STAGES
from tuner.store.store import Store

_FINDINGS = {
    "presets": ["presets"],
    "preprocessing": ["responses"],
    "exploration": ["interactions"],
    "selection": ["evidence", "agreement"],
    "tuning": ["importance"],
    "final": ["winner"],
    "ablation": ["ablation"],
    "evaluation": ["evaluation"],
    "longer": ["longer", "unchecked"],
}


def forget(store: Store, problem: str, first: str, *, keep_first_trials: bool = False) -> None:
    """Forget a stage and all that follow it."""
    doomed = STAGES[STAGES.index(first) :]
    finished = store.documents(problem).get("stages", {})
    kept = {stage: summary for stage, summary in finished.items() if stage not in doomed}
    store.put(problem, stages=kept or None, **{name: None for stage in doomed for name in _FINDINGS[stage]})
    for stage in doomed[keep_first_trials:]:
        store.delete_study(f"{problem}-{stage}")
