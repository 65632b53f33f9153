"""Running the stages of every problem class side by side, on one store and one pool."""

import asyncio
import gc
from collections.abc import Callable, Coroutine, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from instances import InputError
from tuner.driver.backend import Backend
from tuner.driver.inputs import Inputs, announce, read_inputs, sized
from tuner.driver.invocation import Logbook, provenance
from tuner.driver.resuming import check_identities, identity, reconcile, restart, stored_settings
from tuner.engine.loop import drive
from tuner.engine.runner import Runner
from tuner.findings import Findings
from tuner.planning.meter import Meter
from tuner.pool import Pool
from tuner.screen.progress import Screen
from tuner.settings.loading import output_folder
from tuner.settings.schema import Settings
from tuner.stages.context import Context
from tuner.stages.export import withdraw
from tuner.stages.pipeline import run_stages, stages_to_run
from tuner.store.location import DATABASE_NAME, sqlite_file, storage_url
from tuner.store.store import Store, open_store

_OBJECTS_PER_COLLECTION = 100_000  # at Python's default, a quarter of resuming goes on scanning stored runs
_SAVE_SECONDS = 2
_SAVE_GROWTH = 1.002  # a long study saves its time less often


def study_url(settings: Settings, file_name: str = DATABASE_NAME) -> str:
    if settings.storage and "://" not in settings.storage:
        raise InputError(f"storage must be a SQLAlchemy URL, such as sqlite:///study.db, got {settings.storage!r}")
    return storage_url(settings.storage or output_folder(settings) / file_name)


@dataclass(frozen=True)
class Driver:
    backend: Backend
    screen: Screen
    arguments: Sequence[str] = ()  # the command line, for the record
    on_stage: Callable[[str, str], None] = lambda problem, stage: None
    on_finish: Callable[[list[str]], None] = lambda problems: None  # called while the study is still locked

    def run(self, settings: Settings) -> list[str]:
        """Run what `settings.stage` needs, and return the problem classes."""
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        began = self.backend.clock()
        inputs, url, out = read_inputs(settings), study_url(settings), output_folder(settings)
        make_folders(out, url)
        with open_store(url, out) as store:
            with self.backend.open_pool(settings) as pool:
                settings = sized(settings, inputs, pool.workers, stored_settings(store, inputs))
                logbook = self._resume(store, settings, inputs)
                self._run(store, pool, settings, inputs, logbook, began)
            self.on_finish(list(inputs))
        return list(inputs)

    def _resume(self, store: Store, settings: Settings, inputs: Mapping[str, Inputs]) -> Logbook:
        version = self.backend.solver_version
        identities = {name: identity(settings, own.space, own.gathered, version) for name, own in inputs.items()}
        for problem, what in check_identities(store, settings, identities).items():
            self.screen.say(f"{problem}: dropping the stored results, since {what}")
            withdraw(output_folder(settings) / problem)
            restart(store, problem)
        is_new = {problem: "setup" not in store.documents(problem) for problem in inputs}
        for problem, own in inputs.items():
            reconcile(store, settings, problem, identities[problem], self.screen.say)
            store.put(problem, setup=own.space.describe(settings))
        return Logbook(store, settings, provenance(self.arguments, version), is_new)

    def _run(
        self, store: Store, pool: Pool, settings: Settings, inputs: Mapping[str, Inputs], logbook: Logbook, began: float
    ) -> None:
        clock, say = self.backend.clock, self.screen.say
        stages = {name: stages_to_run(settings, cast(Findings, store.documents(name))) for name in inputs}
        plans = {name: own.plan(settings, stages[name]) for name, own in inputs.items()}
        announce(settings, plans, pool.workers, say)
        meter = Meter(settings, plans, pool.workers, clock, logbook.earlier_seconds + clock() - began)
        runner = Runner(pool, store.run_log(self.backend.solver_version), meter.count)
        if runner.stored_runs:
            say(f"Resuming with {runner.stored_runs:,} stored runs")
        due = 0.0

        def pump(idle: bool) -> None:
            nonlocal due
            if meter.spent >= due:
                logbook.save(meter)
                due = max(meter.spent + _SAVE_SECONDS, meter.spent * _SAVE_GROWTH)
            runner.pump(idle)
            self.screen.show(meter)

        def on_stage(problem: str, stage: str) -> None:
            logbook.note_stage(problem, stage)
            self.on_stage(problem, stage)

        pipelines = (
            run_stages(Context(settings, own.space, store, runner, meter, say, on_stage), own.gathered, stages[name])
            for name, own in inputs.items()
        )
        try:
            drive(_together(pipelines), pump)
        except BaseException:
            with suppress(Exception):  # the database may be what failed
                logbook.save(meter)
            raise
        finally:
            self.screen.close()
        logbook.save(meter)


async def _together(pipelines: Iterable[Coroutine[Any, Any, None]]) -> None:
    await asyncio.gather(*pipelines)


def make_folders(out: Path, url: str) -> None:
    for folder in (out, (sqlite_file(url) or out / DATABASE_NAME).parent):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror}; choose another with out=") from None
