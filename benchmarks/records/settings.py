"""The settings of each family of open instances, which a study of its proofs chooses."""

import json
from collections.abc import Sequence
from pathlib import Path

import tuner
from benchmarks.journal import Journal, Record
from benchmarks.records.attempts import PRESET, Changes
from benchmarks.records.open_instances import Open
from instances import Instance
from solver import DEFAULT_PRESET, Params


def _changes(params: Params, problem: str) -> Changes:
    usual = Params.preset(PRESET, problem)
    return {name: value for name, value in params.active(problem).items() if value != getattr(usual, name)}


class Settings:
    def __init__(self, out: Path) -> None:
        self._out, self._journal = out, Journal(out / "settings.jsonl")

    def changes_for(self, known: Open) -> Changes:
        """The default's, until the family has been tuned."""
        if tuned := self._journal.get([known.family]):
            return dict(tuned["changes"])
        return _changes(Params.preset(DEFAULT_PRESET, known.problem), known.problem)

    def seconds(self, family: str) -> float:
        """Of CPU time, that its study took."""
        return float((self._journal.get([family]) or {}).get("seconds", 0))

    def tune(self, family: str, members: Sequence[Instance], seconds: float, workers: int) -> Record:
        """It takes the winner, confirmed or not, since a certificate shows what it was worth."""
        out, problem = self._out / "studies" / family, members[0].problem
        study = tuner.tune(members, objective="proof", budget=seconds, workers=workers, out=out)
        summary = json.loads(study.tables["summary"].iloc[0].to_json())
        record = {key: summary[key] for key in ("verdict", "speedup", "low", "high")}
        record["changes"] = _changes(Params.load(out / problem / "export" / "rank1.json"), problem)
        return self._journal.add([family], record | {"seconds": float(study.tables["stages"]["cpu_seconds"].sum())})
