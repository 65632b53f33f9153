"""Tell prose and tables of results from broken instances: in a folder, only the latter stop a study."""

from instances.errors import NotAnInstanceError
from instances.formats.jobshop import visits_each_once
from instances.formats.lines import Line
from instances.limits import MAX_TASKS
from instances.table import whole_number

TABLE = "a table of results"


def not_an_instance(header: Line, content: str) -> NotAnInstanceError:
    return NotAnInstanceError(f"line {header.number}: expected an instance, but this looks like {content}")


def is_two_column_table(caption: Line | None, header: Line, rows: list[Line]) -> bool:
    """Under a caption, `1,55` and `2,930` are results, though they would also read as one task on 55 machines."""
    if not (caption and caption.words and rows) or any(len(row.words) != 2 for row in rows):
        return False
    jobs, machines = map(whole_number, header.words)
    return not jobs or machines is None or jobs > MAX_TASKS or machines > max(jobs, 2)


def other_content(header: Line, rows: list[Line], lines_after_header: int) -> str | None:
    """What a file that we cannot read holds, if it does not look like a broken instance."""
    if lines_after_header > 2 * len(rows) + 2:
        return "prose"
    width = len(header.words)
    alike = sum(row.leading_numbers == width for row in rows)
    if width == 2:  # a job shop with one task to a job has this shape too
        is_table = alike == len(rows) > 1 and header.words[0] != str(len(rows)) and header.words[1] != "1"
    else:
        headless = bool(rows) and all(row.is_plain and visits_each_once(row.numbers[::2]) for row in rows)
        is_table = 2 * alike >= len(rows) and not headless
    return TABLE if is_table else None
