"""One scenario's contest: every tuner's runs, and then the timing of their answers."""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import tuner
from benchmarks.journal import Journal, Record, source_digest
from benchmarks.tuners.ours import ours
from benchmarks.tuners.rivals import irace, tpe
from benchmarks.tuners.sat import minisat
from benchmarks.tuners.scenario import HELD_OUT, TRAINING, Scenario
from benchmarks.tuners.scheduling import solving
from benchmarks.tuners.summary import OURS, judged
from benchmarks.tuners.synthetic import synthetic
from benchmarks.tuners.variables import Texts
from benchmarks.turns import in_turn
from tuner.configuration import derived_seed, short_hash

SCENARIOS: dict[str, Callable[[Path, int], Scenario]] = {
    "fds": partial(solving, "fds"),
    "cpsat": partial(solving, "cpsat"),
    "sat": minisat,
    "synthetic": synthetic,
}
_JUDGING_LIMIT = 5  # times a run's limit while tuning

Source = tuple[str, Path, int]  # a scenario's name, its folder, and the number of its first instance
Key = tuple[Any, ...]


@cache
def _scenario(source: Source) -> Scenario:
    name, folder, first = source
    return SCENARIOS[name](folder, first)


def _tune(source: Source, rscript: str, name: str, runs: int, seed: int) -> Record:
    tuners: dict[str, Callable[..., Texts]] = {OURS: ours, "irace": partial(irace, rscript), "optuna": tpe}
    return {"answer": tuners[name](_scenario(source), runs, seed)}


def _time(source: Source, answers: list[Texts], number: int) -> Record:
    scenario, seed = _scenario(source), derived_seed("held out", number)
    limit = _JUDGING_LIMIT * scenario.limit
    return {"seconds": in_turn(answers, number, lambda texts: scenario.run(texts, number, seed, limit))}


class Contest:
    def __init__(self, options: argparse.Namespace, name: str, pool: ProcessPoolExecutor) -> None:
        self._options, self._pool, self._source = options, pool, (name, options.out.resolve() / name, options.first)
        self._scenario = scenario = _scenario(self._source)
        options.out.mkdir(parents=True, exist_ok=True)
        self._journal = Journal(options.out / f"{name}.jsonl")
        self._identity = short_hash([scenario.variables, scenario.limit, options.first])

    def rows(self) -> Iterator[Record]:
        picks = self.answers()
        answers = list({short_hash(own): own for own in [self._scenario.start, *picks.values()]}.values())
        batch, numbers = short_hash([self._scenario.version, answers]), range(TRAINING, TRAINING + HELD_OUT)
        timed = self._measure({(batch, number): partial(_time, self._source, answers, number) for number in numbers})
        seconds = list(zip(*(record["seconds"] for record in timed.values()), strict=True))
        for (name, runs, repeat), texts in picks.items():
            yield {"tuner": name, "runs": runs, "repeat": repeat} | judged(seconds[0], seconds[answers.index(texts)])

    def answers(self) -> dict[Key, Texts]:
        """By tuner, budget and repeat."""
        options, version = self._options, source_digest(Path(tuner.__file__).parent.rglob("*.py"))
        tunings = {
            (name, runs, repeat, version * (name == OURS)): partial(
                _tune, self._source, options.rscript, name, runs, repeat
            )
            for repeat, name, runs in product(range(1, options.repeats + 1), options.tuners, options.runs)
        }
        return {key[:3]: record["answer"] for key, record in self._measure(dict(tunings)).items()}

    def _measure(self, wanted: dict[Key, Callable[[], Record]]) -> dict[Key, Record]:
        journal, identity = self._journal, self._identity
        running = {self._pool.submit(own): key for key, own in wanted.items() if not journal.get([identity, *key])}
        for future in as_completed(running):
            journal.add([identity, *running[future]], future.result())
        return {key: journal.get([identity, *key]) or {} for key in wanted}
