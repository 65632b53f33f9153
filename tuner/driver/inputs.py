"""Everything that a study reads, checked before it starts or writes anything."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from tuner.cases.sources import Gathered, gather, suited
from tuner.findings import STAGES
from tuner.planning.budget import SCALED_KEYS, fit_to_budget
from tuner.planning.estimate import Plan, plan, planned_work, wall_seconds
from tuner.settings.loading import Flat, changed
from tuner.settings.schema import Settings
from tuner.settings.values import describe_duration
from tuner.space import Space, build_space
from tuner.stages.evaluation import rivals


@dataclass(frozen=True)
class Inputs:
    """Of one problem class."""

    space: Space
    gathered: Gathered
    rivals: int

    def plan(self, settings: Settings, stages: Collection[str]) -> Plan:
        return plan(settings, self.space, self.gathered, stages, self.rivals)


def read_inputs(settings: Settings) -> dict[str, Inputs]:
    inputs = {}
    for problem, gathered in gather(settings.instances, settings.problem).items():
        space = build_space(settings, problem)
        gathered = gathered._replace(entries=suited(gathered.entries, settings.instances, space.baseline))
        inputs[problem] = Inputs(space, gathered, len(set(rivals(settings, space).values())))
    return inputs


def sized(settings: Settings, inputs: Mapping[str, Inputs], workers: int, stored: Flat | None) -> Settings:
    """A budget sizes a new study. A stored one keeps its sizes, and spends a larger budget on more trials."""
    if settings.budget is None:
        return settings
    if stored is not None:
        return changed(settings, {key: stored[key] for key in SCALED_KEYS if key not in settings.given})
    return fit_to_budget(
        settings, workers, lambda trial: sum(planned_work(trial, own.plan(trial, STAGES)) for own in inputs.values())
    )


def announce(settings: Settings, plans: Mapping[str, Plan], workers: int, say: Callable[[str], None]) -> None:
    """Print the estimated cost."""
    work = sum(planned_work(settings, loads) for loads in plans.values())
    seconds, tiers = wall_seconds(work, workers), settings.tiers
    say(
        f"Study {settings.study} of {' and '.join(plans)} on {settings.instances}: "
        f"three tiers of proofs, of up to {tiers.easy / 1e9:g}, {tiers.medium / 1e9:g} and {tiers.hard / 1e9:g} s"
    )
    say(
        f"Estimated cost from scratch: {describe_duration(work / 1e9)} of CPU time, or {describe_duration(seconds)} "
        f"on {workers} worker{'s' * (workers > 1)}, and under a minute more if the solver is not compiled yet"
    )
    if settings.budget is not None and seconds > 1.1 * settings.budget:
        say(f"That is over the budget of {describe_duration(settings.budget)}, so tuning will get few trials")
    elif settings.budget is not None and "tuning.trials" not in settings.given:
        say(f"Further trials will fill the budget of {describe_duration(settings.budget)}")
