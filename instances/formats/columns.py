"""The rule for a column that no field takes: it is known to be harmless, or the file is refused."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import NamedTuple

from instances.errors import UnsupportedProblemError
from instances.formats import headers
from instances.formats.cells import Formula, is_blank, is_zero, number_in, quoted
from instances.formats.sheets import LINK_FIELDS
from instances.formats.table_rows import Table
from instances.formats.unused import Unused, not_modelled, option
from instances.reading import PLANT_FIELDS, name_key

_NAME_FIELDS = ("job", "machine", "operation", "task", "name")
_NUMBER = re.compile(r"(?<![\w-])-?[0-9]|^[^\w\s]*\d|^(x|y|yes|true|ja|✓|✔)$")  # a tick counts as 1
_DATE = re.compile(
    r"\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b|\b(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|june?|july?"
    r"|aug(ust)?|sep(tember)?|oct(ober)?|nov(ember)?|dec(ember)?|today|tomorrow|noon)\b|^may$|^(cw|kw|wk?|day|week)-?\d+$"
)
_ONLY_DIGITS = re.compile(r"[\d\W]+")
_ITEM = re.compile(r"[,;|/+&\n()\[\]{}'\"]| and | or ")
_PROSE_WORDS = 4
_NO_DATA = re.compile(r"(?i)no|n|as soon as possible|standard")  # what MS Project writes where nothing is set
_ALWAYS = {"active": "yes", "percent complete": "0", "complete": "0", "progress": "0"}
_NUMERIC_FIELDS = ("release", "deadline", "operation", "due", "setup", "quantity")
_WAITS = {"wait_after": "times pass after the operation", "wait_before": "times pass before it"}
_MEANINGS = {  # by kind of constraint: the fields that may hold it
    headers.SET_UPS: {"setup": "times come before the operation", "teardown": "times hold the machine after it"},
    headers.LAGS: _WAITS | {"setup": "times hold the machine"},
    headers.TRANSPORT: _WAITS,
    headers.QUANTITIES: {"quantity": "cells count the pieces"},
}


class Column(NamedTuple):
    title: str
    cells: list[str]
    where: str
    is_ignored: bool
    what: str = "column"


class Context(NamedTuple):
    """What the rest of the table offers for a column."""

    names: Callable[[], Collection[str]] = frozenset  # the keys of its jobs, machines and tasks
    free_fields: Collection[str] = ()
    is_project: bool = False


def leave_other_columns(table: Table, used: Collection[int] = (), names: Collection[str] | None = None) -> None:
    """`names` are those of the main table, if this is a list beside it."""
    header, where = table.header, table.sheet.where(max(table.header.line, 1))
    fields = ("release", "deadline", "instance", "machine" if header.is_project else "operation", *LINK_FIELDS)
    context = Context(lambda: names or ())
    if names is None:
        free = [*(field for field in fields if field not in header.columns), *PLANT_FIELDS]
        context = Context(cache(lambda: names_of(table)), free, header.is_project)
    for place in (place for place in table.other_places() if place not in used):
        column = Column(header.title(place), table.cells_at(place), where, place in table.ignored)
        if not column.is_ignored and _says_nothing_new(table, header.cells[place], column):
            table.unused.name(column.title, "column", is_asked=False)
        else:
            leave_column(column, table.unused, context)


def names_of(table: Table) -> set[str]:
    return {name_key(cell) for field in _NAME_FIELDS for cell in set(table.cells(field))} - {""}


def leave_column(column: Column, unused: Unused, context: Context | None = None) -> None:
    title, context = column.title, context or Context()
    if not column.is_ignored and not _is_harmless(column, context):
        raise _refusal(column, context, unused)
    unused.name(title, column.what, is_asked=column.is_ignored)


def data_in(cells: Iterable[str], names: Callable[[], Collection[str]]) -> str:
    """What sets some cells apart from free text, or a blank. A label that stands twice may be a shared resource."""
    counts = Counter(name_key(cell) for cell in cells if not is_blank(cell) and not _NO_DATA.fullmatch(cell))
    items = {text: {item.strip() for item in _ITEM.split(text)} - {""} for text in counts}
    if any(_NUMBER.search(text) or _DATE.search(text) for text in counts):
        return "numbers or dates"
    if counts and any(not {text, *own, *text.split()}.isdisjoint(names()) for text, own in items.items()):
        return "names from elsewhere in the table"
    labels: Counter[str] = Counter()
    for text, own in items.items():
        labels.update({item: counts[text] for item in own if len(item.split()) < _PROSE_WORDS})
    return "labels that several rows share" if max(labels.values(), default=0) > 1 else ""


def _is_harmless(column: Column, context: Context) -> bool:
    title, kind = column.title, headers.constraint_of(column.title)
    distinct = set(column.cells)
    filled = {cell for cell in distinct if not is_blank(cell) and not _NO_DATA.fullmatch(cell)}
    if not filled or headers.is_harmless(title) or headers.rank_as("due", title):
        return True
    if any(isinstance(cell, Formula) for cell in filled):
        return False
    if headers.is_label(title):
        return not any(_ONLY_DIGITS.fullmatch(cell) or name_key(cell) in context.names() for cell in filled)
    if headers.is_grouping(title):
        return len(filled) == 1
    if usual := _ALWAYS.get(headers.phrase_of(title)):
        return all(map(is_zero, filled)) if usual == "0" else {cell.lower() for cell in distinct} == {usual}
    if kind in (headers.QUANTITIES, headers.CAPACITIES) or headers.words_of(title) in (("mode",), ("modes",)):
        return all((number := number_in(cell)) and number.value == 1 for cell in filled)
    if kind:  # a 0 among blanks may be a name, and a longest wait of 0 is a rule
        may_name = kind in (headers.LINKS, headers.RESOURCES, headers.ALTERNATIVES) and filled != distinct
        return all(map(is_zero, filled)) and not may_name and not {"max", "maximum"} & set(headers.words_of(title))
    return not data_in(column.cells, context.names)


def _says_nothing_new(table: Table, title: str, column: Column) -> bool:
    """It counts the rows, spells a field in other words, or is the outcome of an earlier plan."""
    columns, keys = table.header.columns, [name_key(cell) for cell in column.cells]
    if _counts_rows(table, title, keys) or any(_restates(table, field, title, keys) for field in _NAME_FIELDS[:4]):
        return True
    if "duration" not in columns:
        return False
    if headers.rank_as("duration", title) and column.cells == table.cells("duration"):
        return True
    if headers.is_estimate(title) and (headers.is_estimate(table.title("duration")) or "mistic" in title.lower()):
        return True
    ends = [any(headers.rank_as(field, own) for own in table.header.cells) for field in ("start", "end")]
    if all(ends) and (headers.rank_as("start", title) or headers.rank_as("end", title)):
        return True
    if headers.rank_as("duration", title) and not all(is_blank(key) or is_zero(key) for key in keys):
        chosen = table.title("duration")
        raise UnsupportedProblemError(
            f"{column.where}: both {quoted(chosen)} and {quoted(title)} hold times. If they add up, write their sums "
            f"in one column. If only one counts, leave out the other with {option('ignore', title)} or "
            f"{option('ignore', chosen)}"
        )
    return False


def _counts_rows(table: Table, title: str, keys: list[str]) -> bool:
    """Where nothing else orders a job's operations, numbers that do not rise may."""
    if not (headers.is_counter(title) and len(set(keys)) == len(keys) and all(map(str.isdecimal, keys))):
        return False
    numbers = [int(key[:18]) for key in keys]
    if not title:
        return numbers == sorted(numbers) and numbers[0] <= 1
    return table.header.is_project or "operation" in table.header.columns or numbers == sorted(numbers)


