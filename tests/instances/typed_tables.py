"""Tables on one line: `/` ends a row where spaces surround it, and `## Name` starts a sheet."""

import csv
import re
import shlex
from argparse import ArgumentParser

from instances.options import add_reading_options, reading_of
from solver import solve
from tests.instances.saved_forms import as_workbook


def instance_of(read, rows, flags=""):
    add_reading_options(parser := ArgumentParser())
    reading = reading_of(parser.parse_args(shlex.split(flags)))
    options = {key: dict(getattr(reading, key)) for key in ("columns", "capacities", "calendar")}
    first, *more = re.split(r" ## ([^/]+) / ", rows)
    content = first.replace(" / ", "\n") + "\n"
    if more:
        sheets = zip(["Tasks", *more[::2]], [first, *more[1::2]], strict=True)
        content = as_workbook(**{name: list(csv.reader(own.split(" / "))) for name, own in sheets})
    return read(content, ignore=reading.ignore, **options)


def answer(read, rows, flags=""):
    result = solve(instance_of(read, rows, flags), work_limit=10**9)
    return result.makespan if result.status == "optimal" else result.status
