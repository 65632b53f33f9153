"""The first release kept an experiment's runs as JSON documents. They become ordinary runs when they are asked for."""

from collections.abc import Mapping, Sequence
from typing import Any

from tuner.configuration import short_hash
from tuner.runs import WORK_PER_SECOND, Outcome, Request

SCOPE = "measurements"

_FIELDS = ("status", "work", "branches", "seconds", "makespan")


def stored_outcomes(documents: Mapping[str, Any], version: str, group: Sequence[Request]) -> list[Outcome] | None:
    first, options = group[0], group[0].case.options
    bound, params = first.case.bound, first.configuration.active

    def stored(function: str, **arguments: Any) -> Any:
        return documents.get(short_hash([version, first.case.instance.fingerprint, function, arguments]))

    if "steps" in options:
        steps = stored(
            "climb", params=params, seed=first.seed, seconds=first.cap / WORK_PER_SECOND, target=options["steps"]
        )
        return steps and [Outcome("feasible", **steps[-1], details=steps)]
    if "carry" in options:
        runs = stored("carry_ratings", bound=bound, seeds=options["carry"], params=params, cap=first.cap)
        return runs and [_outcome(runs[0])._replace(details=runs)]
    entrants = [
        {key: own[key] for key in ("python", "cap")} if "peer" in own else {"params": own, "cap": request.cap}
        for request in group
        for own in [request.configuration.active]
    ]
    runs = stored("back_to_back", bound=bound, seed=first.seed, entrants=entrants)
    return runs and [_outcome(run) for run in runs]


def _outcome(run: Mapping[str, Any]) -> Outcome:
    details = {key: value for key, value in run.items() if key not in _FIELDS}
    return Outcome(**{key: run[key] for key in _FIELDS if key in run}, details=details)
