"""Running the stages of every problem class side by side, on one store and one pool."""

import asyncio
import gc
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from optuna.samplers import BaseSampler

from dashboards.wording import counted
from instances import InputError
from tuner.driver.announcing import announce, introduce
from tuner.driver.backend import Backend, ray_backend
from tuner.driver.defaults import with_defaults
from tuner.driver.inputs import Inputs, read_inputs, resized, sized
from tuner.driver.invocation import StartRecorder, function_provenance, provenance
from tuner.driver.progress import Screen
from tuner.driver.resuming import carried_over, check_identities, identity, reconcile, restart, stored_settings
from tuner.errors import BaselineRejectedError
from tuner.execution.loop import drive
from tuner.execution.pool import Pool
from tuner.execution.runner import Runner
from tuner.findings import Findings
from tuner.method.samplers import require_sampler
from tuner.reporting.export import withdraw
from tuner.runs import CRASHED
from tuner.settings.estimate import Plan
from tuner.settings.loading import Flat, changed, output_folder
from tuner.settings.schema import OWN_SAMPLER, Settings
from tuner.stages.calibrate import calibration
from tuner.stages.context import Context
from tuner.stages.meter import Meter
from tuner.stages.pipeline import run_stages, stages_to_run
from tuner.store.location import DATABASE_NAME, sqlite_file, storage_url
from tuner.store.runs import RunRow
from tuner.store.store import Store, open_store
from tuner.targets import CaseSets
from tuner.targets.outside.function import Given

_OBJECTS_PER_COLLECTION = 100_000  # at Python's default, a quarter of resuming goes on scanning stored runs
_FAILURES_SHOWN = 3
_SAVE_SECONDS = 2
_SAVE_GROWTH = 1.002  # a long study saves its time less often


def study_url(settings: Settings, file_name: str = DATABASE_NAME) -> str:
    if settings.storage and "://" not in settings.storage:
        raise InputError(f"storage must be a SQLAlchemy URL, such as sqlite:///study.db, got {settings.storage!r}")
    return storage_url(settings.storage or output_folder(settings) / file_name)


@dataclass(frozen=True)
class Driver:
    backend: Backend | None  # by default, the target on Ray
    screen: Screen
    arguments: Sequence[str] = ()  # the command line, for the record
    on_stage: Callable[[str, str], None] = lambda problem, stage: None
    on_finish: Callable[[list[str]], None] = lambda problems: None  # called while the study is still locked
    sampler: BaseSampler | None = None
    function: Given | None = None

    def run(self, settings: Settings) -> list[str]:
        """Run what `settings.stage` needs, and return the problem classes."""
        try:
            return self._run(with_defaults(settings))
        except BaselineRejectedError as error:
            self.screen.say(f"The target rejects that baseline, so {error.instead} takes its place")
            return self.run(changed(settings, {"baseline": error.instead}))

    def _run(self, settings: Settings) -> list[str]:
        require_sampler(settings.sampler)
        inputs, url, out = read_inputs(settings, self.function), study_url(settings), output_folder(settings)
        backend = self.backend or ray_backend(next(iter(inputs.values())).target)
        began = backend.clock()
        make_folders(out, url)
        with _fewer_collections(), open_store(url, out) as store:
            stored = stored_settings(store, inputs)
            if (kept := carried_over(settings, stored)).baseline != settings.baseline:
                inputs = read_inputs(kept, self.function)
            require_sampler(kept.sampler)
            if kept.sampler == OWN_SAMPLER and not self.sampler and kept.stage == "tuning":
                raise InputError(f"sampler={OWN_SAMPLER} stands for an object: give it to tuner.tune, or name another")
            with backend.open_pool(kept) as pool:
                _Start(self, backend, store, pool, inputs).run(kept, stored, began)
            self.on_finish(list(inputs))
        return list(inputs)


