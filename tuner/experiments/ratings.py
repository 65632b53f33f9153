"""How much the ratings know: carried from run to run on one case, and then frozen."""

from dataclasses import replace
from functools import partial

from dashboards.experiment_page import Results
from dashboards.figures.experiments import branch_shares
from tuner.configuration import Configuration, derived_seed
from tuner.experiments.contest import checked_run, runs_table, significance, standings
from tuner.experiments.lab import Lab, Part, Record, configuration_of, held_out, proof_scale
from tuner.runs import Request
from tuner.settings.schema import Settings
from tuner.targets.entry import Entry
from tuner.targets.tuned_on import tuned_on_notes

_LEARNING_RUNS = 10
_NEVER = 10**12  # fails before a restart
_CARRIED = [f"run {number}" for number in range(1, _LEARNING_RUNS + 2)]
_FROZEN = f"{_CARRIED[-1]} frozen"


def plan(settings: Settings) -> list[Part]:
    return [
        Part(
            problem,
            proof_scale(settings, entries, len(_CARRIED) + 1),
            partial(
                _conduct,
                entries,
                configuration_of(settings.baseline or "hybrid", problem, initial_restart_limit=_NEVER),
            ),
        )
        for problem, entries in held_out(settings).items()
    ]


def _conduct(entries: list[Entry], base: Configuration, lab: Lab) -> Results:
    cases = lab.cases(entries, base)
    slots = [(case, seed) for seed in lab.seeds() for case in cases]
    groups = [
        [Request(base, replace(case, options={"carry": [derived_seed(seed, run) for run in _CARRIED]}), seed, lab.cap)]
        for case, seed in slots
    ]
    played: dict[str, list[Record]] = {label: [] for label in (*_CARRIED, _FROZEN)}
    for (case, seed), answers in zip(slots, lab.run(f"{entries[0].instance.problem} runs", groups), strict=True):
        for (label, runs), record in zip(played.items(), answers[base].details, strict=True):
            runs.append(checked_run(label, case, seed, record))
    first, *later = _CARRIED
    summary = standings(played, first, "branches")
    tests = significance(played, [*((label, first) for label in later), (_CARRIED[-1], _FROZEN)], "branches")
    lengths = sorted(run["branches"] for run in played[first])
    notes = [
        f"Speed-ups are in branches, over {first}. A capped run counts at its cap.",
        f"First runs took {lengths[0]:,} to {lengths[-1]:,} branches, with a median of {lengths[len(lengths) // 2]:,}.",
        f"Both forms of {_CARRIED[-1]} start from the same ratings.",
        *tuned_on_notes((case.known for case in cases), [lab.settings.baseline]),
    ]
    return Results({"summary": summary, "tests": tests}, runs_table(played), [branch_shares(summary)], notes)
