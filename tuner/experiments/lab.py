"""What every experiment works with: calibrated cases, and measurements that are made once and stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboards.experiment_page import Results
from dashboards.wording import counted
from instances import InputError, Instance
from tuner.cases.case import Case, Entry
from tuner.cases.choosing import Chooser
from tuner.cases.sources import SUITES, gather, suited
from tuner.cases.tuned_on import without_tuned_on
from tuner.configuration import Configuration, derived_seed, named_params, short_hash
from tuner.engine.jobs import Measurement, Outcome
from tuner.engine.loop import drive
from tuner.engine.runner import Runner
from tuner.errors import StudyError
from tuner.pool import Crash, Pool
from tuner.screen.progress import Screen
from tuner.settings.schema import Settings
from tuner.store.store import Store

_SCOPE = "measurements"
_CALLS_PER_WORKER = 2
_WAIT_SECONDS = 0.25


class Call(NamedTuple):
    instance: Instance
    function: Callable[..., Any]
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Lab:
    settings: Settings
    store: Store
    pool: Pool
    screen: Screen
    solver_version: str

    def seeds(self, *purpose: object) -> list[int]:
        """Calibration's seed is not among them, since it chose the cases on which that seed does well."""
        return [derived_seed(self.settings.seed, *purpose, repeat) for repeat in range(self.settings.experiment.seeds)]

    @property
    def cap(self) -> int:
        return self.settings.experiment.cap * self.settings.tiers.hard

    def cases(self, entries: list[Entry], configuration: Configuration) -> list[Case]:
        """Up to `cases.eval`, each with a bound that `configuration` proves within the hard tier."""
        problem, tier, wanted = entries[0].instance.problem, self.settings.tiers.hard, self.settings.cases.eval
        runner = Runner(self.pool, self.store.run_log(self.solver_version), lambda rows: None)
        label, total = f"{problem} calibration", min(wanted, len(entries))
        chooser = Chooser(runner, configuration, [tier], lambda found, _: self.screen.count(label, found, total))
        chosen = drive(chooser.choose(suited(entries, self.settings.instances, configuration), wanted), runner.pump)
        notes = chooser.notes(chosen, len(entries))
        if not chosen:
            raise InputError(f"there is no {problem} instance to run on: {'; '.join(notes)}")
        for note in notes:
            self.screen.say(f"{problem}: {note}")
        return sorted((entry.case(tier) for entry in chosen), key=lambda case: case.entry.instance.name)

    def measure(self, label: str, calls: Sequence[Call]) -> list[Any]:
        keys = [self._key(call) for call in calls]
        stored = self.store.documents(_SCOPE)
        waiting = list({key: call for key, call in zip(keys, calls, strict=True) if key not in stored}.items())[::-1]
        flying: dict[int, tuple[str, Call]] = {}
        while waiting or flying:
            while waiting and len(flying) < _CALLS_PER_WORKER * self.pool.workers:
                key, call = waiting.pop()
                flying[self._submit(call)] = key, call
            for ticket, [result] in self.pool.wait(_WAIT_SECONDS):
                key, call = flying.pop(ticket)
                if isinstance(result, Crash | Outcome):  # the latter, if the solver cannot be prepared
                    raise StudyError(f"a worker failed on {call.instance.name}: {result.message}")
                self.store.put(_SCOPE, **{key: result})
            self.screen.count(label, len(keys) - len(waiting) - len(flying), len(keys))
        stored = self.store.documents(_SCOPE)
        return [stored[key] for key in keys]

    def _key(self, call: Call) -> str:
        return short_hash([self.solver_version, call.instance.fingerprint, call.function.__name__, call.arguments])

    def _submit(self, call: Call) -> int:
        fingerprint = call.instance.fingerprint
        self.pool.share(fingerprint, call.instance)
        return self.pool.submit([Measurement(fingerprint, call.function, call.arguments)], needs=[fingerprint])


class Part(NamedTuple):
    """An experiment on one problem class, checked but not yet run."""

    problem: str
    scale: str
    conduct: Callable[[Lab], Results]


def held_out(settings: Settings) -> dict[str, list[Entry]]:
    """By problem class, the instances that are not marked for tuning, nor in a shipped suite were used for it."""
    found = {}
    for problem, gathered in gather(settings.instances, settings.problem).items():
        entries = without_tuned_on(gathered.entries)[0] if settings.instances in SUITES else gathered.entries
        found[problem] = [entry for entry in entries if entry.split != "dev"]
        if not found[problem]:
            raise InputError(f"experiments use held-out instances, and every {problem} one is marked dev")
    return found


def base_configuration(settings: Settings, problem: str, preset: str, **changes: object) -> Configuration:
    """`preset` is what the paper used, and `baseline=` takes its place."""
    return Configuration.of(named_params(settings.baseline or preset, problem).replace(**changes), problem)


def proof_scale(settings: Settings, entries: Sequence[Entry], runs: int) -> str:
    """In words, for `runs` on each case with each seed."""
    cases, seeds, tier = min(settings.cases.eval, len(entries)), settings.experiment.seeds, settings.tiers.hard / 1e9
    return (
        f"up to {cases} held-out cases of {settings.instances}, {counted(seeds, 'seed')}, {runs} runs for each; "
        f"proofs of up to {tier:g} s, capped at {tier * settings.experiment.cap:g} s"
    )
