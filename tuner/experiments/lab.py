"""What every experiment works with: calibrated cases, and the same runner and cache as a study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from dashboards.experiment_page import Results
from dashboards.wording import counted
from instances import InputError
from tuner.configuration import Configuration, derived_seed
from tuner.errors import StudyError
from tuner.execution.loop import drive
from tuner.execution.runner import Runner
from tuner.execution.timing import run_groups
from tuner.findings import Value
from tuner.runs import CRASHED, WORK_PER_SECOND, Answer, Case, Request
from tuner.settings.schema import Settings
from tuner.targets.entry import Entry
from tuner.targets.kinds import target_for
from tuner.targets.scheduling.proofs import choose_proofs
from tuner.targets.scheduling.quota import Quota
from tuner.targets.sources import SUITES, Gathered, gather
from tuner.targets.tuned_on import without_tuned_on

Record = dict[str, Any]
_USUAL_WORK, _USUAL_CASES = 3 * 10**8, 16


@dataclass(frozen=True)
class Lab:
    settings: Settings
    runner: Runner
    say: Callable[[str], None]
    count: Callable[[str, int, int], None]  # hears what is under way, how much is done, and the total

    def seeds(self, *purpose: object) -> list[int]:
        """Calibration's seed is not among them, since it chose the cases on which that seed does well."""
        return [derived_seed(self.settings.seed, *purpose, repeat) for repeat in range(self.settings.experiment.seeds)]

    @property
    def cap(self) -> int:
        return self.settings.experiment.cap * sizes(self.settings)[0]

    def cases(self, entries: list[Entry], configuration: Configuration) -> list[Case]:
        """Up to `cases.eval`, each with a bound that `configuration` proves within the hard tier."""
        problem, (tier, wanted) = entries[0].instance.problem, sizes(self.settings)
        suited = target_for(problem).suited(Gathered(entries, []), self.settings.instances, configuration)
        self.count(f"{problem} calibration", 0, min(wanted, len(entries)))
        offered = [replace(entry, split=None) for entry in suited.entries]
        quota = Quota({None: wanted}, self.runner.workers)
        chosen, notes = drive(choose_proofs(self.runner, configuration, offered, [tier], quota), self.runner.pump)
        if not chosen:
            raise InputError(f"there is no {problem} instance to run on: {'; '.join(notes)}")
        for note in notes:
            self.say(f"{problem}: {note}")
        return sorted((entry.case(tier) for entry in chosen), key=lambda case: case.instance.name)

    def run(self, label: str, groups: Sequence[Sequence[Request]]) -> list[dict[Configuration, Answer]]:
        """Each group's runs go back to back on one worker."""
        answers = drive(
            run_groups(self.runner, groups, lambda done: self.count(label, done, len(groups))), self.runner.pump
        )
        for group, own in zip(groups, answers, strict=True):
            for crash in (answer for answer in own.values() if answer.status == CRASHED):
                raise StudyError(f"a worker failed on {group[0].case.instance.name}: {crash.message}")
        return answers


class Part(NamedTuple):
    """An experiment on one problem class, checked but not yet run."""

    problem: str
    scale: str
    conduct: Callable[[Lab], Results]


def sizes(settings: Settings) -> tuple[int, int]:
    """The work of a proof, and the most cases."""
    return settings.tiers.hard or _USUAL_WORK, settings.cases.eval or _USUAL_CASES


def held_out(settings: Settings) -> dict[str, list[Entry]]:
    """By problem class, the instances that are not marked for tuning, nor in a shipped suite were used for it."""
    found = {}
    for problem, gathered in gather(settings.instances, settings.problem, settings.reading).items():
        entries = without_tuned_on(gathered.entries)[0] if settings.instances in SUITES else gathered.entries
        found[problem] = [entry for entry in entries if entry.split != "dev"]
        if not found[problem]:
            raise InputError(f"experiments use held-out instances, and every {problem} one is marked dev")
    return found


def configuration_of(name: str, problem: str, **changes: Value) -> Configuration:
    """A preset or an exported file, with some changes."""
    target = target_for(problem)
    return Configuration.of(target.named(name) | changes, target.parameters)


def proof_scale(settings: Settings, entries: Sequence[Entry], runs: int) -> str:
    """In words, for `runs` on each case with each seed."""
    cases, seeds = min(sizes(settings)[1], len(entries)), settings.experiment.seeds
    tier = sizes(settings)[0] / WORK_PER_SECOND
    return (
        f"up to {cases} held-out cases of {settings.instances}, {counted(seeds, 'seed')}, {runs} runs for each; "
        f"proofs of up to {tier:g} s, capped at {tier * settings.experiment.cap:g} s"
    )
