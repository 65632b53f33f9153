"""Release dates and deadlines, which are hard, and due dates, which are soft and have weights."""

from collections.abc import Sequence
from copy import deepcopy
from decimal import Decimal

from instances.errors import InputError
from instances.formats.cells import Cell, is_blank, is_zero, number_in, quoted
from instances.formats.headers import words_of
from instances.formats.plant.draft import Draft
from instances.formats.plant.scale import MOST_DECIMALS, ZERO, Scale, decimals_of
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.limits import MAX_WEIGHT

Moments = list[Decimal | None]


def read_window(table: Table, field: str, scale: Scale) -> Moments:
    """By row: the release dates, or the deadlines."""
    if (place := table.header.columns.get(field)) is None:
        return [None] * len(table.rows)
    cells, title = table.distinct(place), table.header.title(place)
    given = {text for text in cells if not is_blank(text)}
    if field == "deadline" and (zeros := set(filter(is_zero, given))):
        if zeros != given:
            raise cells[min(zeros)].error(f"0 under {title} may mean no deadline: leave the cell blank if it does")
        table.unused.remark(f"the column {quoted(title)} holds only zeros, which are read as no deadline")
        return [None] * len(table.rows)
    try:
        moments = _moments(table, place, scale, is_end=field == "deadline")
    except InputError as error:
        raise InputError(f"{error} (or solve without it, with {option('ignore', title)})") from None
    for row in (row for row, own in enumerate(moments) if own is not None and own < 0):
        if field == "deadline":
            raise table.fault(
                row,
                place,
                "this deadline has passed by the plan's start. If it may be missed, give "
                + option("column", title, "due"),
            )
        moments[row] = ZERO
    return moments


def _moments(table: Table, place: int, scale: Scale, *, is_end: bool, may_be_negative: bool = False) -> Moments:
    given = {text for text in table.cells_at(place) if not is_blank(text)}
    midnight_is_day = scale.clock is not None and scale.dates.are_days(given)

    def read(cell: Cell) -> Decimal | None:
        if may_be_negative and cell.text.startswith(("-", "−")) and not is_blank(cell.text):
            return scale.signed_length(cell)
        if scale.clock and not is_blank(cell.text) and not scale.is_dated(cell) and not is_zero(cell.text):
            kind = "working time" if scale.clock.is_working_time else "time on the clock"
            table.unused.remark(f"numbers under {quoted(cell.title)} count {kind} since the plan's start")
        return scale.moment(cell, is_end=is_end, midnight_is_day=midnight_is_day)

    moments = table.values(place, read)
    if len(given) == 1 and words_of(table.header.title(place))[:1] == ("project",):  # written once, it holds for all
        return [next((own for own in moments if own is not None), None)] * len(moments)
    return moments


def add_due_dates(table: Table, draft: Draft, jobs: Sequence[int], scale: Scale) -> Moments:
    """`jobs` gives each row's job, or -1. Returns the due dates by row.

    They change no makespan. So in a plan with no calendar, a column that cannot be read gets a note, and no refusal.
    """
    moments: Moments = [None] * len(jobs)
    for place in table.places_of("due")[:1]:
        table.claimed.add(place)
        try:
            _due_dates(table, place, jobs, trial := deepcopy(scale, {id(scale.dates): scale.dates}))
            trial.check()
        except InputError as error:
            if scale.clock or table.is_named_place(place):
                raise
            table.unused.name(table.header.title(place), "column")
            table.unused.remark(f"the due dates are not read, so nothing is shown as late: {error}")
        else:
            moments, draft.due_dates = _due_dates(table, place, jobs, scale)
    _add_weights(table, draft, jobs)
    return moments


def _due_dates(table: Table, place: int, jobs: Sequence[int], scale: Scale) -> tuple[Moments, dict[int, Decimal]]:
    moments = _moments(table, place, scale, is_end=True, may_be_negative=True)
    by_job: dict[int, Decimal] = {}
    for job, own in zip(jobs, moments, strict=True):
        if job >= 0 and own is not None and by_job.setdefault(job, own) != own:
            by_job[job] = max(by_job[job], own)
            table.unused.remark("where the rows of a job differ in their due dates, only the latest is used")
    return moments, by_job


def _add_weights(table: Table, draft: Draft, jobs: Sequence[int]) -> None:
    """A priority is no weight, as 1 may be the highest or the lowest."""
    for place in table.places_of("weight")[:1]:
        title = table.header.title(place)
        try:
            by_job = table.one_each(place, table.values(place, _weight), jobs, "job")
        except InputError as error:
            if table.is_named_place(place):
                raise
            table.unused.remark(f"the weights are not read, so all jobs count alike: {error}")
            return
        table.claimed.add(place)
        draft.weights = {job: own for job, own in enumerate(by_job) if own is not None}
        if not table.is_named_place(place) and len(words_of(title)) == 1:
            table.unused.remark(
                f"{quoted(title)} is read as how much each job counts in an objective; if it is a mass, give "
                + option("ignore", title)
            )
        return
    for place in table.places_of("priority")[:1] if draft.due_dates else ():
        table.unused.remark(
            "all jobs count alike; if a larger priority counts more, give "
            + option("column", table.header.title(place), "weight")
        )


def _weight(cell: Cell) -> Decimal | None:
    if is_blank(cell.text):
        return None
    number = number_in(cell.text)
    if (
        not number
        or number.unit
        or number.is_doubtful
        or decimals_of(number.value) > MOST_DECIMALS
        or number.value > MAX_WEIGHT
    ):
        raise cell.error(f"expected a weight such as 2 or 0.5 under {cell.title}, found {quoted(cell.text)}")
    return number.value
