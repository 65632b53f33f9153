"""The options of a command that say how to read a file."""

import argparse

from instances.errors import InputError
from instances.reading import FORMATS, Reading


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", metavar="NAME", help=f"where the content cannot tell: {', '.join(FORMATS)}")
    group = parser.add_argument_group("reading a table (each may be repeated)")
    group.add_argument(
        "--column", metavar="FIELD=HEADER", help="such as duration='Proc. time'", action="append", default=[]
    )
    group.add_argument("--capacity", metavar="NAME=N", help="of a project's resource", action="append", default=[])
    group.add_argument(
        "--ignore",
        metavar="NAME",
        help="a column, field, sheet, 'line N' or 'hidden rows' to leave out",
        action="append",
        default=[],
    )


def reading_of(options: argparse.Namespace) -> Reading:
    for flag, form in (("column", "FIELD=HEADER"), ("capacity", "NAME=N")):
        for text in (text for text in getattr(options, flag) if "=" not in text):
            raise InputError(f"--{flag} takes {form}, got {text!r}")
    columns = dict(text.split("=", 1) for text in options.column)
    return Reading.of(columns, options.ignore, dict(text.rsplit("=", 1) for text in options.capacity), options.format)
