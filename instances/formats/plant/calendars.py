"""The plan's clock, and each resource's breaks."""

import math
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from functools import reduce
from operator import or_

import numpy as np

from instances.breaks import joined
from instances.clock import Clock, date_text
from instances.errors import InputError
from instances.formats import headers
from instances.formats.cells import Cell, is_blank, quoted
from instances.formats.dates import is_date
from instances.formats.plant.draft import Draft, Resource
from instances.formats.plant.plant import EVERYONE, Closure, Plant
from instances.formats.plant.scale import CLOCK_UNITS, START_HINT, ZERO, Scale, real_time
from instances.formats.plant.weeks_needed import weeks_needed
from instances.formats.table_rows import Table
from instances.limits import MAX_BREAKS, check_limit
from instances.text import printable
from instances.week import ALWAYS, DAY, WEEK, Span, Week, time_of_day

_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x", "ja"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "nein"), False
)
_MOST_WEEKS = 52_000


def scale_of(table: Table, plant: Plant, unit: str) -> Scale:
    """A project, or a table of days, counts working time. A shop of hours or minutes counts the clock's."""
    given = plant.settings.get("unit")
    default = headers.UNITS.get(given.text.strip().lower(), "") if given else ""
    if given and not default:
        raise given.error(f"expected s, min, h, days or weeks as the unit, found {quoted(given.text)}")
    unit = unit or default
    if "start" not in plant.settings:
        if plant.hours or plant.rests:
            raise InputError("working hours need the day on which the plan starts: give it, as in --start 2026-03-02")
        return Scale(unit, default, None, plant.dates)
    clock = Clock(plant.settings["start"].read(plant.dates.read).moment)
    if table.header.is_project or unit not in CLOCK_UNITS:
        clock = replace(clock, counted=_week_of((), plant))
        if not clock.counted.length:
            raise InputError("the breaks leave no working hours")
        spans = [_real_span(own, clock, plant) for own in plant.closures if _is_holiday(own)]
        spans = [(max(start, clock.since_monday(clock.start)), end) for start, end in spans]
        rows = joined(np.array([own for own in spans if own[0] < own[1]], np.int64).reshape(-1, 2))
        clock = replace(clock, holidays=tuple((start, end) for start, end in rows.tolist()))
    return Scale(unit, default, clock, plant.dates)


def add_breaks(table: Table, draft: Draft, plant: Plant, scale: Scale) -> None:
    clock, latest = scale.clock, ZERO
    for closure in plant.closures:
        if clock and clock.holidays and _is_holiday(closure):
            continue
        key = plant.key(closure.resource.text)
        resources = [number for number, own in enumerate(draft.resources) if key in (EVERYONE, *own.keys)]
        start, end = _span(closure, plant, scale)
        if max(start, ZERO) < end:
            if key == EVERYONE and draft.job_names is None and not all(own.modes[0].demands for own in draft.tasks):
                raise closure.resource.error(
                    f"a task with no resource can only stop for holidays with dates: {START_HINT}"
                )
            draft.breaks.append((resources, [(max(start, ZERO), end)]))
            latest = max(latest, end if resources else ZERO)
    if clock:
        weeks = [_week_of(own.keys, plant) for own in draft.resources]
        _check_weeks(draft, weeks, clock)
        hours = _in_words(draft.resources, weeks, _week_of((), plant))
        closures = (
            _closure_in_words(own, clock, plant) for own in plant.closures if own.start and is_date(own.start.text)
        )
        scale.clock = replace(clock, hours=hours, closures=tuple(closures))
        if ALWAYS in (weeks or [clock.counted]):
            who = "some resources have" if set(weeks) - {ALWAYS} else "the plan has"
            table.unused.remark(f"{who} no working hours, so work there goes on day and night, every day; see --hours")
        if set(weeks) - {clock.counted}:
            _repeat(draft, weeks, clock, max(latest, *(task.release for task in draft.tasks)))
    if (
        any(resources for resources, _ in draft.breaks)
        and "breaks" not in plant.settings
        and all(own.pauses for own in draft.tasks)
    ):
        table.unused.remark("a task pauses over breaks and downtime; if it must not, give --breaks avoid")


def add_pauses(table: Table, draft: Draft, owners: list[int], plant: Plant) -> None:
    usual = "breaks" not in plant.settings or plant.settings["breaks"].text == "pause"
    answers: list[bool | None] = [None] * len(draft.tasks)
    for place in table.claim("pause", 1):
        answers = table.one_each(place, table.values(place, _answer), owners, "operation")
    for task, answer in zip(draft.tasks, answers, strict=True):
        task.pauses = usual if answer is None else answer


def _answer(cell: Cell) -> bool | None:
    if cell.text.lower() not in _ANSWERS and not is_blank(cell.text):
        raise cell.error(f"expected yes or no under {cell.title}, found {quoted(cell.text)}")
    return _ANSWERS.get(cell.text.lower())


