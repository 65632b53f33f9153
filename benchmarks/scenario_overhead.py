"""The tuner's own time for each run of an outside program: `python -m benchmarks.scenario_overhead`.

A whole study runs on Ray with one worker, and its runner does next to nothing. The runner is then timed alone, and
what is left of the study's time is ours: Ray, the database, the search, and the start and the report.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import command
from benchmarks.output import print_setting, print_table
from tuner.store.snapshot import read_snapshot

_FILES = {
    "parameters.txt": "".join(f'p{number} "" i (1, 100)\n' for number in range(6)),
    "instances.txt": "".join(f"{number}\n" for number in range(30)),
    "target-runner": "#!/bin/sh\necho $((1000 + $5 + 2 * $6 - $7 + ($3 + $1) % 50))\n",
}
_ALONE = 200  # runs


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("--runs", type=command.count, default=3000, help="the scenario's maxExperiments")
    runs = parser.parse_args().runs
    print_setting()
    with tempfile.TemporaryDirectory() as name:
        folder, scenario = Path(name), f'trainInstancesFile = "instances.txt"\nmaxExperiments = {runs}\n'
        for file, text in (_FILES | {"scenario.txt": scenario}).items():
            (folder / file).write_text(text)
        (folder / "target-runner").chmod(0o755)
        began = time.perf_counter()
        tuner = [sys.executable, "-m", "tuner.run", "stage=tuning", f"scenario={folder}", f"out={folder}"]
        subprocess.run(tuner, check=True, stdout=sys.stderr)
        ended, made = time.perf_counter(), read_snapshot(folder).invocations[0]["runs"]
        for _ in range(_ALONE):
            subprocess.run([folder / "target-runner", *"1234567"], check=True, capture_output=True)
        alone = (time.perf_counter() - ended) / _ALONE
    header = ("runs", "whole command, s", "the runner alone, ms", "ours for each run, ms")
    print_table("One worker", header, [(made, ended - began, 1000 * alone, 1000 * ((ended - began) / made - alone))])
    return []


if __name__ == "__main__":
    command.run(main)
