"""Writes second_release.tar.xz and second_release.json with the code of the second release. See README.md."""

import json
import random
import subprocess
import sys
from pathlib import Path

from make_fixtures import release, tidy_study, write_study
from optuna.distributions import CategoricalDistribution, IntDistribution

import tuner

STUDIES = {
    "hours": "stage=tuning study=smoke objective=solve instances=orders.csv column.instance=Week baseline=original "
    "workers=1 cases.eval=6",
    "projects": "stage=tuning study=smoke problem=rcpsp workers=1 tiers.easy=1e6 tiers.medium=1e6 tiers.hard=3e6",
}
PROJECT = "gen30_c15_f100_s20_1"
SOLVES = {
    "shop.cert": "orders.csv --column instance=Week --instance 1 --certificate shop.cert",
    "derived.cert": f"{PROJECT} --lower-bound --work-limit 3e7 --derived-capacity 100 --certificate derived.cert",
    "shop.checkpoint": "ta01 --bound 1225 --branch-limit 1500 --checkpoint shop.checkpoint",
    "project.checkpoint": f"{PROJECT} --lower-bound --work-limit 3e7 --derived-capacity 100 "
    "--checkpoint project.checkpoint --certificate project.cert",
}


def write_orders():
    """Random job shops, with times in tenths of an hour."""
    draw = random.Random(0)
    rows = [
        f"{week},Order {job},Machine {machine},{draw.randint(1, 99) / 10}"
        for week in range(1, 15)
        for job in range(10)
        for machine in draw.sample(range(10), 10)
    ]
    Path("orders.csv").write_text("\n".join(["Week,Order,Work centre,Hours", *rows, ""]))


def write_function_study():
    def cost(params, instance, seed):
        return 1 + abs(params.get("width", 1) - instance)

    space = {"method": CategoricalDistribution(["greedy", "beam"]), "width": IntDistribution(1, 64, log=True)}
    conditions = {"width": 'method == "beam"'}
    tuner.tune(range(10, 30), target=cost, space=space, conditions=conditions, out="function", study="smoke", workers=1)
    tidy_study("function")


def main():
    with release("second_release", STUDIES | SOLVES):
        write_orders()
        command = [sys.executable, "-m", "solver", "--json"]
        answers = {name: json.loads(subprocess.check_output([*command, *SOLVES[name].split()])) for name in SOLVES}
        Path("answers.json").write_text(json.dumps(answers))
        for name, keys in STUDIES.items():
            write_study(name, keys)
        write_function_study()


if __name__ == "__main__":
    main()
