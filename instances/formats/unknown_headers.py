"""What to tell the user about a table whose headers are unknown, or missing."""

from itertools import groupby

from instances.errors import InputError, NotAnInstanceError
from instances.formats import headers, kinds
from instances.formats.cells import number_in, quoted
from instances.formats.sheets import Header, Sheet, match_columns, openings
from instances.formats.unused import option
from instances.reading import Reading, name_key
from instances.table import HEADER_SEARCH_ROWS, is_comment

_NEEDED = "A job shop needs the fields job, machine and duration, and a project task, duration and predecessors"


def unknown_text_table(opening: str, reading: Reading) -> InputError | None:
    sheets = (Sheet("", rows, is_text=True) for separator, rows in openings(opening) if separator != " ")
    return next(filter(None, (unknown_table(sheet, reading) for sheet in sheets)), None)


def unknown_table(sheet: Sheet, reading: Reading) -> InputError | None:
    """It has rows of like widths, and names in its first row."""
    rows = [(line, cells) for line, cells in sheet.rows[:HEADER_SEARCH_ROWS] if not is_comment(cells)]
    width = max((len(cells) for _, cells in rows), default=0)
    wide = [(line, cells) for line, cells in rows if len(cells) >= max(width - 1, 2)]
    if width < 3 or len(wide) < 2 or 2 * sum(len(cells) > 1 for _, cells in rows) <= len(rows):
        return None
    (line, first), is_numeric = wide[0], all(number_in(cell) for _, cells in wide[1:] for cell in cells)
    if all(map(number_in, first)) or not any(number_in(cell) for _, cells in wide for cell in cells):
        return None
    error = InputError if reading.columns else NotAnInstanceError
    if not any(map(number_in, first)):
        listed = Header(line, first, {}, is_project=False).listed
        return error(
            f"{sheet.where(line)}: this table's headers are unknown: {listed}. {_NEEDED}. Name each with "
            "--column FIELD=HEADER"
        )
    if is_numeric:  # rows of numbers with a slip in them
        return None
    return error(
        f"{sheet.where(line)}: this table has no header row, and starts with {quoted(', '.join(first))}. {_NEEDED}. "
        "Add the row, or name each column by its number, as in --column duration=2"
    )


def missing_column(sheet: Sheet, header: Header, reading: Reading) -> InputError:
    field, where = header.missing[0], sheet.where(header.line)
    free = [
        title
        for place, title in enumerate(header.cells)
        if title and place not in header.columns.values() and place not in reading.ignored_places(header.cells)
    ]
    if field == "duration" and len(estimates := list(filter(headers.is_estimate, free))) > 1:
        choices = " or ".join(option("column", title, "duration") for title in estimates)
        return InputError(f"{where}: say which estimate is the duration, with {choices}")
    if field == "machine" and sum(map(headers.is_machine_code, free)) > 1:
        if "operation" in header.columns:
            return InputError(f"{where}: with a column for each machine, the table also needs one of jobs")
        return kinds.refusal(kinds.MATRIX, where)
    free = [title for title in free if not headers.is_harmless(title)]
    advice = f"If {' or '.join(quoted(title[:30]) for title in free[:8]) or 'one'} is it, give --column {field}=HEADER"
    if field == "duration" and all(match_columns(free, [own], reading) for own in ("start", "end")):
        advice = "Add it: starts and ends do not give durations, as they may span breaks"
    if header.missing == ["job"] and "operation" in header.columns:
        return _without_jobs(sheet, header, advice if free else "")
    if header.missing == ["job", "machine"] and "operation" in header.columns:
        advice += (
            ". If it is a project, name its links with --column predecessors=HEADER, or if it has none, give "
            + option("column", header.cells[header.columns["operation"]], "task")
        )
    error = InputError if header.strength > 2 or reading.columns else NotAnInstanceError
    return error(f"{where}: the column `{field}` is missing, and {header.listed}. {advice}")


def _without_jobs(sheet: Sheet, header: Header, advice: str) -> InputError:
    """Taken for jobs, operations that have several rows would run on all their alternatives in turn."""
    place, where = header.columns["operation"], sheet.where(header.line)
    names = [cells[place] for line, cells in sheet.rows if line > header.line and place < len(cells)]
    missing = f"the column `job` is missing, and {header.listed}"
    runs = [key for key, _ in groupby(map(name_key, names))]
    if len(set(runs)) == len(runs) and (not advice or len(runs) < len(names)):
        hint = option("column", header.cells[place], "task")
        advice = f"{advice or 'Add it'}, or if no task waits for another, give {hint}"
    return InputError(f"{where}: {missing}. {advice or 'Add it'}")