@dataclass
class _Start:
    driver: Driver
    backend: Backend
    store: Store
    pool: Pool
    inputs: Mapping[str, Inputs]
    failures: int = 0

    def run(self, unscaled: Settings, stored: Flat | None, began: float) -> None:
        screen, clock, workers = self.driver.screen, self.backend.clock, self.pool.workers
        job = stored and (stored.get("target"), stored.get("objective"))
        is_other_job = unscaled.on_change == "restart" and job != (unscaled.target, unscaled.objective)
        settings = sized(unscaled, self.inputs, workers, None if is_other_job else stored)
        record = self._resume(settings)
        introduce(settings, self.inputs, screen.say)
        meter = Meter(settings, self._plans(settings), workers, clock, record.earlier_seconds + clock() - began)
        check = next(iter(self.inputs.values())).target.checker()

        def on_runs(rows: Sequence[RunRow]) -> None:
            meter.count(rows)
            self._show_failures(rows if meter.stage != dict.fromkeys(meter.stage, "calibration") else ())

        runner = Runner(self.pool, self.store.run_log(self.backend.solver_version), check, on_runs)
        meter.earlier = record.earlier_use
        if runner.stored_runs:
            screen.say(f"Resuming with {counted(runner.stored_runs, 'stored run')}")
        due = 0.0

        def pump(idle: bool) -> None:
            nonlocal due
            if meter.spent >= due:
                record.save(meter)
                due = max(meter.spent + _SAVE_SECONDS, meter.spent * _SAVE_GROWTH)
            runner.pump(idle)
            screen.show(meter)

        def on_stage(problem: str, stage: str) -> None:
            record.note_stage(problem, stage)
            self.driver.on_stage(problem, stage)

        contexts = [
            Context(
                settings, own.target, own.space, self.store, runner, meter, screen.say, on_stage, self.driver.sampler
            )
            for own in self.inputs.values()
        ]
        try:
            drive(self._stages(contexts, unscaled, record), pump)
        except BaseException:
            with suppress(Exception):  # the database may be what failed
                record.save(meter)
            raise
        finally:
            screen.close()
        record.save(meter)

    async def _stages(self, contexts: list[Context], unscaled: Settings, record: StartRecorder) -> None:
        """Where the instances decide how long a run is, all are calibrated before the sizes are settled."""
        settings, meter, say = contexts[0].settings, contexts[0].meter, self.driver.screen.say
        calibrating = [asyncio.create_task(calibration(own, self.inputs[own.problem].gathered)) for own in contexts]
        if contexts[0].target.objective.has_own_length:
            before, found = self.inputs, await asyncio.gather(*calibrating)
            self.inputs = {
                name: replace(own, cases=cases) for (name, own), cases in zip(before.items(), found, strict=True)
            }
            if not any(context.findings.get("stages") for context in contexts):
                settings = resized(unscaled, settings, before, self.inputs, meter)
                self._adopt(settings)
                record.note_settings(settings)
            meter.follow(settings, self._plans(settings))
            for name in self.inputs:
                meter.report(name, "calibration", 1)
        announce(settings, self._plans(settings), meter.workers, say)

        async def search(context: Context, cases: Awaitable[CaseSets]) -> None:
            await run_stages(
                replace(context, settings=settings), await cases, stages_to_run(settings, context.findings)
            )

        await asyncio.gather(*map(search, contexts, calibrating))

    def _show_failures(self, rows: Sequence[RunRow]) -> None:
        for row in (row for row in rows if row.status == CRASHED):
            self.failures += 1
            lines = f"A run failed: {row.message}".split("\n")
            lines += ["Further failures are only stored, as each trial's message"] * (self.failures == _FAILURES_SHOWN)
            for line in lines if self.failures <= _FAILURES_SHOWN else ():
                self.driver.screen.say(line)

    def _plans(self, settings: Settings) -> dict[str, Plan]:
        findings = {name: cast(Findings, self.store.documents(name)) for name in self.inputs}
        return {name: own.plan(settings, stages_to_run(settings, findings[name])) for name, own in self.inputs.items()}

    def _resume(self, settings: Settings) -> StartRecorder:
        store, version = self.store, self.backend.solver_version
        identities = {name: identity(store, settings, own, version) for name, own in self.inputs.items()}
        changes = check_identities(store, settings, identities)
        store.upgrade()
        for problem, what in changes.items():
            self.driver.screen.say(f"{problem}: dropping the stored results, since {what}")
            withdraw(output_folder(settings) / problem)
            restart(store, problem)
        is_new = {problem: "setup" not in store.documents(problem) for problem in self.inputs}
        self._adopt(settings)
        arguments, function = self.driver.arguments, self.driver.function
        if function:
            origin = function_provenance(arguments, function, self.inputs["function"].target)
        else:
            origin = provenance(arguments, version)
        return StartRecorder(store, settings, origin, is_new)

    def _adopt(self, settings: Settings) -> None:
        for problem, own in self.inputs.items():
            now = identity(self.store, settings, own, self.backend.solver_version)
            reconcile(self.store, settings, problem, now, self.driver.screen.say)
            self.store.put(problem, setup=own.describe(settings))


@contextmanager
def _fewer_collections() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def make_folders(out: Path, url: str) -> None:
    for folder in (out, (sqlite_file(url) or out / DATABASE_NAME).parent):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror}; choose another with out=") from None
