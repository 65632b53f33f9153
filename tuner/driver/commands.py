"""What each value of `stage=` does."""

import math
import time
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from optuna.samplers import BaseSampler

from dashboards import Tables
from dashboards.wording import counted, duration
from instances import InputError
from tuner.budget import Amount, Budget
from tuner.driver.backend import Backend
from tuner.driver.check import Check, plan_check
from tuner.driver.identity import OtherConditionsError
from tuner.driver.inputs import limits, read_inputs
from tuner.driver.progress import Screen
from tuner.driver.study import Driver, study_url
from tuner.driver.summary import last_screen
from tuner.execution.pool import local_workers
from tuner.reporting.annotations import annotate_stage, annotate_studies
from tuner.reporting.export import export
from tuner.reporting.provenance import starts_of
from tuner.reporting.study import Study, open_study
from tuner.runs import WORK_PER_SECOND
from tuner.settings.loading import Flat, changed, load_settings, output_folder
from tuner.settings.schema import Settings
from tuner.stages.lengths import describe_lengths, plan_lengths
from tuner.store.snapshot import NoStudyError, Snapshot, read_snapshot
from tuner.targets.kinds import kind_of

# These concern one start. `evaluation` and `export` take every other key from each problem's last start.
_OF_ONE_START = ("stage", "out", "storage", "workers", "ray_address", "on_change", "dry_run", "source", "compare")


class Ended(NamedTuple):
    last_screen: str
    url: str  # of the study that it worked on last


def run_command(
    overrides: Flat,
    arguments: Sequence[str],
    backend: Backend | None,
    screen: Screen,
    sampler: BaseSampler | None = None,
    given: Any = None,
) -> Ended:
    settings = load_settings(overrides)
    url = study_url(settings)
    if settings.stage == "report":
        return Ended(f"Report: {open_study(url).write_report(output_folder(settings), settings.compare)}", url)
    snapshot = _stored_study(settings, url) if settings.stage in ("evaluation", "export") else None
    screens: list[tuple[Settings, Tables, Sequence[str]]] = []

    def publish(own: Settings, problems: Sequence[str]) -> None:
        study = Study(stored := read_snapshot(study_url(own)))
        _export(stored, own, problems)
        study.write_report(output_folder(own))
        annotate_studies(study_url(own), study.tables)
        screens.append((own, study.tables, problems))

    def run(own: Settings, check: Check | None = None) -> None:
        on_stage = partial(annotate_stage, study_url(own))
        Driver(backend, screen, arguments, on_stage, partial(publish, own), sampler, given, check).run(own)

    for own, problems in _stored_settings(snapshot, settings, overrides) if snapshot else [(settings, [])]:
        if own.dry_run:
            _dry_run(own)
        elif snapshot and own.stage == "export" and _has_winners(snapshot, problems):
            _export(snapshot, own, problems)
            screens.append((own, Study(snapshot).tables, problems))
        else:
            try:
                run(own)
            except OtherConditionsError as error:
                if not (snapshot and own.stage == "evaluation" and _has_winners(snapshot, list(error.differences))):
                    raise
                for problem, what in error.differences.items():
                    one = changed(own, {"problem": problem}) if len(problems) > 1 else own
                    checking, check = plan_check(one, problem, snapshot.problems[problem].findings, what)
                    screen.say(f"Checking again the recommendation of {check.words}")
                    run(checking, check)
                Study(snapshot).write_report(output_folder(own))
    return Ended(_last_screens(screens), study_url(screens[-1][0]) if screens else url)


def _last_screens(screens: Sequence[tuple[Settings, Tables, Sequence[str]]]) -> str:
    """One for each study. A check is a study of its own."""
    studies: dict[str, tuple[Settings, Tables, list[str]]] = {}
    for settings, tables, problems in screens:
        earlier = studies[url][2] if (url := study_url(settings)) in studies else []
        studies[url] = settings, tables, [*earlier, *problems]
    return "\n".join(last_screen(url, tables, own, problems) for url, (own, tables, problems) in studies.items())


def _stored_study(settings: Settings, url: str) -> Snapshot | None:
    """Only a command that says what to run may begin one, or a mistyped folder would be tuned on `builtin`."""
    try:
        snapshot = read_snapshot(url)
    except NoStudyError:
        if settings.compare or "evaluation.presets" in settings.given or set(settings.given) - _fresh_keys(settings):
            return None
        raise
    return snapshot if snapshot.invocations else None


def _fresh_keys(settings: Settings) -> set[str]:
    """Those that a command never takes from the stored study."""
    return {*_OF_ONE_START, *(key for key in settings.given if key.startswith(("evaluation.", "export.")))}


def _stored_settings(snapshot: Snapshot, settings: Settings, overrides: Flat) -> list[tuple[Settings, list[str]]]:
    """The command's keys over the stored ones. Problems go together only if their last start was the same."""
    wanted = settings.problem if "problem" in settings.given else None
    starts = snapshot.invocations
    by_start: dict[int, list[str]] = {}
    for name, own in snapshot.problems.items():
        if own.findings and wanted in (None, name):
            by_start.setdefault(starts.index((starts_of(name, starts) or starts)[-1]), []).append(name)
    fresh, groups = _fresh_keys(settings), []
    for index, problems in (by_start or {-1: []}).items():
        stored = {key: value for key, value in starts[index]["settings"].items() if key not in fresh}
        stored |= {"problem": problems[0]} if len(problems) == 1 else {}
        groups.append((load_settings(overrides | {"out": str(output_folder(settings))}, stored), problems))
    return groups


def _has_winners(snapshot: Snapshot, problems: Sequence[str]) -> bool:
    return bool(problems) and all("winner" in snapshot.problems[name].findings for name in problems)


def _export(snapshot: Snapshot, settings: Settings, problems: Sequence[str]) -> None:
    for name in problems:
        export(
            name, snapshot.problems[name].findings, snapshot.invocations, output_folder(settings), settings.export.top
        )


def _dry_run(settings: Settings) -> None:
    if settings.ray_address and not settings.workers:
        raise InputError("dry_run does not ask the cluster for its size: give workers= too")
    settings = kind_of(settings).completed(settings)
    inputs, workers = read_inputs(settings), settings.workers or local_workers(None, settings.threads or 1)
    budget = Budget(limits(settings, len(inputs)), Amount(), workers, time.monotonic)
    first = next(iter(inputs.values()))
    _ = first.target.version  # raises if the solver is not installed
    objective = first.target.objective
    print(*first.target.introduction(settings, first.space.baseline_label), sep="\n")
    for problem, (_, space, offered) in inputs.items():
        print(
            f"{problem}: {counted(len(offered.entries), 'instance')}, {counted(len(space.tuned), 'parameter')} to tune"
        )
        for note in offered.notes:
            print(f"{problem}: {note}")
    for line in describe_lengths(settings, objective, budget, *plan_lengths(settings, objective, budget)):
        print(line)
    seconds = budget.work * len(inputs) / WORK_PER_SECOND / workers
    lengths = [f"about {duration(seconds)} on {counted(workers, 'worker')}"] if seconds < math.inf else []
    lengths += [counted(settings.max_runs, "run")] if settings.max_runs else []
    print(f"The study takes {' or '.join(lengths)}")