def _week_of(keys: tuple[str, ...], plant: Plant) -> Week:
    """A resource's own hours, else its group's, else the plan's. Rests apply to all of these."""
    keys = (*keys, EVERYONE)
    hours = {plant.key(key): week for key, week in plant.hours.items()}
    rests = (week for cell, week in plant.rests if plant.key(cell.text) in keys)
    return next((hours[key] for key in keys if key in hours), ALWAYS) & ~reduce(or_, rests, Week())


def _is_holiday(closure: Closure) -> bool:
    return not closure.resource.text and closure.start is not None and is_date(closure.start.text)


def _real_span(closure: Closure, clock: Clock, plant: Plant) -> Span:
    """In seconds since the clock's Monday. Its length is time on the clock."""
    _, first, last, length = closure
    assert first is not None
    begin = first.read(plant.dates.read)
    start = clock.since_monday(begin.moment)
    if last and (time := time_of_day(last.text)) is not None:
        end: int | None = start + ((time - start) % DAY or DAY)
    elif last:
        are_days = not start % DAY and plant.dates.are_days(own.end.text for own in plant.closures if own.end)
        end = real_time(last, clock, plant.dates, is_end=True, midnight_is_day=are_days)
    elif length:
        unit = headers.unit_of(length.title) or headers.UNITS.get(length.text.split()[-1].lstrip("0123456789.,"), "")
        if unit not in (*CLOCK_UNITS, "days"):
            raise length.error(f"expected a unit such as h or days for {quoted(length.text)} under {length.title}")
        end = start + math.ceil(Scale(unit, "", Clock(clock.start), plant.dates).length(length))
    elif start % DAY:
        raise first.error("expected when this downtime ends")
    else:
        end = start + DAY
    if end is None or end > _MOST_WEEKS * WEEK:
        raise first.error("this downtime never ends: take its resource out of the routings instead")
    if end < start:
        raise first.error("this downtime ends before it starts")
    return start, end


def _span(closure: Closure, plant: Plant, scale: Scale) -> tuple[Decimal, Decimal]:
    _, first, last, length = closure
    if first and scale.clock and scale.is_dated(first):
        start, end = _real_span(closure, scale.clock, plant)
        return Decimal(scale.clock.count(start)), Decimal(scale.clock.count(end))
    begin = (first and scale.moment(first)) or ZERO
    finish = scale.moment(last) if last else length and begin + scale.length(length)
    if finish is None or (first and finish < begin):
        raise closure.resource.error("expected this downtime to end after it starts")
    return begin, finish


def _check_weeks(draft: Draft, weeks: list[Week], clock: Clock) -> None:
    for resource, week in zip(draft.resources, weeks, strict=True):
        if week & clock.counted != week:
            raise InputError(
                f"{quoted(resource.name)} works {week}, but this plan counts only the time of {clock.counted}: widen "
                "the plan's working hours"
            )
    for task in (task for task in draft.tasks if clock.is_working_time and not task.pauses):
        raise InputError(
            f"{draft.describe(task)} must not pause, but a project or a plan in days counts working time, and pauses "
            "each night. Only a shop with times in hours or minutes can avoid breaks"
        )


def _in_words(resources: list[Resource], weeks: list[Week], usual: Week) -> tuple[tuple[str, tuple[str, ...]], ...]:
    names: dict[Week, list[str]] = {usual: []} if usual in weeks or not weeks else {}
    for resource, week in zip(resources, weeks, strict=True):
        if week != usual:
            names.setdefault(week, []).append(printable(resource.name))
    return tuple((str(week), tuple(own)) for week, own in names.items())


def _closure_in_words(closure: Closure, clock: Clock, plant: Plant) -> str:
    start, end = _real_span(closure, clock, plant)
    ends = (
        (clock.at(start), clock.at(end))
        if start % DAY or end % DAY
        else (clock.at(start).date(), clock.at(end - 1).date())
    )
    return f"{printable(closure.resource.text) or 'all'} {' to '.join(dict.fromkeys(map(date_text, ends)))}"


def _repeat(draft: Draft, weeks: list[Week], clock: Clock, latest: Decimal) -> None:
    """Write the weeks out for as long as a best schedule can take, and close the plan after that."""
    settled = max([clock.real(math.ceil(latest)), *(end for _, end in clock.holidays)])
    count = settled // WEEK + 1 + weeks_needed(draft, weeks, clock.counted)
    check_limit(
        count,
        min(_MOST_WEEKS, (clock.monday.max - clock.monday) // timedelta(7)),
        "the number of weeks that the plan may need",
    )
    gaps = {week: (clock.counted & ~week).spans for week in weeks}
    check_limit(count * sum(len(gaps[week]) for week in weeks), MAX_BREAKS, "the number of breaks")
    draft.until = Decimal(clock.count(count * WEEK))
    for week, own in gaps.items():
        spans = (
            (clock.count(turn + start), clock.count(turn + end))
            for turn in range(0, count * WEEK, WEEK)
            for start, end in own
        )
        resources = [number for number, other in enumerate(weeks) if other == week]
        draft.breaks.append(
            (resources, [(Decimal(max(start, 0)), Decimal(end)) for start, end in spans if end > max(start, 0)])
        )
