"""Writes first_release.tar.xz and first_release.json with the code of the first release. See README.md."""

import json
import os
import random
import re
import shutil
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import solver
import tuner

HERE = Path(__file__).resolve().parent

SMALL = "study=smoke baseline=original workers=1 tiers.easy=1e6 tiers.medium=1e6 tiers.hard=3e6"
COMMANDS = {
    "finished": f"stage=tuning {SMALL} instances=plant/all.csv cases.eval=6 evaluation.seeds=2 final.runs=12 seed=1",
    "unfinished": "stage=exploration study=smoke baseline=extended workers=1 problem=jssp",
    "budgeted": "stage=tuning study=smoke baseline=original workers=1 problem=jssp instances=plant/all.csv budget=20s",
    "experiment": "stage=experiment name=presets workers=1 problem=jssp instances=plant/all.csv tiers.hard=3e6 "
    "cases.eval=6 experiment.seeds=2 experiment.presets=original,enhanced",
}


def write_instances():
    """Random job shops as files, and generated projects by name, in a manifest with no bounds."""
    draw = random.Random(0)
    Path("plant").mkdir()
    names = [f"week{number}.txt" for number in range(1, 15)]
    for name in names:
        jobs = [" ".join(f"{m} {draw.randint(1, 99)}" for m in draw.sample(range(12), 12)) for _ in range(12)]
        Path("plant", name).write_text("\n".join(["12 12", *jobs, ""]))
    names += [f"gen30_c{arcs}_f{factor}_s20_{n}" for arcs in (15, 18) for factor in (75, 100) for n in (1, 2, 3, 4)]
    Path("plant/all.csv").write_text("\n".join(["instance", *names, ""]))


def write_study(name, command):
    subprocess.run([sys.executable, "-m", "tuner.run", *command.split(), f"out={name}"], check=True)
    tidy_study(name)


def tidy_study(name):
    if name != "experiment":
        study = tuner.open_study(name)
        tables = {key: table.astype(object).where(table.notna(), None) for key, table in study.tables.items()}
        rows = {key: table.to_dict("records") for key, table in tables.items()}
        rows["provenance"] = [{"item": row["item"]} for row in rows["provenance"]]  # the values name this machine
        Path(name, "tables.json").write_text(json.dumps(rows))
        shutil.rmtree(Path(name, "tables"), ignore_errors=True)
    for database in Path(name).glob("*.db"):
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("VACUUM")
    for pattern in ("report.html", "*.lock"):
        for file in Path(name).rglob(pattern):
            file.unlink()


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname, member.mtime = 0, 0, "", "", 0
    return member


def surface(commands):
    usage = subprocess.check_output([sys.executable, "-m", "solver", "--help"], text=True)
    flags = re.findall(r"^  --([a-z-]+) X, (--\w+) X$", usage, re.MULTILINE)
    accepted = {}
    for row in Path(solver.__file__).parents[1].joinpath("docs/parameters.md").read_text().splitlines():
        cells = [cell.strip(" `") for cell in row.split("|")[1:-1]]
        if len(cells) == 5 and cells[0] in solver.PARAMETERS:
            accepted[cells[0]] = re.split(", | to ", cells[2])
    return {
        "commands": commands,
        "optalcp_spellings": {flag.replace("-", "_"): spelling for flag, spelling in flags},
        "accepted": {name: " ".join(values) for name, values in accepted.items()},
        "presets": {
            problem: {name: solver.Params.preset(name, problem).to_dict() for name in solver.PRESETS}
            for problem in ("jssp", "rcpsp")
        },
    }


@contextmanager
def release(name, commands):
    """Packs all that is written into the working directory meanwhile."""
    (HERE / f"{name}.json").write_text(json.dumps(surface(commands), indent=1) + "\n")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        yield
        for file in Path().rglob("*"):
            if file.is_file() and any(os.fsencode(path) in file.read_bytes() for path in (folder, sys.prefix)):
                sys.exit(f"{file} names a folder of this machine")
        with tarfile.open(HERE / f"{name}.tar.xz", "w:xz", preset=9) as archive:
            for path in sorted(Path().iterdir()):
                archive.add(path, filter=anonymous)


def main():
    with release("first_release", COMMANDS):
        write_instances()
        for name, command in COMMANDS.items():
            write_study(name, command)


if __name__ == "__main__":
    main()
