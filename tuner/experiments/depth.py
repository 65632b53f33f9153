"""Whether the 2015 comparison by depth is needed: the mean local rating at each depth, and initial ratings instead."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from statistics import fmean

import pandas as pd

from dashboards.experiment_page import Results
from dashboards.figures.experiments import ratings_by_depth, speedups
from dashboards.wording import counted, p_value
from instances import InputError, best_known
from instances.loading import load_with
from instances.reading import Reading
from tuner.configuration import Configuration
from tuner.experiments.contest import contest, runs_table, significance, standings
from tuner.experiments.lab import Lab, Part, Record, configuration_of
from tuner.findings import Values
from tuner.method.statistics import Estimate
from tuner.runs import WORK_PER_SECOND, Case
from tuner.settings.schema import Settings
from tuner.targets.entry import Entry
from tuner.targets.tuned_on import tuned_on_notes

_SECONDS = 3600.0
_REFERENCE = "comparison by depth"
_VARIANTS: dict[str, Values] = {
    _REFERENCE: {"rating_average_comparison": "depth"},
    "initial rating 0.63": {"rating_average_comparison": "off", "initial_rating": 0.63},
    "initial rating 0.55": {"rating_average_comparison": "off", "initial_rating": 0.55},
    "neither": {"rating_average_comparison": "off"},
}


def plan(settings: Settings) -> list[Part]:
    case = _case(settings.experiment.case, settings.reading)
    problem, seconds = case.known.instance.problem, settings.experiment.limit or _SECONDS
    if settings.problem not in (None, problem):
        raise InputError(f"experiment.case={settings.experiment.case} is no {settings.problem} case: give another")
    scale = f"{settings.experiment.case}, {counted(settings.experiment.seeds, 'seed')}, "
    scale += f"{len(_VARIANTS)} runs for each, capped at {seconds:g} s"
    base = settings.baseline or "original"
    configurations = {label: configuration_of(base, problem, **own) for label, own in _VARIANTS.items()}
    return [Part(problem, scale, partial(_conduct, case, configurations, seconds))]


def _case(text: str, reading: Reading) -> Case:
    source, _, bound = text.rpartition(":")
    if not source or not bound.replace(".", "", 1).isdecimal():
        raise InputError(f"experiment.case must be INSTANCE:BOUND, such as ta50:1832, got {text!r}")
    instance = load_with(source, None, reading)
    published, ticks = best_known(instance), instance.cost_labels.to_ticks(Decimal(bound))
    if published and ticks >= published.upper:
        known = instance.cost_labels.text(published.upper)
        raise InputError(f"the bound {bound} of {instance.name} is feasible: a schedule of {known} is known")
    return Case(instance, Entry(instance=instance, source=source).checked(), ticks)


def _conduct(case: Case, configurations: dict[str, Configuration], seconds: float, lab: Lab) -> Results:
    played = contest(lab, [case], configurations, round(seconds * WORK_PER_SECOND))
    summary, depths = standings(played, _REFERENCE), _by_depth(played[_REFERENCE])
    if depths.empty:
        bound = case.known.instance.cost_labels.text(case.bound)
        raise InputError(f"propagation alone refutes the bound {bound} of {case.instance.name}: raise it")
    tests = significance(played, [(label, _REFERENCE) for label in played if label != _REFERENCE])
    notes = [
        f"Speed-ups are in CPU time, over the {_REFERENCE}. A capped run counts at its cap.",
        _trend(played[_REFERENCE], len(depths)),
        *tuned_on_notes([case.known], [lab.settings.baseline]),
    ]
    figures = [ratings_by_depth(depths), speedups(summary, _REFERENCE)]
    return Results({"summary": summary, "tests": tests, "depths": depths}, runs_table(played), figures, notes)


def _by_depth(runs: Sequence[Record]) -> pd.DataFrame:
    """The depths that every seed reached."""
    levels = enumerate(zip(*(run["local_ratings"] for run in runs), strict=False))
    rows = [(depth, fmean(means), min(means), max(means)) for depth, means in levels]
    return pd.DataFrame(rows, columns=["depth", "mean_local_rating", "least", "most"])


def _trend(runs: Sequence[Record], depths: int) -> str:
    half = (depths + 1) // 2
    levels = [run["local_ratings"][:depths] for run in runs]
    halves = [(fmean(means[:half]), fmean(means[-half:])) for means in levels]
    p = Estimate.of([deep - shallow for shallow, deep in halves]).p_different()
    shallow, deep = map(fmean, zip(*halves, strict=True))
    test = f"paired t-test over seeds, {p_value(p)}" if p is not None else "one seed allows no test"
    return f"The mean local rating is {shallow:.2f} in the upper half of {depths} levels and {deep:.2f} below ({test})."
