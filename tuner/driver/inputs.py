"""Everything that a study reads, checked before it starts or writes anything; and the sizes that follow from it."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

from instances import InputError
from tuner.dimension import Range
from tuner.findings import STAGES, Setup
from tuner.objectives import OBJECTIVES
from tuner.runs import WORK_PER_SECOND
from tuner.settings.budget import SCALED_KEYS, fit_to_budget, fit_to_cases
from tuner.settings.estimate import Plan, Shape, affordable_work, plan, tuned_parameters
from tuner.settings.loading import Flat, changed
from tuner.settings.schema import TIERS, Settings
from tuner.space import Space, build_space, declared_name
from tuner.stages.evaluation import rivals
from tuner.stages.meter import Meter
from tuner.targets import CaseSets, Offered, Target, target_for
from tuner.targets.irace.scenario import Scenario
from tuner.targets.outside.function import Given, function_target
from tuner.targets.sources import gather

_TEST_RUNS = 24  # of each configuration, where an outside target has fewer test instances
_SEARCH = STAGES[: STAGES.index("evaluation")]


@dataclass(frozen=True)
class Inputs:
    """Of one problem class."""

    target: Target
    space: Space
    gathered: Offered
    rivals: int
    cases: CaseSets | None = None  # once they are known, where they decide how long a run is

    def plan(self, settings: Settings, stages: Collection[str] = STAGES) -> Plan:
        instances, uncalibrated = len(self.gathered.entries), self.gathered.uncalibrated_share(settings.tiers.hard)
        shape = Shape(self.target, self.space, instances, uncalibrated, self.rivals)
        if self.cases:
            held_out = len(self.cases.eval) if settings.is_outside else None
            shape = shape._replace(measured=self.cases.measured, held_out=held_out, longer=len(self.cases.longer))
        return plan(settings, shape, stages)

    def describe(self, settings: Settings) -> Setup:
        space, usual = self.space, self.space.baseline.values
        dimensions = {name: space.dimensions[name] for name in tuned_parameters(settings, self.target, space)}
        at_limit = settings.tiers.hard / WORK_PER_SECOND if settings.objective in ("makespan", "bound") else None
        setup = Setup(
            baseline=space.baseline_label,
            baseline_params=usual,
            space={name: str(dimension) for name, dimension in dimensions.items()},
            log_scale=[name for name, shape in dimensions.items() if isinstance(shape, Range) and shape.log],
            fixed={name: usual[name] for name in (declared_name(self.target, key) for key in settings.fixed)},
            tiers=dict(settings.tiers.by_name()),
            objective=settings.objective,
            time_limit=settings.time_limit or at_limit,
            target=self.target.name,
        )
        if self.target.description:
            setup["description"] = self.target.description
        return setup


def read_inputs(settings: Settings, function: Given | None = None) -> dict[str, Inputs]:
    inputs = {}
    for target, offered in _targets(settings, function):
        target.admit(offered)
        space = build_space(target, settings.baseline or target.default, settings.space, settings.fixed)
        suited = target.suited(offered, settings.instances, space.baseline)
        inputs[target.problem] = Inputs(target, space, suited, len(set(rivals(settings, target, space).values())))
    return inputs


def _targets(settings: Settings, function: Given | None) -> Iterator[tuple[Target, Offered]]:
    objective = OBJECTIVES[settings.objective]
    if settings.scenario:
        scenario = Scenario(settings.scenario)
        yield (
            scenario.target(objective),
            scenario.instances(None if settings.instances == "builtin" else settings.instances),
        )
    elif function:
        yield function_target(function, objective)
    elif settings.target == "function":
        raise InputError("a function is tuned from Python: give it to tuner.tune as target=")
    else:
        for problem, gathered in gather(settings.instances, settings.problem, settings.reading).items():
            yield target_for(problem, settings.objective, settings.target), gathered


def sized(settings: Settings, inputs: Mapping[str, Inputs], workers: int, stored: Flat | None) -> Settings:
    """A budget sizes a new study. A stored one keeps its sizes, and spends a larger budget on more trials."""
    if stored is None:
        if settings.budget and not settings.is_outside:
            return fit_to_budget(settings, affordable_work(settings.budget, workers), workers, _work_of(inputs))
    elif settings.is_budgeted or (settings.objective == "solve" and stored["study"] == settings.study):
        return changed(settings, {key: stored[key] for key in SCALED_KEYS if key in stored.keys() - settings.given})
    return settings


def resized(
    unscaled: Settings, settings: Settings, before: Mapping[str, Inputs], after: Mapping[str, Inputs], meter: Meter
) -> Settings:
    """Once the length of a run is known: to the budgets, or else down to the work that the study usually takes."""
    found = [own.cases for own in after.values() if own.cases]
    length, work_of = max(cases.measured["hard"] for cases in found if cases.measured), _work_of(after)
    slowness = meter.slowness if settings.is_outside else max(meter.slowness, 1)  # a runner's times are its own
    work = affordable_work(settings.budget, meter.workers) / slowness if settings.budget else math.inf
    if settings.is_outside:
        seeds = 1 if found[0].eval[0].seeding == "fixed" else math.ceil(_TEST_RUNS / len(found[0].eval))
        sizes = {f"tiers.{tier}": min(round(length), 10**15) for tier in TIERS} | {"evaluation.seeds": seeds}
        settings = changed(settings, {key: size for key, size in sizes.items() if key not in settings.given})
        counted = min((settings.max_runs or math.inf) * length, (settings.max_time or math.inf) * WORK_PER_SECOND)
        if counted < work:  # as in irace, the test comes on top
            work, work_of = counted, _work_of(after, _SEARCH)
    elif not settings.budget and (work := _work_of(before)(unscaled)) >= work_of(unscaled):
        return unscaled
    return fit_to_cases(unscaled, settings, work, length, meter.workers, work_of)


def _work_of(inputs: Mapping[str, Inputs], stages: Collection[str] = STAGES) -> Callable[[Settings], float]:
    return lambda settings: sum(own.plan(settings, stages).work for own in inputs.values())
