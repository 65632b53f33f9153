"""What a study says before it searches: what it tunes, and what that will cost."""

import math
from collections.abc import Callable, Mapping

from dashboards.wording import listed
from tuner.driver.defaults import BUILTIN_BASELINE
from tuner.driver.inputs import Inputs
from tuner.runs import WORK_PER_SECOND
from tuner.settings.estimate import Plan, wall_seconds
from tuner.settings.schema import OBJECTIVES, Settings
from tuner.settings.values import describe_duration
from tuner.targets.outside.target import CENTRE
from tuner.targets.sources import SUITES


def introduce(settings: Settings, inputs: Mapping[str, Inputs], say: Callable[[str], None]) -> None:
    if settings.is_outside:
        _introduce_outside(settings, inputs[settings.target], say)
        return
    solver = f", for {next(iter(inputs.values())).target.title}" * (settings.target != "fds")
    say(f"Study {settings.study} of {listed(inputs)} on {settings.instances}{solver}")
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


def _introduce_outside(settings: Settings, own: Inputs, say: Callable[[str], None]) -> None:
    label, declared = own.space.baseline_label, own.target.parameters
    say(f"Tuning the {settings.objective} of {settings.scenario or 'the function'}, from the baseline {label}")
    if label.startswith(CENTRE):
        how = "configurationsFile" if settings.scenario else "baseline="
        say(f"That is each range's middle and each list's first value; {how} gives your own settings to beat")
    if unreached := [name for name in declared if name not in (*own.space.dimensions, *own.space.baseline.active)]:
        say(f"Not tuned, since they are fixed or no setting was found that makes them active: {', '.join(unreached)}")
    if settings.scenario and settings.workers == 1 and "workers" not in settings.given:
        say("Making one run at a time, as irace would; workers= or the option parallel makes more")


def _announce_outside(settings: Settings, own: Plan, say: Callable[[str], None]) -> None:
    runs, seconds = (
        sum(own.loads[stage].runs for stage in own.loads if stage != "evaluation"),
        own.lengths["hard"] / WORK_PER_SECOND,
    )
    say(f"A run takes about {seconds:.2g} s. The search plans {runs:,.0f} runs, and trials fill the rest of the budget")
    if runs > min(settings.max_runs or math.inf, (settings.max_time or math.inf) / seconds):
        say("That is over the budget, which is too small to try each value of each parameter twice")


def announce(settings: Settings, plans: Mapping[str, Plan], workers: int, say: Callable[[str], None]) -> None:
    """Print the estimated cost."""
    if settings.is_outside:
        _announce_outside(settings, plans[settings.target], say)
        return
    work = sum(own.work for own in plans.values())
    seconds = wall_seconds(work, workers)
    lengths = (max(own.lengths[tier] for own in plans.values()) / WORK_PER_SECOND for tier in settings.tiers.by_name())
    say(
        "Three tiers of runs, of about {:.2g}, {:.2g} and {:.2g} s. ".format(*lengths)
        + f"Estimated cost from scratch: {describe_duration(work / WORK_PER_SECOND)} of CPU time, or "
        f"{describe_duration(seconds)} on {workers} worker{'s' * (workers > 1)}"
        + ", and under a minute more if the solver is not compiled yet"
        * (settings.target == "fds")
    )
    if settings.budget is not None and seconds > 1.1 * settings.budget:
        say(f"That is over the budget of {describe_duration(settings.budget)}, so tuning will get few trials")
    elif settings.budget is not None and "tuning.trials" not in settings.given:
        say(f"Further trials will fill the budget of {describe_duration(settings.budget)}")
