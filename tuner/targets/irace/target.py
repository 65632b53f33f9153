"""An irace scenario as a target."""

from collections.abc import Iterator
from typing import Any

from instances import InputError
from tuner.objectives import OBJECTIVES
from tuner.settings.schema import Settings
from tuner.targets.irace.runner import RunnerTarget
from tuner.targets.irace.scenario import Scenario
from tuner.targets.target import Offered, Target


class IraceTarget(RunnerTarget):
    @classmethod
    def completed(cls, settings: Settings) -> Settings:
        own = Scenario(str(settings.scenario)).keys | ({"workers": None} if settings.ray_address else {})
        if not (settings.has_own_budget or own["max_runs"] or own["max_time"]):
            raise InputError(f"{settings.scenario} needs maxExperiments or maxTime; or give max_runs= or budget=")
        return cls._completed(settings, [str(own["objective"])], own)

    @classmethod
    def opened(cls, settings: Settings, given: Any) -> Iterator[tuple[Target, Offered]]:
        scenario, instead = Scenario(str(settings.scenario)), settings.instances != "builtin" and settings.instances
        description = scenario.description() | {"threads": settings.threads}
        yield cls(description, OBJECTIVES[settings.objective]), scenario.instances(instead or None)

    def introduction(self, settings: Settings, baseline: str) -> Iterator[str]:
        yield from super().introduction(settings, baseline)
        if settings.workers == 1 and "workers" not in settings.given:
            yield "Making one run at a time, as irace would; workers= or the option parallel makes more"