def _restates(table: Table, field: str, title: str, keys: list[str]) -> bool:
    """As a machine's name does its code, a machine's type its machines, or a part the orders for it."""
    is_kind = headers.words_of(title)[-1:] in (("type",), ("group",))
    subject = " ".join(headers.words_of(title)[:-1]) if is_kind else title
    is_kind |= field == "machine" and not table.header.is_project and headers.says("group", title)
    if field not in table.header.columns or not headers.rank_as(field, subject):
        return False
    if field == "operation":  # `steps.py` has compared the two orders
        return not headers.rank_as("job", title)
    own = table.filled_down(field) if field == "job" else table.cells(field)
    pairs = {(name_key(name), key) for name, key in set(zip(own, keys, strict=True)) if key}
    if len(pairs) == len({name for name, _ in pairs}):
        names = set(map(name_key, set(own))) if field == "machine" else set()
        is_alias = len(pairs) == len({key for _, key in pairs}) and all(
            key == name or key not in names for name, key in pairs
        )
        is_resource = field == "machine" and table.header.is_project  # which may have a capacity of its own
        return field == "job" or is_kind or (is_alias and not is_resource)
    if field == "job" and not is_kind:
        advice = "give each job a name of its own in one column"
        if len(pairs) == len({key for _, key in pairs}):
            advice = f"give {option('column', title, 'job')}"
        raise table.error(
            table.header.line,
            f"one {quoted(table.title('job'))} has several values under {quoted(title)}. If each of those has a route "
            f"of its own, {advice}. Only if they run one after another, give {option('ignore', title)}",
        )
    return False


