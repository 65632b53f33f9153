"""The `Target` interface, for a Python function that runs CP-SAT or CP Optimizer itself, on a peer's own space."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from random import Random
from typing import Any

from instances.errors import InputError
from tuner.findings import CaseRow, Setup, Values
from tuner.objectives import OBJECTIVES, Objective
from tuner.settings.schema import Settings
from tuner.targets.outside.function import FunctionTarget, described, function_instances
from tuner.targets.peers.tuned import DEFAULT, PeerTarget, deployed, describe, peer_named, with_threads_of_baseline
from tuner.targets.target import Offered, Target


class PeerFunctionTarget(PeerTarget, FunctionTarget):
    def __init__(self, name: str, description: dict[str, Any], objective: Objective, pickled: str = "") -> None:
        FunctionTarget.__init__(self, description, objective, pickled)
        self.know(peer_named(name), description)
        self.default = DEFAULT

    @classmethod
    def completed(cls, settings: Settings) -> Settings:
        return with_threads_of_baseline(super().completed(settings), cls.problem)

    @classmethod
    def opened(cls, settings: Settings, given: Any) -> Iterator[tuple[Target, Offered]]:
        """Its space is the solver's name, or a model like those that it solves."""
        if given is None:
            raise InputError("a function is tuned from Python: give it to tuner.tune as target=")
        if given.conditions or given.forbidden or given.baseline:
            raise InputError("a solver's own space has its own conditions, and its baseline= is a parameter file")
        peer = peer_named(str(settings.target))
        traits = peer.every_trait
        if not isinstance(given.space, str):
            with tempfile.TemporaryDirectory() as folder:
                peer.save_model(given.space, path := Path(folder, f"space{peer.suffix}"))
                traits = peer.read_model(path).traits
        own, pickled = described(given, settings)
        limits = deployed(peer, settings.baseline, cls.problem)
        always = {peer.own_name(key): limit for key, limit in limits.items() if key != "threads"}
        description = own | describe(peer, settings, traits, always)
        yield cls(peer.name, description, OBJECTIVES[settings.objective], pickled), function_instances(given.instances)

    @classmethod
    def restored(cls, problem: str, objective: Objective, setup: Mapping[str, Any]) -> Target:
        return cls(setup["target"], setup["description"], objective)

    @property
    def version(self) -> str:
        return f"{self.description['release']}, {super().version}"

    def drawn(self, seed: int) -> Values:
        chance = Random(seed)
        return {name: own.value_at(chance.random()) for name, own in self.parameters.items() if own.grid(2)}

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        return f"{self.description['function']}(study.best(), instance, seed)"
