"""Running the stages of each problem class in turn, on one store and one pool."""

import gc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from optuna.samplers import BaseSampler

from dashboards.wording import counted
from instances import InputError
from tuner.budget import Amount, Budget
from tuner.driver.backend import Backend, ray_backend
from tuner.driver.check import Check
from tuner.driver.identity import asked, carried_over, check_identities, identity, reconcile, spent_so_far
from tuner.driver.inputs import Inputs, limits, read_inputs
from tuner.driver.invocation import StartRecorder, provenance
from tuner.driver.progress import Screen
from tuner.errors import BaselineRejectedError
from tuner.execution.loop import drive
from tuner.execution.runner import Runner
from tuner.reporting.export import withdraw
from tuner.runs import CRASHED
from tuner.settings.loading import changed, output_folder
from tuner.settings.schema import OWN_SAMPLER, Settings
from tuner.stages.context import Context
from tuner.stages.course import Course
from tuner.stages.lengths import describe_lengths, plan_lengths
from tuner.stages.pipeline import run_stages
from tuner.store.location import DATABASE_NAME, sqlite_file, storage_url
from tuner.store.runs import RunRow
from tuner.store.schema import IDENTITIES, INVOCATIONS
from tuner.store.store import Store, open_store
from tuner.targets.kinds import kind_of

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
    given: Any = None  # what `tuner.tune` got as its target
    check: Check | None = None  # of another study's recommendation, which is then this one's winner

    def run(self, settings: Settings) -> None:
        """Run what `settings.stage` needs."""
        try:
            self._run(kind_of(settings).completed(settings))
        except BaselineRejectedError as error:
            self.screen.say(f"The target rejects that baseline, so {error.instead} takes its place")
            self.run(changed(settings, {"baseline": error.instead}))

    def _run(self, settings: Settings) -> None:
        inputs, url, out = self._inputs(settings), study_url(settings), output_folder(settings)
        backend = self.backend or ray_backend(next(iter(inputs.values())).target)
        began = backend.clock()
        limits(settings, len(inputs))  # raises before any folder is made
        make_folders(out, url)
        with _fewer_collections(), open_store(url, out) as store:
            if (kept := carried_over(settings, store)) != settings:
                inputs = self._inputs(kept)
            if kept.sampler == OWN_SAMPLER and not self.sampler and kept.stage == "tuning":
                raise InputError(f"sampler={OWN_SAMPLER} stands for an object: give it to tuner.tune, or name another")
            record = self._admit(store, kept, inputs, backend)
            with backend.open_pool(kept) as pool, closing(self.screen):
                first, threads = next(iter(inputs.values())), kept.threads or 1
                version = backend.solver_version + (f" on {threads}" if threads > 1 else "")
                runner = Runner(pool, store.run_log(version), first.target.checker())
                for line in first.target.introduction(kept, first.space.baseline_label):
                    self.screen.say(line)
                if runner.stored_runs:
                    self.screen.say(f"Resuming with {counted(runner.stored_runs, 'stored run')}")
                for own in inputs.values():
                    context = self._context(store, kept, own, runner, limits(kept, len(inputs)), backend.clock, began)
                    _Progress(context, record, self.screen).follow(own)
                    began = backend.clock()
            self.on_finish(list(inputs))

    def _inputs(self, settings: Settings) -> dict[str, Inputs]:
        inputs = read_inputs(settings, self.given)
        return {name: self.check.held_out(own) for name, own in inputs.items()} if self.check else inputs

    def _admit(self, store: Store, settings: Settings, inputs: Mapping[str, Inputs], backend: Backend) -> StartRecorder:
        """Nothing is written before the stored study is known to agree with this one."""
        version = backend.solver_version
        changes = check_identities(
            store, settings, {n: identity(store, settings, i, version) for n, i in inputs.items()}
        )
        store.upgrade()
        for problem, what in changes.items():
            self.screen.say(f"{problem}: dropping the stored results, since {what}")
            withdraw(output_folder(settings) / problem)
        for problem in (own for own in store.problems() if own in changes or "cases" not in store.documents(own)):
            store.drop(problem)
        store.put(IDENTITIES, **{name: identity(store, settings, own, version) for name, own in inputs.items()})
        origin = provenance(self.arguments, version, next(iter(inputs.values())).target, self.given)
        return StartRecorder(store, settings, origin, list(inputs), backend.clock)

    def _context(
        self,
        store: Store,
        settings: Settings,
        inputs: Inputs,
        runner: Runner,
        allowed: Amount,
        clock: Callable[[], float],
        began: float,
    ) -> Context:
        problem, objective = inputs.target.problem, inputs.target.objective
        course = Course.stored(store, problem)
        spent = spent_so_far(settings, course) if course else Amount()
        budget = Budget(allowed, spent._replace(seconds=spent.seconds + clock() - began), runner.workers, clock)
        if course is None:
            series = f"{len(store.documents(INVOCATIONS))}:"
            course = Course(series, *plan_lengths(settings, objective, budget), asked(settings))
            for line in describe_lengths(settings, objective, budget, course.tiers, course.full):
                self.screen.say(f"{problem}: {line}")
            setup = inputs.describe(settings, course.tiers, course.full)
            store.put(problem, **(self.check.findings(inputs, setup) if self.check else {"setup": setup}))
        say, on_stage = self.screen.say, partial(self.on_stage, problem)
        context = Context(
            settings, inputs.target, inputs.space, store, runner, budget, course, say, on_stage, self.sampler
        )
        reconcile(context)
        return context


class _Progress:
    """Between the runs of one problem class: counting them, saving how far it has come, and showing that."""

    def __init__(self, context: Context, record: StartRecorder, screen: Screen) -> None:
        self._context, self._record, self._screen = context, record, screen
        self._stage, self._due, self._failures = "calibration", 0.0, 0

    def follow(self, inputs: Inputs) -> None:
        runner = self._context.runner
        runner.on_runs, runner.may_retry = self._count, self._context.budget.may_retry
        try:
            drive(run_stages(self._context, inputs.offered, self._note_stage), self._pump, self._context.budget.clock)
        except BaseException:
            with suppress(Exception):  # the database may be what failed
                self._save()
            raise
        self._save()

    def _note_stage(self, stage: str) -> None:
        self._stage = stage
        self._record.note_stage(self._context.problem, stage)

    def _pump(self, idle: bool) -> None:
        budget = self._context.budget
        if (seconds := budget.spent.seconds) >= self._due:
            self._save()
            self._due = max(seconds + _SAVE_SECONDS, seconds * _SAVE_GROWTH)
        self._context.runner.pump(idle)
        self._screen.show(f"{self._context.problem} {self._stage}", budget)

    def _save(self) -> None:
        """Every few seconds, so that a killed start still counts against the budget."""
        context = self._context
        self._record.save(context.budget.workers)
        if context.course.since or (self._stage == "calibration" and "stages" not in context.findings):
            context.course.spent = context.budget.spent
            context.course.save(context.store, context.problem)

    def _count(self, rows: Sequence[RunRow]) -> None:
        self._context.budget.count(rows)
        self._record.count(rows)
        for row in (row for row in rows if row.status == CRASHED and self._stage != "calibration"):
            self._failures += 1
            lines = f"A run failed: {row.message}".split("\n") if self._failures <= _FAILURES_SHOWN else []
            for line in lines:
                self._screen.say(line)
            if self._failures == _FAILURES_SHOWN:
                self._screen.say("Further failures are only stored, as each trial's message")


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
