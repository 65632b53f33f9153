"""What is known of CP-SAT before a study: `python -m benchmarks.knowledge OUT`. The same command resumes.

Each part tunes it for solving a mix of generated families, with nothing known. It writes each parameter's
curve, and the winner if its lead is clear, into the package. `benchmarks.defaults.tune` does so for our solver.
"""

import json
import math
import random
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import command
from benchmarks.members import member
from benchmarks.own_models.families import KNOWN
from benchmarks.processes import run_python
from dashboards import write_text
from instances import Instance
from tuner.findings import MODELS
from tuner.store.snapshot import read_snapshot
from tuner.targets import knowledge
from tuner.targets.models.files import save_models
from tuner.targets.peers.tuned import peer_named
from tuner.targets.saved_instances import save_instances

Family = Callable[[int], Any]
_MEMBERS, _MODELS = range(1, 21), range(1, 9)
_FILE = Path(knowledge.__file__).with_suffix(".json")


def _named(*patterns: str) -> list[Family]:
    return [partial(lambda pattern, number: member(f"{pattern}_{number}"), pattern) for pattern in patterns]


def _order_book(number: int, jobs: int = 6, machines: int = 10) -> Instance:
    """Skewed durations, routes that skip machines and return to them, and release dates."""
    chance, routes = random.Random(f"plant {jobs} {number}"), []
    for _ in range(jobs):
        visited = sorted(chance.sample(range(machines), chance.randint(7, machines)), key=lambda m: chance.gauss(m, 2))
        visited.append(chance.choice(visited[:-1]))
        routes.append([(machine, math.ceil(chance.lognormvariate(3.5, 0.6))) for machine in visited])
    releases = [chance.choice((0, 0, chance.randrange(200))) for _ in routes]
    return Instance.jobshop(routes, name=f"plant{jobs}_{number}", machines=machines, releases=releases)


_SMALL_SHOPS = [*_named("9x7s1d1", "7x6s2d1"), _order_book]
_SMALL_PROJECTS = _named("gen30_c15_f75_s20", "gen30_c18_f50_s20", "gen30_c21_f100_s20")
# The families, and the seconds of runs.
PARTS: dict[str, tuple[list[Family], int]] = {
    "cpsat-jssp": (_SMALL_SHOPS, 80),
    "cpsat-rcpsp": (_SMALL_PROJECTS, 60),
    **{f"cpsat-{kind}-portfolio": (families, 240) for kind, families in KNOWN.items()},
}


def learn(part: str, out: Path, workers: int) -> dict[str, Any]:
    """The winner serves as a preset if its lead is clear."""
    (target, problem, *is_portfolio), (families, seconds) = part.split("-"), PARTS[part]
    keys = [f"target={target}", f"max_time={seconds}s", f"out={out}"]
    if is_portfolio:
        models, problem = [family(number) for family in families for number in _MODELS], MODELS
        keys += [f"instances={save_models(peer_named(target), models, out / 'instances')}", "threads=2"]
    else:
        members = [family(number) for family in families for number in _MEMBERS]
        keys += [f"instances={save_instances(members, out / 'instances', print)}", f"workers={workers}"]
    run_python("-m", "tuner.run", "stage=tuning", "objective=solve", "cases.eval=1", "evaluation.seeds=0", *keys)
    findings, effects = read_snapshot(out).problems[problem].findings, defaultdict(list)
    for point in findings["responses"]:
        effects[point["parameter"]].append([point["value"], round(math.log(point["cost"] or 1), 3)])
    is_preset = (findings["winner"]["high"] or 1) < 1
    return {"winner": findings["winner"]["changes"] if is_preset else {}, "effects": effects}


def store(part: str, known: dict[str, Any] | None) -> None:
    parts = json.loads(_FILE.read_text("utf-8"))["parts"] | {part: known}
    lines = [f"  {json.dumps(name)}: {json.dumps(own)}" for name, own in sorted(parts.items()) if own]
    write_text(f'{{"format_version": {knowledge.FORMAT_VERSION}, "parts": {{\n' + ",\n".join(lines) + "\n}}\n", _FILE)


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the studies")
    command.add_parts(parser, list(PARTS))
    parser.add_argument("--workers", type=command.count, default=2)
    options = parser.parse_args()
    for part in options.parts:
        store(part, None)
        store(part, learn(part, options.out / part, options.workers))
    return []


if __name__ == "__main__":
    command.run(main)
