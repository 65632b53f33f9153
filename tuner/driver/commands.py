"""What each value of `stage=` does."""

from collections.abc import Sequence
from functools import partial

from instances import InputError
from tuner.driver.backend import Backend, solver_backend
from tuner.driver.inputs import announce, read_inputs, sized
from tuner.driver.study import Driver, study_url
from tuner.pool import usable_cores
from tuner.reporting import annotate_stage, annotate_studies, write_report
from tuner.screen.progress import Screen
from tuner.screen.summary import last_screen
from tuner.settings.loading import Flat, load_settings, output_folder
from tuner.settings.schema import Settings
from tuner.stages.export import export
from tuner.stages.pipeline import stages_to_run
from tuner.store import Snapshot, read_snapshot
from tuner.store.snapshot import NoStudyError

# These concern one start. `evaluation` and `export` take every other key from the stored study.
_OF_ONE_START = ("stage", "out", "storage", "workers", "ray_address", "on_change", "dry_run", "source", "compare")


def run_command(overrides: Flat, arguments: Sequence[str], backend: Backend | None) -> None:
    settings = load_settings(overrides)
    url = study_url(settings)
    if settings.stage == "report":
        print(f"Report: {write_report(url, output_folder(settings))}")
        return
    if settings.stage in ("evaluation", "export") and (snapshot := _stored_study(url)):
        fresh = {*_OF_ONE_START, *(key for key in settings.given if key.startswith(("evaluation.", "export.")))}
        stored = {key: value for key, value in snapshot.invocations[-1]["settings"].items() if key not in fresh}
        settings = load_settings(overrides | {"out": str(output_folder(settings))}, stored)
        if settings.stage == "export" and not settings.dry_run and _has_winners(snapshot, settings):
            _export(snapshot, settings)
            print(last_screen(url, settings, _problems(snapshot, settings)))
            return
    if settings.dry_run:
        _dry_run(settings)
        return
    on_stage, on_finish = partial(annotate_stage, url), partial(_publish, url, settings)
    problems = Driver(backend or solver_backend(), Screen(), arguments, on_stage, on_finish).run(settings)
    print(last_screen(url, settings, problems))


def _stored_study(url: str) -> Snapshot | None:
    try:
        snapshot = read_snapshot(url)
    except NoStudyError:
        return None
    return snapshot if snapshot.invocations else None


def _problems(snapshot: Snapshot, settings: Settings) -> list[str]:
    wanted = settings.problem if "problem" in settings.given else None
    return [name for name, own in snapshot.problems.items() if own.findings and wanted in (None, name)]


def _has_winners(snapshot: Snapshot, settings: Settings) -> bool:
    problems = _problems(snapshot, settings)
    return bool(problems) and all("winner" in snapshot.problems[name].findings for name in problems)


def _export(snapshot: Snapshot, settings: Settings) -> None:
    for name in _problems(snapshot, settings):
        export(
            name, snapshot.problems[name].findings, snapshot.invocations, output_folder(settings), settings.export.top
        )


def _publish(url: str, settings: Settings) -> None:
    _export(read_snapshot(url), settings)
    write_report(url, output_folder(settings))
    annotate_studies(url)


def _dry_run(settings: Settings) -> None:
    if settings.ray_address and not settings.workers:
        raise InputError("dry_run does not ask the cluster for its size: give workers= too")
    inputs, workers = read_inputs(settings), settings.workers or usable_cores()
    settings = sized(settings, inputs, workers, None)
    for problem, own in inputs.items():
        print(f"{problem}: {len(own.gathered.entries)} instances, {len(own.space.dimensions)} parameters to tune")
        for note in own.gathered.notes:
            print(f"{problem}: {note}")
    plans = {name: own.plan(settings, stages_to_run(settings, {})) for name, own in inputs.items()}
    announce(settings, plans, workers, print)
