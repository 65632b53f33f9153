"""What `--info` says: the problem as it was understood, in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from instances import Instance
from instances.clock import date_text
from instances.limits import NO_DEADLINE
from instances.objectives import NOUNS
from instances.roles import roles

Row = tuple[str, object]

_NAMES_SHOWN = 12
_CLASSES = {"openshop": "an open shop", "jssp": "a job shop"}
_LINK_KINDS = {
    (1, 0): "finish to start",
    (0, 0): "start to start",
    (1, 1): "finish to finish",
    (0, 1): "start to finish",
}


def described(instance: Instance) -> list[Row]:
    labels = instance.labels
    problem = f"{instance.problem}: {_in_words(instance)}" if instance.is_general or labels.tasks else instance.problem
    tasks = _named(instance.tasks, labels.tasks if instance.jobs is None else ())
    rows: list[Row] = [("instance", instance.name), ("problem", problem), ("tasks", tasks)]
    rows += _general_rows(instance) if instance.is_general else _classic_rows(instance)
    shortest = "" if instance.mode_tasks is None else ", with each task in its shortest mode"
    rows += [("total duration", labels.shown(instance.total_duration) + shortest)]
    return [*rows, *_date_rows(instance), *_calendar_rows(instance)]


def _in_words(instance: Instance) -> str:
    is_shop, kinds = instance.jobs is not None, roles(instance)
    has_helpers = instance.labels.machines is not None and len(instance.labels.machines) < instance.resources
    features = {
        f"a choice of {'machines' if is_shop else 'modes'}": instance.mode_tasks is not None,
        "further resources": is_shop and (has_helpers or len(kinds.pools)),
        "resources that are used up": len(kinds.consumables),
        "change-overs": instance.setups is not None,
        "assemblies": _between_jobs(instance),
        "time lags": instance.links is not None,
        "breaks": instance.breaks is not None,
        "due dates": instance.due_dates is not None,
    }
    names = [name for name, is_there in features.items() if is_there]
    listed = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    noun = _CLASSES.get(instance.problem, "a shop" if is_shop else "a project")
    return f"{noun} with {listed}" if listed else noun


def _between_jobs(instance: Instance) -> int:
    return 0 if instance.jobs is None else int(np.count_nonzero(np.diff(instance.jobs[instance.precedences])))


def _classic_rows(instance: Instance) -> Iterator[Row]:
    labels = instance.labels
    if instance.jobs is None:
        amounts = [
            f"{name}: {labels.amount(own, instance.capacities[own])}" for own, name in enumerate(labels.resources)
        ]
        yield from (("resources", _named(instance.resources, amounts)), ("precedences", len(instance.precedences)))
    else:
        yield "resources", _named(instance.resources, labels.resources)
        yield "jobs", _named(instance.job_count, labels.jobs)
    yield from _preparation_rows(instance)


def _general_rows(instance: Instance) -> Iterator[Row]:
    labels, kinds = instance.labels, roles(instance)
    if instance.jobs is not None:
        order = ", each of which takes its machines in any order" if instance.problem == "openshop" else ""
        yield "jobs", _named(len(np.unique(instance.jobs)), labels.jobs) + order
    if instance.mode_tasks is not None:
        counts = np.diff(instance.first_modes)
        yield "modes", f"{instance.modes} ways to run the tasks, {_span(counts.min(), counts.max())} for each"
    machines = kinds.machines if labels.machines is None else np.intersect1d(kinds.machines, labels.machines)
    if len(machines):
        yield "machines", _named(len(machines), labels.resources and list(map(labels.resource, machines)))
    pools = np.union1d(kinds.pools, np.setdiff1d(kinds.machines, machines))
    for what, resources in (("renewable resources", pools), ("consumables", kinds.consumables)):
        form = "{1}: {0}" if labels.resources else "{0} of resource {1}"
        shown = resources[:_NAMES_SHOWN]
        if amounts := [
            form.format(labels.amount(own, instance.capacities[own]), labels.resource(own)) for own in shown
        ]:
            yield what, _named(len(resources), amounts)
    if count := len(instance.precedences):
        yield "precedences", f"{count}, {across} of them between jobs" if (across := _between_jobs(instance)) else count
    if instance.links is not None:
        lags = (
            f"{_span(labels.text(instance.links[:, 4].min()), labels.text(instance.links[:, 4].max()))} {labels.unit}"
        )
        ends, counts = np.unique(instance.links[:, 2:4], axis=0, return_counts=True)
        by_kind = ", ".join(
            f"{n} {_LINK_KINDS[first, second]}" for (first, second), n in zip(ends.tolist(), counts, strict=True)
        )
        yield "links", f"{len(instance.links)}, with lags of {lags.strip()}: {by_kind}"
    yield from _preparation_rows(instance)
    if instance.setups is not None:
        changing, longest = np.unique(instance.setups[:, 0]), labels.with_unit(instance.setups[:, 3].max())
        between = (
            "tasks" if instance.families is None else f"{len(np.unique(instance.setups[:, 1:3]))} families of tasks"
        )
        where = (
            _listed(list(map(labels.resource, changing))) if labels.resources else f"{len(changing)} of the machines"
        )
        yield "change-overs" if labels.tasks else "set-ups", f"of up to {longest}, between {between}, on {where}"


def _preparation_rows(instance: Instance) -> Iterator[Row]:
    if own := instance.labels.preparations:
        yield "set-ups", f"of up to {instance.labels.with_unit(max(own))}, which are part of the tasks' durations"


def _date_rows(instance: Instance) -> Iterator[Row]:
    labels, (releases, deadlines) = instance.labels, instance.windows.T
    until = (labels.clock and labels.clock.until) or NO_DEADLINE
    dues = np.zeros(0, np.int64) if instance.due_dates is None else instance.due_dates
    owners = "tasks" if instance.jobs is None else "jobs"
    for what, times, noun, rule in (
        ("release dates", releases[releases > 0], "tasks", ""),
        ("deadlines", deadlines[deadlines < until], "tasks", "; these must be met"),
        ("due dates", dues[dues != NO_DEADLINE], owners, "; these may be missed"),
    ):
        if len(times):
            ends = (labels.when(own, is_due=bool(rule)) for own in (times.min(), times.max()))
            yield what, f"on {len(times)} of the {noun}: {_span(*ends)}{rule}"
    if instance.weights is not None:
        weights = instance.weights / 10**labels.weight_decimals
        yield "weights", _span(f"{weights.min():g}", f"{weights.max():g}")
    if instance.objective != "makespan" or len(dues):
        hint = "; --minimise chooses another, such as total-tardiness" if instance.objective == "makespan" else ""
        yield "objective", f"the {NOUNS[instance.objective]}{hint}"


def _calendar_rows(instance: Instance) -> Iterator[Row]:
    labels, clock = instance.labels, instance.labels.clock
    if clock:
        counts = "working time, with no nights, weekends or holidays" if clock.is_working_time else "time on the clock"
        yield "start", f"{date_text(clock.start, with_weekday=True)}; times count {counts}"
        for hours, names in clock.hours:
            yield "working hours", f"{hours}, for {_listed(names)}" if names else hours
        if clock.closures:
            yield "downtime", _listed(clock.closures, "; ")
    if instance.breaks is not None:
        pausing = 0 if instance.pauses is None else int(instance.pauses.sum())
        rule = f"{pausing} of the tasks pause over them, and {instance.tasks - pausing} avoid them"
        yield "breaks", f"on {len(np.unique(instance.breaks[:, 0]))} of the resources; {rule}"
    if clock and clock.until:
        yield "calendar", f"written out to {labels.when(clock.until, is_due=True)}, by when a best schedule has ended"


def _span(least: object, most: object) -> str:
    return str(least) if least == most else f"{least} to {most}"


def _listed(names: Sequence[str], joint: str = ", ", count: int = 0) -> str:
    return joint.join([*names[:_NAMES_SHOWN], *(["..."] if (count or len(names)) > _NAMES_SHOWN else [])])


def _named(count: int, names: Sequence[str]) -> str:
    return f"{count} ({_listed(names, count=count)})" if names else str(count)
