"""The paper's 20 selection strategies: four pure ones, and four hybrids at 3% and 10%, with and without rollback."""

from functools import partial
from itertools import product
from statistics import fmean

from dashboards.experiment_page import Results
from dashboards.figures.experiments import speedups
from tuner.configuration import Configuration
from tuner.experiments.contest import contest, runs_table, significance, standings
from tuner.experiments.lab import Lab, Part, Record, configuration_of, held_out, proof_scale
from tuner.findings import Values
from tuner.settings.schema import Settings
from tuner.targets.entry import Entry
from tuner.targets.tuned_on import tuned_on_notes

_REFERENCE = "greedy"
_ROLLBACK = " with rollback"
_HYBRIDS = ("epsilon_greedy", "b_greedy", "u_greedy", "t_greedy")

_PURE: dict[str, Values] = {name: {"strategy": name} for name in ("greedy", "boltzmann", "ucb1", "thompson")}
_HYBRID: dict[str, Values] = {
    f"{name} {epsilon:.0%}{suffix}": {"strategy": name, "epsilon": epsilon, "choice_rollback": rollback}
    for name, epsilon, (suffix, rollback) in product(_HYBRIDS, (0.03, 0.1), [("", False), (_ROLLBACK, True)])
}
STRATEGIES = _PURE | _HYBRID


def plan(settings: Settings) -> list[Part]:
    name = settings.baseline or "enhanced"
    return [
        Part(
            problem,
            proof_scale(settings, entries, len(STRATEGIES)),
            partial(
                _conduct,
                entries,
                configuration_of(name, problem),
                {label: configuration_of(name, problem, **own) for label, own in STRATEGIES.items()},
            ),
        )
        for problem, entries in held_out(settings).items()
    ]


def _conduct(entries: list[Entry], base: Configuration, configurations: dict[str, Configuration], lab: Lab) -> Results:
    cases = lab.cases(entries, base)
    played = contest(lab, cases, configurations, lab.cap)
    summary = standings(played, _REFERENCE)
    summary["rolled_back"] = [_rolled_back(runs) if _ROLLBACK in label else None for label, runs in played.items()]
    summary = summary.sort_values("speedup", ascending=False)
    pairs = [(label, _REFERENCE) for label in played if label != _REFERENCE]
    pairs += [(label, label.removesuffix(_ROLLBACK)) for label in played if _ROLLBACK in label]
    notes = [
        f"Speed-ups are in CPU time, over {_REFERENCE}. A capped run counts at its cap.",
        "rolled_back is the share of exploratory picks that were not branched on, as a mean over runs.",
        *tuned_on_notes((case.known for case in cases), [lab.settings.baseline]),
    ]
    tables = {"summary": summary, "tests": significance(played, pairs)}
    return Results(tables, runs_table(played), [speedups(summary, _REFERENCE)], notes)


def _rolled_back(runs: list[Record]) -> float | None:
    shares = [run["rolled_back_share"] for run in runs if run.get("rolled_back_share") is not None]
    return fmean(shares) if shares else None
