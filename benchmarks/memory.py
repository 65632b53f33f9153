"""The memory of two long runs, side by side: python -m benchmarks.memory DATA

One minimises a project. The other raises a job shop's lower bound on two workers, and keeps a certificate. Both keep a
checkpoint. The certificate is not checked, since that would take several times as long.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

from benchmarks import command
from benchmarks.output import print_setting, print_table
from benchmarks.public_data import PublicData
from instances import InputError

RUNS = {"j12056_3": [], "ta44": ["--lower-bound", "--workers", "2", "--certificate", "proof.cert"]}
SHARES = (0.05, 0.25, 0.5, 0.75, 0.99)  # of the time, at which to look


def _usage(process: subprocess.Popen[bytes], checkpoint: Path) -> list[float]:
    if process.poll() is not None:
        raise InputError(f"the run on {checkpoint.stem} ended early, with status {process.returncode}")
    own = psutil.Process(process.pid)
    return [sum(own.cpu_times()[:2]) / 60, own.memory_info().rss / 2**20, checkpoint.stat().st_size / 2**20]


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("--seconds", type=command.seconds, default=3600, help="by the clock")
    options = parser.parse_args()
    data, rows = PublicData(options.data), list[list[object]]()
    print_setting()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        processes, began = {}, time.monotonic()
        for name, flags in RUNS.items():
            words = [sys.executable, "-m", "solver", str(data.row(name).path.resolve()), *flags]
            words += ["--time-limit", str(options.seconds), "--checkpoint", f"{name}.checkpoint"]
            processes[name] = stack.enter_context(subprocess.Popen(words, cwd=folder, stdout=sys.stderr))
            stack.callback(processes[name].kill)
        for share in SHARES:
            time.sleep(max(began + share * options.seconds - time.monotonic(), 0))
            for name, process in processes.items():
                rows.append([name, share * options.seconds / 60, *_usage(process, Path(folder, f"{name}.checkpoint"))])
    header = ["instance", "minutes", "CPU minutes", "resident MB", "checkpoint MB"]
    print_table("Memory", header, sorted(rows, key=lambda row: str(row[0])))
    return []


if __name__ == "__main__":
    command.run(main)
