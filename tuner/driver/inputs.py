"""Everything that a study reads, checked before it starts or writes anything."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from instances import InputError
from tuner.budget import Amount
from tuner.execution.pool import local_workers
from tuner.findings import Setup
from tuner.method.samplers import require_sampler
from tuner.runs import WORK_PER_SECOND
from tuner.settings.schema import Settings
from tuner.space import Space, build_space, declared_name
from tuner.stages.evaluation import rivals
from tuner.targets.kinds import kind_of
from tuner.targets.target import Offered, Target

_END_SECONDS = 5  # for the report
_LEAST_RUNS = 25


class Inputs(NamedTuple):
    """Of one problem class."""

    target: Target
    space: Space
    offered: Offered

    def describe(self, settings: Settings, tiers: Mapping[str, int], full: int) -> Setup:
        space, usual, objective = self.space, self.space.baseline.values, self.target.objective
        setup = Setup(
            baseline=space.baseline_label,
            baseline_params=usual,
            space={name: str(own) for name, own in space.tuned.items()},
            log_scale=[name for name, own in space.tuned.items() if own.log and not own.choices],
            fixed={name: usual[name] for name in (declared_name(self.target, key) for key in settings.fixed)},
            tiers=dict(tiers),
            objective=objective.name,
            time_limit=settings.time_limit or (full / WORK_PER_SECOND if objective.runs_to_its_limit else None),
            target=self.target.name,
        )
        if self.target.description:
            setup["description"] = self.target.description
        if (threads := settings.threads or 1) > 1:
            setup["threads"] = threads
        if settings.gap:
            setup["gap"] = settings.gap
        return setup


def read_inputs(settings: Settings, given: Any = None) -> dict[str, Inputs]:
    require_sampler(settings.sampler)
    if settings.ray_address in (None, "local"):
        local_workers(settings.workers, settings.threads or 1)
    inputs = {}
    for target, offered in kind_of(settings).opened(settings, given):
        space = build_space(target, settings.baseline or target.default, settings.space, settings.fixed)
        rivals(settings, target, space)
        inputs[target.problem] = Inputs(target, space, target.suited(offered, settings.instances, space.baseline))
    return inputs


def limits(settings: Settings, problems: int) -> Amount:
    """The problem classes share the budget equally."""
    if not (settings.budget or settings.max_runs or settings.max_time):
        raise InputError("a study needs a budget: give budget=, max_runs= or max_time=")
    if (settings.max_runs or math.inf) < _LEAST_RUNS * problems:
        raise InputError(
            f"{settings.max_runs} runs are too few to tune and to test: give {_LEAST_RUNS * problems} or more"
        )
    seconds = max(settings.budget - _END_SECONDS, settings.budget / 2) if settings.budget else math.inf
    work = (settings.max_time or math.inf) * WORK_PER_SECOND
    return Amount(seconds / problems, (settings.max_runs or math.inf) / problems, work / problems, math.inf)