def _refusal(column: Column, context: Context, unused: Unused) -> UnsupportedProblemError:
    title, kind = column.title, headers.constraint_of(column.title)
    subject = f"the {column.what} {quoted(title)}"
    if any(isinstance(cell, Formula) for cell in column.cells):
        return unused.refusal(title, column.where, f"{subject} has formulas that were never computed")
    if headers.says("family", title) and "family" in context.free_fields:
        return unused.refusal(title, column.where, f"{subject} names families, but there is no table of change-overs")
    data = data_in(column.cells, context.names) or "names"
    if uses := _uses(column, kind, context):
        cause = f"is not known to be harmless, and holds {data}"
        if headers.is_grouping(title):
            cause = "may tell several instances apart"
        if "--capacity" in uses[0]:
            cause = "may hold demands for a resource, but it has no capacity"
        return UnsupportedProblemError(
            f"{column.where}: {subject} {cause}. {'. '.join(uses)}. Only if it has no bearing on the schedule, give "
            f"{option('ignore', title)}"
        )
    if kind in (headers.RELEASES, headers.DEADLINES) or (kind == headers.LINKS and context.is_project):
        cause = f"gives {kind} in a way that is not read (they must all stand in one column of the tasks' table)"
        return unused.refusal(title, column.where, f"{subject} {cause}")
    if kind == headers.CAPACITIES and context.is_project:
        return UnsupportedProblemError(
            f"{column.where}: {subject} holds capacities, which are not read from a column: give each with "
            f"--capacity NAME=N, and then {option('ignore', title)}"
        )
    if kind:
        return unused.refusal(title, column.where, f"{subject} {not_modelled(kind)}")
    return unused.refusal(title, column.where, f"{subject} is unknown and holds {data}")


def _uses(column: Column, kind: str, context: Context) -> list[str]:
    """The ways in which a column could be used, as far as its header and its cells allow them."""
    title, filled = column.title, {cell for cell in column.cells if not is_blank(cell)}
    are_numbers = all(number_in(cell.removesuffix("%")) for cell in filled)
    fields: dict[str, str] = {}
    if headers.is_grouping(title):
        fields = {"instance": "values are each planned on their own, sharing no resource"}
    elif kind == headers.RELEASES or headers.rank_as("start", title):
        fields = {"release": "cells are earliest starts"}
    elif kind == headers.DEADLINES or headers.rank_as("end", title):
        fields = {"deadline": "cells are latest ends"}
    elif kind not in ("", headers.LINKS, headers.RESOURCES):
        fields = _MEANINGS.get(kind, {}) if are_numbers else {}
    else:
        words = {word for cell in filled for word in map(str.strip, _ITEM.split(name_key(cell))) if word}
        if kind != headers.RESOURCES and all(word in context.names() or word == "0" for word in words):
            fields = {"predecessors": "cells name earlier tasks", "successors": "cells name later tasks"}
            if kind:  # the header says which
                del fields["predecessors" if re.search("(?i)succ|next", title) else "successors"]
        if kind == headers.RESOURCES or (not kind and not are_numbers and not fields):
            fields["machine" if "machine" in context.free_fields else "resource"] = "cells name resources"
    uses = [
        f"If its {meaning}, give {option('column', title, field)}"
        for field, meaning in fields.items()
        if field in context.free_fields
    ]
    if not kind and not fields and context.free_fields:
        fitting = [own for own in context.free_fields if own in _NUMERIC_FIELDS]
        if fitting and are_numbers:
            uses.append(f"If it is one of the fields {', '.join(fitting)}, give {option('column', title, 'FIELD')}")
    is_demand = kind in ("", headers.RESOURCES) and not any(headers.rank_as(own, title) for own in ("start", "end"))
    takes_demands = context.is_project or (kind == headers.RESOURCES and "resource" in context.free_fields)
    if takes_demands and are_numbers and is_demand and not headers.is_grouping(title):
        place = "a row named Capacity" if context.is_project else "it to the list of resources"
        uses.insert(0, f"If it does, give {option('capacity', title, after='=N')}, or add {place}")
    return uses
