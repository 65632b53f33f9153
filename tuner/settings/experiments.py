"""Which keys each experiment reads. A study file may hold others, but typing one that would do nothing is a mistake."""

from collections.abc import Iterable

from instances.errors import InputError, did_you_mean
from tuner.settings.schema import EXPERIMENTS, READING_KEYS

_OF_ALL = (
    "stage",
    "name",
    "study",
    "problem",
    "baseline",
    "seed",
    "out",
    "storage",
    "workers",
    "ray_address",
    "dry_run",
)
EXPERIMENT_SIZES = {"standard": {"tiers.hard": 1e9, "cases.eval": 24}}  # a study leaves these to its budget
_OF_CASES = ("instances", "tiers.hard", "cases.eval", "experiment.seeds", "experiment.cap")
_OWN = {
    "presets": (*_OF_CASES, "compare", "experiment.presets", "experiment.cp_optimizer", "experiment.limit"),
    "strategies": _OF_CASES,
    "ratings": _OF_CASES,
    "depth": ("experiment.case", "experiment.seeds", "experiment.limit"),
    "lower_bounds": (
        "instances",
        "experiment.limit",
        "experiment.draw",
        "experiment.stop_at_paper",
        "experiment.threads",
    ),
}


def check_experiment_keys(stage: str, name: str | None, typed: Iterable[str]) -> None:
    if stage != "experiment":
        for key in typed:
            if key.partition(".")[0] in ("name", "experiment"):
                raise InputError(f"{key} needs stage=experiment")
        return
    if name is None:
        raise InputError(f"say which experiment with name=, one of {', '.join(EXPERIMENTS)}; see --help")
    for key in typed:
        is_reading = key.partition(".")[0] in READING_KEYS and "instances" in _OWN[name]
        if key not in (*_OF_ALL, *_OWN[name]) and not is_reading:
            hint = did_you_mean(key.rpartition(".")[2], _OWN[name]) or f", whose own keys are {', '.join(_OWN[name])}"
            raise InputError(f"{key} has no effect on name={name}{hint}")
