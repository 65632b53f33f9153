"""The options of a command that say how to read a file."""

import argparse

from instances.errors import InputError
from instances.reading import FORMATS, SETTINGS, Reading


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", metavar="NAME", help=f"where the content cannot tell: {', '.join(FORMATS)}")
    group = parser.add_argument_group("reading a table (each may be repeated)")
    group.add_argument(
        "--column", metavar="FIELD=HEADER", help="such as duration='Proc. time'", action="append", default=[]
    )
    group.add_argument(
        "--capacity", metavar="NAME=N", help="of a resource or a work centre", action="append", default=[]
    )
    group.add_argument(
        "--ignore",
        metavar="NAME",
        help="a column, field, sheet, 'line N' or 'hidden rows' to leave out",
        action="append",
        default=[],
    )
    group.add_argument(
        "--table",
        metavar="FILE",
        help="a further table, such as the orders or the downtime",
        action="append",
        default=[],
    )
    calendar = parser.add_argument_group("a table's calendar")
    calendar.add_argument("--start", metavar="DATE", help="when the plan starts, such as '2026-03-02 06:00'")
    calendar.add_argument("--hours", metavar="WEEK", help="the working hours, such as 'Mon-Fri 06:00-14:00'")
    calendar.add_argument("--unit", metavar="UNIT", help="of the times that name none: s, min, h, days or weeks")
    calendar.add_argument("--dates", metavar="dmy|mdy", help="whether the day or the month comes first in 03/04/2026")
    calendar.add_argument("--breaks", metavar="pause|avoid", help="what a task does at a break; default pause")


def reading_of(options: argparse.Namespace) -> Reading:
    for flag, form in (("column", "FIELD=HEADER"), ("capacity", "NAME=N")):
        for text in (text for text in getattr(options, flag) if "=" not in text):
            raise InputError(f"--{flag} takes {form}, got {text!r}")
    columns = dict(text.split("=", 1) for text in options.column)
    capacities = dict(text.rsplit("=", 1) for text in options.capacity)
    calendar = {key: getattr(options, key) for key in SETTINGS}
    return Reading.of(columns, options.ignore, capacities, options.format, options.table, calendar)
