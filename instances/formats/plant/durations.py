"""How long a row takes: its set-up, its time for the lot, and its time for each piece."""

import re
from collections.abc import Sequence
from decimal import Decimal

from instances.errors import UnsupportedProblemError
from instances.formats import headers
from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.names import python_items
from instances.formats.plant.draft import Draft, Mode
from instances.formats.plant.resources import Ways
from instances.formats.plant.scale import UNIT_ORDER, ZERO, Scale
from instances.formats.table_rows import Table, heading_hint
from instances.formats.unused import option
from instances.limits import MAX_TASKS, check_limit

Times = tuple[Decimal, ...]  # one for all the machines that a row offers, or one for each

_BASES = ("piece_time", "lot_time")


def unit_of_durations(table: Table, owners: Sequence[int]) -> str:
    """The smallest that they name."""
    cells = {cell for cell, owner in zip(table.cells("duration"), owners, strict=True) if owner >= 0}
    numbers = (number_in(part) for cell in cells for part in _parts(cell))
    units = {own.unit for own in numbers if own} | {headers.unit_of(table.title("duration"))}
    return min(units - {""}, key=UNIT_ORDER.index, default="")


def add_modes(table: Table, draft: Draft, owners: Sequence[int], ways: Sequence[Ways], scale: Scale) -> None:
    """`owners` gives each row's task, or -1."""
    bases = _time_columns(table)
    if "likely" in headers.words_of(table.title("duration")) and not table.is_named("duration"):
        table.unused.remark("the likely estimate is taken as the duration; --column duration=HEADER chooses another")
    quantities = _quantities(table, draft, owners, bases)
    added = [*table.claim("setup"), *(teardowns := table.claim("teardown"))]
    columns = {place: _times(table, place, owners, scale, may_be_blank=len(bases) > 1) for place in bases}
    columns |= {place: _times(table, place, owners, scale, may_be_blank=True) for place in added}
    found: dict[tuple[object, ...], tuple[Mode, ...]] = {}
    count = 0
    for row, (owner, own, quantity, *times) in enumerate(zip(owners, ways, quantities, *columns.values(), strict=True)):
        if owner < 0:
            continue
        if (key := (id(own), quantity, *times)) not in found:
            if not any(times[: len(bases)]):
                raise table.fault(row, None, f"expected a number under {table.title('duration')}")
            lengths = {
                place: _spread(table, row, place, one, len(own)) for place, one in zip(columns, times, strict=True)
            }
            found[key] = tuple(
                Mode(
                    sum(
                        (
                            one[way] * (quantity if bases.get(place) == "piece_time" else 1)
                            for place, one in lengths.items()
                        ),
                        ZERO,
                    ),
                    demands,
                    sum((lengths[place][way] for place in added if place not in teardowns), ZERO),
                )
                for way, sets in enumerate(own)
                for demands in sets
            )
        task = draft.tasks[owner]
        if task.modes and {mode.demands for mode in task.modes} >= {mode.demands for mode in found[key]}:
            raise table.fault(row, None, f"expected {draft.describe(task)} once, found it twice")
        if task.modes:
            table.unused.remark("several rows for one operation are read as alternatives, of which one is chosen")
        task.modes += found[key]
        check_limit(count := count + len(found[key]), MAX_TASKS, "the number of ways to run the tasks")


def _time_columns(table: Table) -> dict[int, str]:
    """By place: whether its times are for a piece or for the lot, or a blank if nobody says."""
    main = table.header.columns["duration"]
    named = (field for field in _BASES if table.with_fields(duration=None).places_of(field).count(main))
    bases = {main: next(named, "")}
    for field in (field for field in _BASES if bases[main] not in ("", field)):
        bases |= dict.fromkeys(table.claim(field, 1), field)
    return bases


