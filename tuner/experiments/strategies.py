"""The paper's 20 selection strategies: four pure ones, and four hybrids at 3% and 10%, with and without rollback."""

from functools import partial
from itertools import product
from statistics import fmean

from dashboards.experiment_page import Results
from dashboards.figures.experiments import speedups
from solver.params import HYBRID_STRATEGIES, PURE_STRATEGIES
from tuner.cases.case import Entry
from tuner.cases.tuned_on import tuned_on_notes
from tuner.configuration import Configuration
from tuner.experiments.contest import contest, runs_table, significance, standings
from tuner.experiments.lab import Lab, Part, base_configuration, held_out, proof_scale
from tuner.experiments.measurements import Record
from tuner.findings import Values
from tuner.settings.schema import Settings

_REFERENCE = "greedy"
_ROLLBACK = " with rollback"

_PURE: dict[str, Values] = {name: {"strategy": name} for name in PURE_STRATEGIES}
_HYBRID: dict[str, Values] = {
    f"{name} {epsilon:.0%}{_ROLLBACK * rollback}": {"strategy": name, "epsilon": epsilon, "choice_rollback": rollback}
    for name, epsilon, rollback in product(HYBRID_STRATEGIES, (0.03, 0.1), (False, True))
}
STRATEGIES = _PURE | _HYBRID


def plan(settings: Settings) -> list[Part]:
    return [
        Part(
            problem,
            proof_scale(settings, entries, len(STRATEGIES)),
            partial(_conduct, entries, base_configuration(settings, problem, "enhanced")),
        )
        for problem, entries in held_out(settings).items()
    ]


def _conduct(entries: list[Entry], base: Configuration, lab: Lab) -> Results:
    problem = entries[0].instance.problem
    configurations = {label: Configuration.of(base.params.replace(**own), problem) for label, own in STRATEGIES.items()}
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
        *tuned_on_notes((case.entry for case in cases), [lab.settings.baseline]),
    ]
    tables = {"summary": summary, "tests": significance(played, pairs)}
    return Results(tables, runs_table(played), [speedups(summary, _REFERENCE)], notes)


def _rolled_back(runs: list[Record]) -> float | None:
    shares = [run["rolled_back_share"] for run in runs if run["rolled_back_share"] is not None]
    return fmean(shares) if shares else None
