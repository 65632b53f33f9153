"""What each value of `stage=` does."""

from collections.abc import Sequence
from functools import partial

from optuna.samplers import BaseSampler

from dashboards.wording import counted
from instances import InputError
from instances.problems import ALL_PROBLEMS
from tuner.driver.announcing import announce, introduce
from tuner.driver.backend import Backend
from tuner.driver.defaults import with_defaults
from tuner.driver.inputs import read_inputs, sized
from tuner.driver.progress import Screen
from tuner.driver.study import Driver, study_url
from tuner.driver.summary import last_screen
from tuner.execution.pool import usable_cores
from tuner.method.samplers import require_sampler
from tuner.reporting import annotate_stage, annotate_studies, write_report
from tuner.reporting.export import export
from tuner.reporting.provenance import starts_of
from tuner.settings.loading import Flat, load_settings, output_folder
from tuner.settings.schema import Settings
from tuner.stages.pipeline import stages_to_run
from tuner.store import Snapshot, read_snapshot
from tuner.store.snapshot import NoStudyError
from tuner.targets.outside.function import Given

# These concern one start. `evaluation` and `export` take every other key from each problem's last start.
_OF_ONE_START = ("stage", "out", "storage", "workers", "ray_address", "on_change", "dry_run", "source", "compare")


def run_command(
    overrides: Flat,
    arguments: Sequence[str],
    backend: Backend | None,
    screen: Screen,
    sampler: BaseSampler | None = None,
    function: Given | None = None,
) -> str:
    """Returns the last screen."""
    settings = load_settings(overrides)
    url = study_url(settings)
    if settings.stage == "report":
        return f"Report: {write_report(url, output_folder(settings))}"
    snapshot = _stored_study(url) if settings.stage in ("evaluation", "export") else None
    done: list[str] = []
    for own, problems in _stored_settings(snapshot, settings, overrides) if snapshot else [(settings, [])]:
        if own.dry_run:
            _dry_run(own)
        elif snapshot and own.stage == "export" and _has_winners(snapshot, problems):
            _export(snapshot, own, problems)
            done += problems
        else:
            on_stage, on_finish = partial(annotate_stage, url), partial(_publish, url, own)
            done += Driver(backend, screen, arguments, on_stage, on_finish, sampler, function).run(own)
    return last_screen(url, settings, done) if done else ""


def _stored_study(url: str) -> Snapshot | None:
    try:
        snapshot = read_snapshot(url)
    except NoStudyError:
        return None
    return snapshot if snapshot.invocations else None


def _stored_settings(snapshot: Snapshot, settings: Settings, overrides: Flat) -> list[tuple[Settings, list[str]]]:
    """The command's keys over the stored ones. Problems go together only if their last start was the same."""
    wanted = settings.problem if "problem" in settings.given else None
    starts = snapshot.invocations
    by_start: dict[int, list[str]] = {}
    for name, own in snapshot.problems.items():
        if own.findings and wanted in (None, name):
            by_start.setdefault(starts.index((starts_of(name, own.findings, starts) or starts)[-1]), []).append(name)
    fresh = {*_OF_ONE_START, *(key for key in settings.given if key.startswith(("evaluation.", "export.")))}
    groups = []
    for index, problems in (by_start or {-1: []}).items():
        stored = {key: value for key, value in starts[index]["settings"].items() if key not in fresh}
        only = {"problem": problems[0]} if len(problems) == 1 and problems[0] in ALL_PROBLEMS else {}
        groups.append((load_settings(overrides | only | {"out": str(output_folder(settings))}, stored), problems))
    return groups


def _has_winners(snapshot: Snapshot, problems: Sequence[str]) -> bool:
    return bool(problems) and all("winner" in snapshot.problems[name].findings for name in problems)


def _export(snapshot: Snapshot, settings: Settings, problems: Sequence[str]) -> None:
    for name in problems:
        export(
            name, snapshot.problems[name].findings, snapshot.invocations, output_folder(settings), settings.export.top
        )


def _publish(url: str, settings: Settings, problems: Sequence[str]) -> None:
    _export(read_snapshot(url), settings, problems)
    write_report(url, output_folder(settings))
    annotate_studies(url)


def _dry_run(settings: Settings) -> None:
    if settings.ray_address and not settings.workers:
        raise InputError("dry_run does not ask the cluster for its size: give workers= too")
    settings = with_defaults(settings)
    require_sampler(settings.sampler)
    inputs, workers = read_inputs(settings), settings.workers or usable_cores()
    settings = sized(settings, inputs, workers, None)
    for problem, own in inputs.items():
        tuned = own.describe(settings)["space"]
        _ = settings.target == "fds" or own.target.version  # raises if the solver is not installed
        print(
            f"{problem}: {counted(len(own.gathered.entries), 'instance')}, {counted(len(tuned), 'parameter')} to tune"
        )
        for note in own.gathered.notes:
            print(f"{problem}: {note}")
    plans = {name: own.plan(settings, stages_to_run(settings, {})) for name, own in inputs.items()}
    introduce(settings, inputs, print)
    if not settings.is_outside:
        announce(settings, plans, workers, print)
    if next(iter(inputs.values())).target.objective.has_own_length:
        print("Calibration shows how long a run takes, and the sizes are then fitted to that")
