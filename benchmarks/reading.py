"""Time and memory of reading instance files, by layout and size: `python -m benchmarks.reading [TASKS ...]`."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from openpyxl import Workbook

_MACHINES = 100
# A fresh process for each file, since peak memory never falls.
_MEASURE = """
import re, sys, time, instances
start = time.process_time()
tasks = instances.load(sys.argv[1]).tasks
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(f"{tasks:>10,} {time.process_time() - start:>8.2f} {int(peak) / 1024:>8.0f}")
"""


def _task(index: int) -> tuple[int, int]:
    return (index + index // _MACHINES) % _MACHINES, 1 + index % 97


def _standard(tasks: int) -> Iterator[str]:
    yield f"{tasks // _MACHINES} {_MACHINES}"
    for first in range(0, tasks, _MACHINES):
        yield " ".join("{} {}".format(*_task(index)) for index in range(first, first + _MACHINES))


def _spreadsheet(tasks: int) -> Iterator[str]:
    return (line.replace(" ", ";") for line in _standard(tasks))


def _json(tasks: int) -> Iterator[str]:
    fields = ("job", "operation", "machine", "duration")
    data = [dict(zip(fields, (*divmod(index, _MACHINES), *_task(index)), strict=True)) for index in range(tasks)]
    yield json.dumps({"data": data})


def _patterson(tasks: int) -> Iterator[str]:
    yield from (f"{tasks} 4", "9 9 9 9")
    yield from (f"5 1 2 3 4 1 {task + 1}" for task in range(1, tasks))
    yield "0 0 0 0 0 0"


def _psplib(tasks: int) -> Iterator[str]:
    yield from (f"jobs (incl. supersource/sink ): {tasks}", "- renewable : 4 R", "PRECEDENCE RELATIONS:")
    yield from (f"{task} 1 1 {task + 1}" for task in range(1, tasks))
    yield from (f"{tasks} 1 0", "REQUESTS/DURATIONS:")
    yield from (f"{task} 1 5 1 2 3 4" for task in range(1, tasks + 1))
    yield from ("RESOURCEAVAILABILITIES:", "9 9 9 9")


def _minizinc(tasks: int) -> Iterator[str]:
    yield f"n_res = 4; rc = [9, 9, 9, 9]; n_tasks = {tasks}; d = {[5] * tasks}; rr = {[2] * 4 * tasks}; suc = ["
    yield from (f"{{{task + 1}}}," for task in range(1, tasks))
    yield "{}];"


def _shop_table(tasks: int) -> Iterator[str]:
    yield "Order,Step,Work centre,Hours,Release,Note"
    for index in range(tasks):
        (job, step), (machine, duration) = divmod(index, _MACHINES), _task(index)
        yield f"J{job},{step},M{machine},{duration / 4},{job},ok"


def _project_table(tasks: int) -> Iterator[str]:
    yield "Task,Duration,Predecessors,Crew"
    yield from (f"T{task},5,{f'T{task - 1};T{task // 2}' if task else ''},2" for task in range(tasks))
    yield "Capacity,,,9"


def _save_as_workbook(path: Path) -> None:
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for line in path.read_text().splitlines():
        sheet.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
    book.save(path)


_LAYOUTS = (_standard, _spreadsheet, _json, _patterson, _psplib, _minizinc, _shop_table, _project_table)
_WRITERS = {writer.__name__.lstrip("_"): writer for writer in _LAYOUTS} | {"workbook": _shop_table}
_LARGEST_WORKBOOK = 300_000  # rows; more pass the limit on its unpacked size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", type=int, default=[10**4, 10**5, 10**6], help="multiples of 100")
    parser.add_argument("--layouts", nargs="+", choices=_WRITERS, default=list(_WRITERS))
    options = parser.parse_args()
    print(f"{'layout':<14} {'tasks':>10} {'CPU s':>8} {'peak MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance")
        for layout in options.layouts:
            for tasks in (size for size in options.tasks if layout != "workbook" or size <= _LARGEST_WORKBOOK):
                path.write_text("\n".join(_WRITERS[layout](tasks)) + "\n")
                if layout == "workbook":
                    _save_as_workbook(path)
                print(f"{layout:<14}", end=" ", flush=True)
                subprocess.run([sys.executable, "-c", _MEASURE, path], check=True)


if __name__ == "__main__":
    main()
