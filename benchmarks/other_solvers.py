"""Tuning CP-SAT or CP Optimizer to solve two generated families: `python -m benchmarks.other_solvers OUT TARGET`.

One study tunes both families, which share its budget. Its figures are the study's own, on held-out members. The same
command resumes.
"""

import subprocess
import sys
from pathlib import Path

from benchmarks import command
from benchmarks.families import project, shop
from benchmarks.output import print_setting, print_table
from tuner import open_study
from tuner.targets.peers.tuned import PEERS
from tuner.targets.saving import save_instances

SHOPS, PROJECTS = 80, 120  # many projects need next to no search


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the instances and the studies")
    parser.add_argument("target", choices=PEERS)
    parser.add_argument("--budget", default="30m", help="for both families together")
    parser.add_argument("--first", type=command.count, default=1, help="the number of the first member")
    parser.add_argument("--keys", nargs="+", default=[], help="more keys for the study")
    options = parser.parse_args()
    print_setting()
    members = [shop(10, 10, 1, options.first + number) for number in range(SHOPS)]
    members += [project(60, options.first + number) for number in range(PROJECTS)]
    out = options.out / options.target
    keys = [f"instances={save_instances(members, out / 'instances', print)}", f"out={out}", f"budget={options.budget}"]
    keys += [f"target={options.target}", "objective=solve", *options.keys]
    subprocess.run([sys.executable, "-m", "tuner.run", "stage=tuning", *keys], check=True, stdout=sys.stderr)
    columns = ["problem", "verdict", "speedup", "low", "high", "p_t_test"]
    print_table("On held-out members", columns, open_study(out).tables["summary"][columns].to_numpy().tolist())
    return []


if __name__ == "__main__":
    command.run(main)