def _quantities(table: Table, draft: Draft, owners: Sequence[int], bases: dict[int, str]) -> list[Decimal]:
    """By row. A job's quantity may stand on just one of its rows."""
    ones, title = [Decimal(1)] * len(owners), table.title("duration")
    if "piece_time" not in bases.values():
        for place in table.places_of("quantity"):
            numbers = [number_in(cell) for cell in set(table.cells_at(place)) if not is_blank(cell)]
            if "" in bases.values() and not all(own and own.value == 1 for own in numbers):
                raise UnsupportedProblemError(
                    f"{table.sheet.where(table.header.line)}: there are quantities under "
                    f"{quoted(table.header.title(place))}. If {quoted(title)} is the time for each piece, give "
                    f"{option('column', title, 'piece_time')}, or add `per piece` to that header. If it is for the "
                    f"whole lot, give {option('column', title, 'lot_time')}, or add `per lot`"
                )
            table.claimed.add(place)
            table.unused.name(table.header.title(place), "column")
        return ones
    if not (places := table.claim("quantity", 1)):
        raise table.error(
            table.header.line,
            f"there are times for each piece, but no quantities: add a column Quantity, or name it with --column "
            f"quantity=HEADER. If each job is one piece, give {option('column', title, 'lot_time')}",
        )
    given = table.values(places[0], _quantity)
    jobs = [draft.tasks[owner].job if owner >= 0 else -1 for owner in owners]
    by_job: dict[int, set[Decimal]] = {}
    for job, own in zip(jobs, given, strict=True):
        by_job.setdefault(job, set()).update(() if own is None else (own,))
    for row, (job, own) in enumerate(zip(jobs, given, strict=True)):
        if job >= 0 and own is None and len(by_job[job]) != 1:
            raise table.fault(row, places[0], f"expected a quantity under {table.header.title(places[0])}")
        ones[row] = min(by_job[job], default=ZERO) if own is None else own
    return ones


def _quantity(cell: Cell) -> Decimal | None:
    if is_blank(cell.text):
        return None
    text = re.sub(r"(?i)\s*(pcs?|pieces?|ea|stk)\.?$", "", cell.text) if cell.text[-1] > "9" else cell.text
    if not (number := number_in(text)) or number.unit or number.is_doubtful:
        raise cell.error(
            f"expected a quantity with no thousands separator under {cell.title}, found {quoted(cell.text)}"
        )
    return number.value


def _parts(text: str) -> list[str]:
    if number_in(text):
        return [text]
    inner = re.sub(r"^\[(.*)\]$", r"\1", text)
    separator = r"[;|\n]| or " if re.search(r"[;|\n]| or ", inner) else r", |/" if re.search(", |/", inner) else "[, ]"
    parts = python_items(text) or [own.strip() for own in re.split(separator, inner)]
    return parts if all(map(number_in, parts)) else [text]


def _times(table: Table, place: int, owners: Sequence[int], scale: Scale, *, may_be_blank: bool) -> list[Times]:
    """By row. A summary's duration is only the span of an earlier plan."""
    texts = table.cells_at(place)
    used = {text for text, owner in zip(texts, owners, strict=True) if owner >= 0}

    def read(cell: Cell) -> Times:
        if cell.text not in used or (may_be_blank and is_blank(cell.text)):
            return ()
        if not cell.text:
            row = next(row for row, text in enumerate(texts) if not text and owners[row] >= 0)
            line, cells = table.rows[row]
            raise table.error(
                line,
                f"expected a number under {cell.title}, but the duration is blank: write 0 if this is a milestone"
                + (heading_hint(line) if sum(map(bool, cells)) == 1 else ""),
            )
        parts = _parts(cell.text)
        return tuple(scale.length(cell._replace(text=part)) for part in parts)

    return table.values(place, read)


def _spread(table: Table, row: int, place: int, times: Times, count: int) -> Times:
    text, title = table.rows[row][1][place], table.header.title(place)
    if len(times) not in (0, 1, count):
        machines = f", or one for each of the {count} machines" if count > 1 else ", with no thousands separator"
        raise table.fault(row, place, f"expected a number under {title}{machines}, found {quoted(text)}")
    if (
        count == 2
        and re.fullmatch(r"[0-9]+,[0-9]+", text)
        and "," in table.rows[row][1][table.header.columns["machine"]]
    ):
        raise table.fault(
            row,
            place,
            f"{quoted(text)} under {title} may be one time or two: put `;` between two, or between the machines",
        )
    return times if len(times) == count else (times or (ZERO,)) * count
