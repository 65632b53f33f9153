"""Each objective's words and units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from dashboards.wording import MISSING, times

_MINIMISED = ("makespan", "cost")


@dataclass(frozen=True)
class Words:
    task: str
    case: str  # what a case is
    runs: str
    cost: str  # what the search compares
    judged: str  # what the evaluation compares
    column: str  # of the evaluation's runs
    cost_meaning: str
    better: str = "faster"
    worse: str = "slower"
    unit: float | None = None  # where costs are compared by their difference: the one that a ratio of e stands for
    is_relative: bool = False  # each difference is a share of the larger value
    clock: str = "CPU"  # that the runs are timed by

    @property
    def is_speed(self) -> bool:
        return self.column == "seconds"

    def gain(self, ratio: float) -> str:
        """A speed-up, or else the change in the makespan or the bound. Above 1, `ratio` is a gain."""
        if self.is_speed or not math.isfinite(ratio):
            return times(ratio)
        if self.is_relative:
            return f"{abs(math.log(ratio)):.2%} {'better' if ratio >= 1 else 'worse'}"
        change = f"{-self.unit * math.log(ratio) + 0:+.4g}" if self.unit else f"{self._change(ratio):+.2%}"
        return change.replace("-", "−")

    def interval(self, low: float, high: float) -> str:
        ends = (high, low) if self.column in _MINIMISED and not self.is_relative else (low, high)
        return " to ".join(map(self.gain, ends)) if math.isfinite(low + high) else MISSING

    def against(self, ratio: float, name: str) -> str:
        if self.is_speed:
            return f"{self.gain(ratio)} the speed of {name} in {self.judged}"
        return f"{self.gain(ratio)} in {self.judged} against {name}" + (
            ", in the same time" if self.column != "cost" or self.is_relative else ""
        )

    def claim(self, ratio: float) -> str:
        """Completes "The new settings ..."."""
        if self.is_speed:
            return f"are {times(ratio)} as fast" + (" at solving" if self.runs == "solves" else "")
        if self.is_relative:
            return f"make the {self.judged} {self.gain(ratio)}"
        if self.column == "cost":
            return f"lower the cost by {self.gain(ratio)[1:]}"
        if self.column == "makespan" and self.judged != "makespan":
            return f"lower the {self.judged} by {abs(self._change(ratio)):.2%}"
        found = "schedules {:.2%} shorter" if self.column == "makespan" else "lower bounds {:.2%} higher"
        return "give " + found.format(abs(self._change(ratio)))

    def _change(self, ratio: float) -> float:
        return (1 / ratio if self.column in _MINIMISED else ratio) - 1


_WORK = "Work is CPU time, or for our own solver its repeatable stand-in."

WORDS = {
    "proof": Words(
        "proving a bound infeasible",
        "An instance with a makespan bound that cannot be met. The solver's job is to prove that.",
        *("proofs", "work", "CPU time", "seconds"),
        f"{_WORK} Cost is work divided by the baseline's.",
    ),
    "solve": Words(
        "solving to the proved optimum",
        "An instance. The solver's job is to find its shortest schedule, and to prove that none is shorter.",
        *("solves", "work", "CPU time", "seconds"),
        f"{_WORK} Cost is work divided by the baseline's. A run unsolved at the time limit costs more, by its gap.",
    ),
    "makespan": Words(
        "the shortest schedule within a time limit",
        "An instance with a time limit. The solver's job is to find as short a schedule as it can.",
        *("runs", "makespan", "makespan", "makespan"),
        f"{_WORK} Cost is the makespan divided by the baseline's, after the same work.",
        *("better", "worse"),
    ),
    "bound": Words(
        "the highest lower bound within a time limit",
        "An instance with a time limit. The solver's job is to prove as high a lower bound as it can.",
        *("runs", "inverse lower bound", "lower bound", "lower_bound"),
        f"{_WORK} Cost is the baseline's lower bound divided by the candidate's, after the same work.",
        *("better", "worse"),
    ),
    "cost": Words(
        "the lowest cost",
        "One of the instances that the program is given.",
        *("runs", "cost", "cost", "cost"),
        "Work is the time that a run takes. Cost is what the program reports, divided by the baseline's.",
        *("better", "worse"),
    ),
    "time": Words(
        "the shortest running time",
        "One of the instances that the program is given.",
        *("runs", "time", "running time", "seconds"),
        "Work is the time that a run takes. Cost is that time divided by the baseline's.",
    ),
}


_MODEL = "One of your models"
_SHARES = (
    "Values may be zero or negative, so a difference counts as a share d of the larger one. A figure shows exp(d)."
)
_ON_MODELS = {
    "solve": replace(
        WORDS["solve"],
        case=f"{_MODEL}. The solver's job is to find and prove its optimum, or whether it has a solution.",
        cost_meaning="Work is the time that a run takes. Cost is work divided by the baseline's. "
        "A run unsolved at the time limit costs more, by its gap.",
    ),
    "value": Words(
        "the best value within a time limit",
        f"{_MODEL}, with a time limit. The solver's job is to find as good a solution as it can.",
        *("runs", "objective's value", "objective's value", "cost", _SHARES, "better", "worse"),
        is_relative=True,
    ),
    "bound": Words(
        "the best bound within a time limit",
        f"{_MODEL}, with a time limit. The solver's job is to prove as tight a bound as it can.",
        *("runs", "objective's bound", "objective's bound", "cost", _SHARES, "better", "worse"),
        is_relative=True,
    ),
}


def words_for(summary: Mapping[Any, Any]) -> Words:
    """From those fields of a study's summary that are not blank."""
    words = (_ON_MODELS if summary.get("on_models") else WORDS).get(summary.get("objective", ""), WORDS["proof"])
    if summary.get("threads", 1) > 1:
        by_clock = words.cost_meaning.replace(_WORK, "Work is the time that a run takes by the clock.")
        words = replace(
            words, clock="wall-clock", judged=words.judged.replace("CPU", "wall-clock"), cost_meaning=by_clock
        )
    if summary.get("gap") and words.is_speed:
        words = replace(words, task=f"solving to a gap of {100 * summary['gap']:.10g}%")
    unit, minimised = summary.get("cost_unit"), summary.get("minimised")
    if minimised:
        texts = {key: getattr(words, key) for key in ("task", "case", "cost", "judged", "cost_meaning")}
        for usual, own in {
            "makespan": minimised,
            "shortest": "best",
            "as short": "as good",
            "shorter": "better",
        }.items():
            texts = {key: text.replace(usual, own) for key, text in texts.items()}
        return replace(words, **texts)
    if unit:
        meaning = (
            f"Costs may be zero or negative, so a figure shows a difference d from the baseline's as exp(d / {unit:g})."
        )
        return replace(words, unit=unit, cost_meaning=f"Work is the time that a run takes. {meaning}")
    return words
