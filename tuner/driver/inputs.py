"""Everything that a study reads, checked before it starts or writes anything; and the sizes that follow from it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from instances import InputError
from tuner.dimension import Range
from tuner.findings import STAGES, Setup
from tuner.method.samplers import require_sampler
from tuner.runs import WORK_PER_SECOND
from tuner.settings.budget import SCALED_KEYS, fit_to_budget, fit_to_cases
from tuner.settings.estimate import Plan, Shape, affordable_work, plan, tuned_parameters, wall_seconds
from tuner.settings.loading import Flat, changed
from tuner.settings.schema import OBJECTIVES, SOLVE_SECONDS, Settings
from tuner.settings.values import describe_duration
from tuner.space import Space, build_space
from tuner.stages.evaluation import rivals
from tuner.stages.meter import Meter
from tuner.targets import Target, target_for
from tuner.targets.sources import SUITES, Gathered, gather

BUILTIN_BASELINE = "enhanced"  # the default preset was tuned on instances like the builtin ones


@dataclass(frozen=True)
class Inputs:
    """Of one problem class."""

    target: Target
    space: Space
    gathered: Gathered
    rivals: int
    measured: Mapping[str, float] | None = None

    def plan(self, settings: Settings, stages: Collection[str] = STAGES) -> Plan:
        instances, uncalibrated = len(self.gathered.entries), self.gathered.uncalibrated_share(settings.tiers.hard)
        return plan(
            settings, Shape(self.target, self.space, instances, uncalibrated, self.rivals, self.measured), stages
        )

    def describe(self, settings: Settings) -> Setup:
        space, usual = self.space, self.space.baseline.values
        dimensions = {name: space.dimensions[name] for name in tuned_parameters(settings, self.target, space)}
        at_limit = None if self.target.objective.is_speed else settings.tiers.hard / WORK_PER_SECOND
        return Setup(
            baseline=space.baseline_label,
            baseline_params=usual,
            space={name: str(dimension) for name, dimension in dimensions.items()},
            log_scale=[name for name, shape in dimensions.items() if isinstance(shape, Range) and shape.log],
            fixed={name: usual[name] for name in settings.fixed},
            tiers=dict(settings.tiers.by_name()),
            objective=settings.objective,
            time_limit=settings.time_limit or at_limit,
        )


def with_defaults(settings: Settings) -> Settings:
    """Those that depend on other keys."""
    if settings.objective == "proof" and settings.time_limit:
        raise InputError("time_limit needs objective=solve, makespan or bound; tiers.hard sets the length of a proof")
    require_sampler(settings.sampler)
    seconds = settings.time_limit or (SOLVE_SECONDS if settings.objective == "solve" else None)
    baseline = settings.baseline or (BUILTIN_BASELINE if settings.instances == "builtin" else None)
    return changed(settings, {"time_limit": seconds, "baseline": baseline})


def read_inputs(settings: Settings) -> dict[str, Inputs]:
    inputs = {}
    for problem, gathered in gather(settings.instances, settings.problem).items():
        target = target_for(problem, settings.objective)
        space = build_space(target, settings.baseline or target.default, settings.space, settings.fixed)
        suited = target.suited(gathered, settings.instances, space.baseline)
        inputs[problem] = Inputs(target, space, suited, len(set(rivals(settings, target, space).values())))
    return inputs


def sized(settings: Settings, inputs: Mapping[str, Inputs], workers: int, stored: Flat | None) -> Settings:
    """A budget sizes a new study. A stored one keeps its sizes, and spends a larger budget on more trials."""
    if stored is not None and (settings.budget or settings.objective == "solve"):
        if stored["study"] == settings.study or settings.budget:
            return changed(settings, {key: stored[key] for key in SCALED_KEYS if key not in settings.given})
    elif settings.budget:
        return fit_to_budget(settings, affordable_work(settings.budget, workers), workers, _work_of(inputs))
    return settings


def resized(
    unscaled: Settings, settings: Settings, before: Mapping[str, Inputs], after: Mapping[str, Inputs], meter: Meter
) -> Settings:
    """Once the length of a run is known: to the budget, or else down to the work that the study usually takes."""
    if settings.budget:
        work = affordable_work(settings.budget, meter.workers) / max(meter.slowness, 1)
    elif _work_of(after)(unscaled) > (usual := _work_of(before)(unscaled)):
        work = usual
    else:
        return unscaled
    length = max(own.measured["hard"] for own in after.values() if own.measured)
    return fit_to_cases(unscaled, settings, work, length, meter.workers, _work_of(after))


def _work_of(inputs: Mapping[str, Inputs]) -> Callable[[Settings], float]:
    return lambda settings: sum(own.plan(settings).work for own in inputs.values())


def introduce(settings: Settings, problems: Collection[str], say: Callable[[str], None]) -> None:
    say(f"Study {settings.study} of {' and '.join(problems)} on {settings.instances}")
    if "objective" not in settings.given and settings.objective == "proof" and settings.instances not in SUITES:
        say(
            f"Tuning {OBJECTIVES['proof']}. To tune for reaching the optimum, give objective=solve; "
            "for the best schedule or bound within time_limit=, objective=makespan or objective=bound"
        )
    else:
        within = f" ({settings.time_limit:g} s)" if settings.time_limit and settings.objective != "solve" else ""
        say(f"Tuning {OBJECTIVES[settings.objective]}{within}")
    if settings.instances == "builtin" and settings.baseline == BUILTIN_BASELINE and "baseline" not in settings.given:
        say(f"Starting from {BUILTIN_BASELINE}, the paper's best preset: the default was tuned on instances like these")


def announce(settings: Settings, plans: Mapping[str, Plan], workers: int, say: Callable[[str], None]) -> None:
    """Print the estimated cost."""
    work = sum(own.work for own in plans.values())
    seconds = wall_seconds(work, workers)
    lengths = (max(own.lengths[tier] for own in plans.values()) / WORK_PER_SECOND for tier in settings.tiers.by_name())
    say(
        "Three tiers of runs, of about {:.2g}, {:.2g} and {:.2g} s. ".format(*lengths)
        + f"Estimated cost from scratch: {describe_duration(work / WORK_PER_SECOND)} of CPU time, or "
        f"{describe_duration(seconds)} on {workers} worker{'s' * (workers > 1)}, and under a minute more if the "
        "solver is not compiled yet"
    )
    if settings.budget is not None and seconds > 1.1 * settings.budget:
        say(f"That is over the budget of {describe_duration(settings.budget)}, so tuning will get few trials")
    elif settings.budget is not None and "tuning.trials" not in settings.given:
        say(f"Further trials will fill the budget of {describe_duration(settings.budget)}")
