"""One scenario's contest: every tuner's runs, and then the timing of their answers."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import cache, partial
from multiprocessing.queues import SimpleQueue
from pathlib import Path
from typing import Any

import tuner
from benchmarks.journal import Journal, Record, source_digest
from benchmarks.tuners.ours import ours
from benchmarks.tuners.rivals import SCRIPTS, rival
from benchmarks.tuners.sat import minisat
from benchmarks.tuners.scenario import HELD_OUT, TRAINING, Pick, Scenario
from benchmarks.tuners.scheduling import solving
from benchmarks.tuners.summary import OURS, judged
from benchmarks.tuners.variables import Texts
from benchmarks.turns import in_turn
from tuner.configuration import derived_seed, short_hash

SCENARIOS: dict[str, Callable[[Path, int], Scenario]] = {
    "fds": partial(solving, "fds"),
    "cpsat": partial(solving, "cpsat"),
    "sat": minisat,
}
SHARES = (1 / 3, 1.0)
_JUDGING_LIMIT = 5  # times a run's limit while tuning

Source = tuple[str, Path, int]  # a scenario's name, its folder, and the number of its first instance
Key = tuple[Any, ...]


@cache
def _scenario(source: Source) -> Scenario:
    name, folder, first = source
    scenario = SCENARIOS[name](folder, first)
    scenario.run(scenario.start, 0, 0, scenario.limit)  # so that no tuner pays for compiling
    return scenario


def _tune(source: Source, name: str, interpreter: str, seconds: float, seed: int) -> Record:
    scenario = _scenario(source)
    if name == OURS:
        return {"picks": [ours(scenario, seconds, seed)]}
    return {"picks": rival(name, interpreter, scenario, seconds, seed)}


def _time(source: Source, answers: list[Texts], number: int) -> Record:
    scenario, seed = _scenario(source), derived_seed("held out", number)
    limit = _JUDGING_LIMIT * scenario.limit
    return {"seconds": in_turn(answers, number, lambda texts: scenario.run(texts, number, seed, limit))}


class Contest:
    def __init__(self, options: argparse.Namespace, name: str, pool: ProcessPoolExecutor) -> None:
        self._options, self._pool, self._source = options, pool, (name, options.out.resolve() / name, options.first)
        self._scenario = scenario = _scenario(self._source)
        self._journal = Journal(options.out / f"{name}.jsonl")
        self._identity = short_hash([scenario.version, scenario.variables, scenario.limit, options.first])

    def rows(self) -> Iterator[Record]:
        picks = self._picks()
        answers = list(
            {short_hash(own): own for own in [self._scenario.start, *(p.texts for p in picks.values())]}.values()
        )
        numbers = range(TRAINING, TRAINING + HELD_OUT)
        timed = self._measure({(short_hash(answers), n): partial(_time, self._source, answers, n) for n in numbers})
        seconds = list(zip(*(record["seconds"] for record in timed.values()), strict=True))
        for (name, share, repeat), pick in picks.items():
            row = {"tuner": name, "share": round(share, 2), "repeat": repeat, "seconds": pick.seconds}
            yield row | judged(seconds[0], seconds[answers.index(pick.texts)])

    def _picks(self) -> dict[tuple[str, float, int], Pick]:
        options, budget = self._options, self._options.budget
        allowed = dict.fromkeys(SCRIPTS, budget)
        if "irace" in options.tuners:
            [trial] = self._measure(dict([self._tuning("irace", budget / 2, 0)])).values()
            allowed["irace"] = round(budget * (budget / 2) / Pick(*trial["picks"][-1]).seconds)
        tunings = {
            (name, share, repeat): self._tuning(name, share * budget if name == OURS else allowed[name], repeat)
            for repeat in range(1, options.repeats + 1)
            for name in options.tuners
            for share in SHARES
        }
        records, picks = self._measure(dict(tunings.values())), {}
        for (name, share, repeat), (key, _) in tunings.items():
            own = [Pick(*pick) for pick in records[key]["picks"]]
            # irace plans its iterations for its budget, so its last one counts even if it ends late.
            is_whole = name == OURS or (name, share) == ("irace", 1)
            last = own[-1] if is_whole else [pick for pick in own if pick.seconds <= share * budget][-1]
            picks[name, share, repeat] = last if is_whole else last._replace(seconds=share * budget)
        return picks

    def _tuning(self, name: str, seconds: float, seed: int) -> tuple[Key, Callable[[], Record]]:
        interpreter = {"irace": self._options.rscript, "smac": self._options.smac_python}.get(name, sys.executable)
        version = source_digest(Path(tuner.__file__).parent.rglob("*.py")) if name == OURS else ""
        return (name, version, seconds, seed), partial(_tune, self._source, name, interpreter, seconds, seed)

    def _measure(self, wanted: dict[Key, Callable[[], Record]]) -> dict[Key, Record]:
        journal, identity = self._journal, self._identity
        running = {self._pool.submit(own): key for key, own in wanted.items() if not journal.get([identity, *key])}
        for future in as_completed(running):
            journal.add([identity, *running[future]], future.result())
        return {key: journal.get([identity, *key]) or {} for key in wanted}


def take_a_core(cores: "SimpleQueue[int]") -> None:
    os.sched_setaffinity(0, {cores.get()})
