"""The `Target` interface, for CP-SAT or CP Optimizer on the user's own models."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dashboards.wording import counted
from instances import InputError
from instances.text import printable
from tuner.configuration import Configuration
from tuner.execution.pool import usable_cores
from tuner.execution.runner import Runner
from tuner.findings import MODELS, CaseRow, Cases, Setup, Values
from tuner.objectives import OBJECTIVES, Objective
from tuner.runs import WORK_PER_SECOND, Answer, Job, Outcome, Request
from tuner.settings.loading import changed
from tuner.settings.schema import READING_KEYS, Settings
from tuner.targets.entry import some_of
from tuner.targets.models.cases import prepare
from tuner.targets.models.files import Found, find_models
from tuner.targets.models.jobs import run_job
from tuner.targets.models.reading import read_models, without_objective
from tuner.targets.models.soundness import Checker
from tuner.targets.outside.listing import Item, Listing
from tuner.targets.peers.peer import Peer
from tuner.targets.peers.target import PROGRAM
from tuner.targets.peers.tuned import PeerTarget, deployed, describe, peer_named
from tuner.targets.target import CaseSets, Offered, Target, Wanted

_OBJECTIVES = {
    "solve": OBJECTIVES["solve"],
    "value": OBJECTIVES["value"],
    "bound": replace(OBJECTIVES["value"], name="bound", meaning="the bound that it proves within time_limit"),
}


class ModelTarget(PeerTarget):
    problem = MODELS

    def __init__(self, name: str, objective: str, description: dict[str, Any]) -> None:
        self.objective = _OBJECTIVES[objective]
        self.know(peer_named(name), description)

    @classmethod
    def completed(cls, settings: Settings) -> Settings:
        """The user's parameter file says how they deploy it. With no word on that, the solver takes every core."""
        found = find_models(settings.instances, settings.target)
        peer, is_chosen = peer_named(found.solver), "objective" in settings.given or settings.objective in _OBJECTIVES
        peer.releases()
        for key in sorted(key for key in settings.given if key.partition(".")[0] in READING_KEYS):
            raise InputError(f"{key} does not apply to a model")
        if is_chosen and settings.objective not in _OBJECTIVES:
            raise InputError(f"a model takes objective={', '.join(_OBJECTIVES)}, not {settings.objective}")
        baseline = settings.baseline or _own_baseline(peer, found)
        own = deployed(peer, baseline, MODELS)
        keys = {key: value for key, value in own.items() if getattr(settings, key) is None}
        if not (settings.threads or keys.get("threads")):
            if settings.ray_address:
                raise InputError("on a cluster, say with threads= how many each run has")
            keys["threads"] = max(usable_cores() // (settings.workers or 1), 1)
        keys |= {"target": peer.name, "problem": MODELS, "baseline": baseline}
        settings = changed(settings, keys | {"objective": settings.objective if is_chosen else "solve"})
        if settings.objective != "solve" and not settings.time_limit:
            raise InputError(
                f"objective={settings.objective} needs the time_limit of your runs, such as time_limit=30s"
            )
        return settings

    @classmethod
    def opened(cls, settings: Settings, given: Any) -> Iterator[tuple[Target, Offered]]:
        peer = peer_named(str(settings.target))
        models = read_models(peer, find_models(settings.instances, settings.target))
        if settings.objective != "solve" and (bare := without_objective(models.entries)):
            raise InputError(f"objective={settings.objective} needs models with an objective, unlike {some_of(bare)}")
        traits = frozenset().union(*(item.value.traits for item in models.entries))
        limits = {"time_limit": settings.time_limit, "gap": settings.gap}
        always = {peer.own_name(key): value for key, value in limits.items() if value is not None}
        yield cls(peer.name, settings.objective, describe(peer, settings, traits, always)), models

    @classmethod
    def restored(cls, problem: str, objective: Objective, setup: Mapping[str, Any]) -> Target:
        return cls(setup["target"], objective.name, setup["description"])

    @property
    def version(self) -> str:
        """A stored run holds the cost of one objective, and ended at one gap."""
        return f"{self.description['release']} for {self.objective.name}" + "".join(f" to {gap}" for gap in self._gap)

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        return partial(run_job, self.peer, self.threads, self.sender, self.objective.name)

    @property
    def _gap(self) -> list[str]:
        gap = self.description["always"].get(self.peer.own_name("gap"))
        return [] if gap is None else [f"{100 * gap:.10g}%"]

    def introduction(self, settings: Settings, baseline: str) -> Iterator[str]:
        is_to_gap = settings.gap and self.objective.is_speed
        aim = f"the time to a gap of {self._gap[0]}" if is_to_gap else self.objective.meaning
        yield f"Tuning {self.title} ({self.description['release']}) on {printable(settings.instances)}, for {aim}"
        hint = "" if "threads" in settings.given else "; if you deploy it otherwise, give threads="
        yield f"Each run has {counted(self.threads, 'thread')}{hint}"

    def suited(self, gathered: Listing, source: str, baseline: Configuration) -> Listing:
        return gathered

    async def prepare(self, runner: Runner, gathered: Listing, wanted: Wanted, stored: Cases | None) -> CaseSets:
        """It also settles how large a difference in value is, in `objective`."""
        cases = await prepare(self.objective, runner, gathered, wanted, stored)
        self.objective = replace(self.objective, **cases.record.get("costs", {}))  # type: ignore[arg-type]
        return cases

    def checker(self) -> Callable[[Request, Answer], None]:
        return Checker(self.reproduction)

    def reproduction(self, request: Request) -> str:
        item = request.case.instance
        assert isinstance(item, Item)
        words = ["--seed", str(request.job().seed), "--time-limit", f"{request.cap / WORK_PER_SECOND:g}"]
        words += ["--permuted"] if request.case.options else []
        return self._command(item.source, words, request.configuration.values)

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        limit = ["--time-limit", f"{seconds:g}"] if (seconds := setup.get("time_limit")) else []
        return self._command(example["source"] if example else "MODEL", limit, values)

    def _command(self, source: str, words: list[str], values: Values) -> str:
        gap = [word for own in self._gap for word in ("--gap", own)]
        path = f"./{source}" if source.startswith("-") else source
        return shlex.join([*PROGRAM, self.name, path, *words, *gap, *self.changed_words(values)])


def _own_baseline(peer: Peer, found: Found) -> str | None:
    """A model's file may hold the parameters that it is solved with, and those are then the ones to beat."""
    held = {path: peer.held_parameters(path) for path in found.paths}
    first = found.paths[0]
    for path in (path for path, own in held.items() if own != held[first]):
        raise InputError(
            f"{printable(first)} and {printable(path)} hold different parameters: say with baseline= which to beat, "
            "as a file or as baseline=default"
        )
    return str(first) if held[first] else None
