"""Lower bounds on open instances, beside the published ones. A new record counts only once it is proved again."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from dashboards.experiment_page import Results
from dashboards.figures.experiments import bound_gaps
from dashboards.wording import counted, duration
from instances import InputError, load, published
from instances.problems import CLASSIC_PROBLEMS
from tuner.configuration import Configuration, derived_seed
from tuner.experiments.lab import Lab, Part, Record, configuration_of
from tuner.method.statistics import p_wilcoxon
from tuner.runs import WORK_PER_SECOND, Case, Request
from tuner.settings.schema import Settings
from tuner.targets.entry import Entry, some_names
from tuner.targets.kinds import target_for
from tuner.targets.scheduling.soundness import PROVED
from tuner.targets.sources import SUITES, gather, is_calibrated_suite
from tuner.targets.tuned_on import tuned_on_notes

_SECONDS = 900.0
_SECOND_PROOF_FACTOR = 5  # times the limit: it has no ratings to start from, and a slower preset
_SECOND_PRESETS = ("extended", "enhanced")
_PUBLISHED = ("paper_old", "paper_new", "best_published")
TIMES = (*_PUBLISHED, "best_schedule", "ours", "lower_bound", "makespan")
_CLOSED = "none possible: closed, with an optimum that is not in our table"


def plan(settings: Settings) -> list[Part]:
    seconds, parts = settings.experiment.limit or _SECONDS, []
    for problem, entries in _entries(settings).items():
        scale = f"{counted(len(entries), 'instance')}, one seed, {seconds:g} s each"
        if settings.experiment.threads > 1:
            scale += f" on {settings.experiment.threads} threads"
        if settings.experiment.stop_at_paper:
            scale += ", or until the paper's new bound"
        scale += f": up to {duration(seconds * len(entries) * settings.experiment.threads)} of CPU time"
        base = configuration_of(settings.baseline or target_for(problem).default, problem)
        parts.append(Part(problem, scale, partial(_conduct, entries, base, seconds)))
    return parts


def chosen_names(problem: str, draw: int | None, seed: int) -> list[str]:
    """From published numbers alone: a draw among those that the paper improved, or else those and all open ones."""
    known = [entry for entry in published.entries().values() if entry.problem == problem]
    if draw is None:
        return sorted(entry.name for entry in known if entry.paper_new_lower or entry.is_open)
    improved = sorted(entry.name for entry in known if entry.paper_new_lower)
    if draw > len(improved):
        raise InputError(f"experiment.draw is {draw}, but the paper improved only {len(improved)} {problem} bounds")
    return sorted(random.Random(seed).sample(improved, draw))


def _entries(settings: Settings) -> dict[str, list[Entry]]:
    draw = settings.experiment.draw
    if settings.instances not in SUITES:
        if draw is not None:
            raise InputError("experiment.draw picks among the paper's instances: give it or instances=, not both")
        gathered = gather(settings.instances, settings.problem, settings.reading)
        return {problem: [entry.checked() for entry in own.entries] for problem, own in gathered.items()}
    if not is_calibrated_suite(settings.instances, settings.problem):
        raise InputError(f"the catalogue has no published {settings.problem} bounds: name your own with instances=")
    return {
        problem: [
            Entry(instance=load(name), source=name, feasible=published.entries()[name].upper)
            for name in chosen_names(problem, draw, settings.seed)
        ]
        for problem in CLASSIC_PROBLEMS
        if settings.problem in (None, problem)
    }


def _conduct(entries: Sequence[Entry], base: Configuration, seconds: float, lab: Lab) -> Results:
    problem, seed = entries[0].instance.problem, lab.settings.seed
    rows = [_known(entry) for entry in entries]
    targets = [row["paper_new"] if lab.settings.experiment.stop_at_paper else None for row in rows]
    limit = round(seconds * WORK_PER_SECOND)
    options: dict[str, int] = {"lower_bound": True, "clock": True}
    options |= {"threads": threads} if (threads := lab.settings.experiment.threads) > 1 else {}
    groups = [
        [
            Request(
                base,
                Case(entry.instance, entry.checked(), limit=limit, options=options | {"steps": target}),
                seed,
                limit,
            )
        ]
        for entry, target in zip(entries, targets, strict=True)
    ]
    answers = [own[base] for own in lab.run(f"{problem} bounds", groups)]
    climbs = [answer.details for answer in answers]
    for entry, row, steps in zip(entries, rows, climbs, strict=True):
        known = published.best_known(entry.instance)
        reached = (step["seconds"] for step in steps if (step["lower_bound"] or 0) >= (row["paper_new"] or math.inf))
        row |= {"ours": steps[-1]["lower_bound"], "seconds_to_paper_new": next(reached, None)}
        row["record"] = _CLOSED if known and row["best_published"] is None else ""
    _prove_records_again(lab, list(zip(entries, rows, strict=True)), base, seconds)
    bounds = pd.DataFrame(map(_in_own_unit, entries, rows))
    kind = "Float64" if any(entry.instance.cost_labels.decimals for entry in entries) else "Int64"
    bounds = bounds.astype(dict.fromkeys([*_PUBLISHED, "best_schedule", "ours"], kind))
    runs = pd.DataFrame(
        {"instance": row["instance"], **_in_own_unit(entry, step)}
        for entry, row, steps in zip(entries, rows, climbs, strict=True)
        for step in steps
        if not row["record"].startswith("not proved") or step["lower_bound"] <= row["ours"]
    )
    notes = ["A bound is the highest makespan proved infeasible, plus 1. The search is told no published bound."]
    if infeasible := [entry for entry, answer in zip(entries, answers, strict=True) if answer.status == PROVED]:
        notes.append(f"These have no schedule at all, so every bound holds for them: {some_names(infeasible)}.")
    if any(targets):
        notes.append("Runs stopped at the paper's new bound, so they say little about passing it.")
    if any(row["record"].startswith("proved") for row in rows):
        notes.append("A record is a bound above the source that it names. A paper may hold a higher one.")
    notes += tuned_on_notes(entries, [lab.settings.baseline or target_for(problem).default])
    return Results({"summary": _summary(bounds), "bounds": bounds}, runs, [bound_gaps(bounds)], notes)


def _in_own_unit(entry: Entry, record: Record) -> Record:
    times = [key for key in TIMES if record.get(key) is not None]
    return record | {key: entry.instance.cost_labels.from_ticks(record[key]) for key in times}


def _known(entry: Entry) -> Record:
    """The best bound of a closed instance is its optimum, so it is blank where the table does not have that."""
    known = published.identify(entry.instance)
    return {
        "instance": entry.instance.name,
        "paper_old": known and known.paper_old_lower,
        "paper_new": known and known.paper_new_lower,
        "best_published": known.lower if known and (known.is_open or known.lower == known.upper) else None,
        "best_schedule": entry.feasible,
        "source": known and known.source,
        "paper_seconds": known and known.paper_seconds,
    }


def _prove_records_again(lab: Lab, rows: Sequence[tuple[Entry, Record]], base: Configuration, seconds: float) -> None:
    """With another seed and preset, and no ratings. Failing that, a row reports only the published bound."""
    records = [(entry, row) for entry, row in rows if (row["ours"] or 0) > (row["best_published"] or math.inf)]
    problem = rows[0][0].instance.problem
    presets = {name: configuration_of(name, problem) for name in _SECOND_PRESETS}
    preset, other = next((name, own) for name, own in presets.items() if own != base)
    seed = derived_seed(lab.settings.seed, "second proof")
    cap = round(_SECOND_PROOF_FACTOR * seconds * WORK_PER_SECOND)
    groups = [
        [
            Request(
                other,
                Case(entry.instance, replace(entry.checked(), infeasible=row["ours"] - 1), row["ours"] - 1),
                seed,
                cap,
            )
        ]
        for entry, row in records
    ]
    for (entry, row), answers in zip(records, lab.run(f"{problem} second proofs", groups), strict=True):
        if answers[other].status == PROVED:
            passed = entry.instance.cost_labels.text(row["best_published"])
            row["record"] = f"proved again with {preset}, seed {seed}: above {passed} in {row['source']}"
        else:
            row |= {"ours": row["best_published"], "record": "not proved again, so a higher bound is withheld"}


def _summary(bounds: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for column in _PUBLISHED:
        gaps = (bounds["ours"] - bounds[column]).dropna().astype(float)
        counts = {"higher": (gaps > 0).sum(), "equal": (gaps == 0).sum(), "lower": (gaps < 0).sum()}
        rows.append({"against": column, "instances": len(gaps), **counts, "p_wilcoxon": p_wilcoxon(gaps.tolist())})
    return pd.DataFrame(rows)
