"""Checking a stored recommendation again, on other instances, threads or releases.

A check is a small study of its own, in a folder under the stored one, which therefore stays as it is.
"""

import json
from dataclasses import dataclass
from pathlib import Path

from dashboards import write_text
from instances import InputError
from tuner.configuration import short_hash
from tuner.driver.inputs import Inputs
from tuner.findings import Finalist, Findings, Setup, Winner
from tuner.recommendation import recommend
from tuner.reporting.export import document_of
from tuner.reporting.study import CHECKS
from tuner.settings.loading import changed, output_folder
from tuner.settings.schema import Settings
from tuner.targets.kinds import stored_target


@dataclass(frozen=True)
class Check:
    stored: Findings  # of one problem
    file: Path  # that holds its recommendation
    words: str  # the stored study, and what differs from it

    def held_out(self, inputs: Inputs) -> Inputs:
        """What tuning saw is no fair test, unless there is nothing else."""
        tuned_on = {row["fingerprint"] for row in self.stored["cases"]["rows"] if row["split"] == "dev"}
        return inputs._replace(offered=inputs.offered.held_out(tuned_on))

    def findings(self, inputs: Inputs, setup: Setup) -> Findings:
        """That it starts with. The winner is the exported file as the solver reads it now, which the user would run."""
        own = inputs.target.configuration(str(self.file))
        changes, flags, cost = inputs.space.changes(own), inputs.target.flags(own), self.stored["winner"]["cost"]
        first = Finalist(params=own.values, changes=changes, flags=flags, cost=cost, low=None, high=None)
        winner = Winner(**first, improved=bool(changes), p_value=None, trials=0, ranking=[first])
        return Findings(setup={**setup, "checks": self.words}, winner=winner)


def plan_check(settings: Settings, problem: str, stored: Findings, differences: list[str]) -> tuple[Settings, Check]:
    """The same conditions give the same folder, so the same command resumes the check."""
    target, out = stored_target(problem, stored), output_folder(settings)
    if (advice := recommend(target, stored)).choice == "baseline":
        raise InputError(
            f"the stored {problem} study recommends its baseline, so there is nothing to check again. To compare "
            "settings under other conditions, give another out= and compare="
        )
    folder = out / CHECKS / short_hash([problem, advice.values, differences, settings.instances])[:8]
    file = write_text(json.dumps(document_of(target, stored, advice.values), indent=2), folder / "checked.json")
    keys = {"out": str(folder), "storage": None, "on_change": "restart"}
    is_new = [own for own in differences if own.startswith("the instance")]
    said = [own for own in differences if own not in is_new] + (["the instances are others"] if is_new else [])
    return changed(settings, keys), Check(stored, file, f"{out}, since {'; '.join(said)}")
