"""What tuning gains on a user's own models, on two threads: `python -m benchmarks.own_models OUT`. It resumes.

Each tuner gets twenty exported models of a family. Their answers are then timed against the solver's defaults, on
further models that no tuner has seen.

ours      one command, with the whole budget
few       the same with 30 runs
tpe       Optuna's TPE on the same space, for as long as ours
autotune  cpsat-autotune, for about as long; it needs --autotune
cpo       ours, on the flexible shop as CP Optimizer's files. Its figure is the study's own test
"""

import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks import command
from benchmarks.journal import Journal
from benchmarks.output import print_setting, print_table
from benchmarks.own_models import rivals
from benchmarks.own_models.families import HELD_OUT, Family, flexible_shop_for_cpo
from benchmarks.processes import run_python
from dashboards.wording import interval, times
from tuner import open_study
from tuner.method.statistics import Estimate
from tuner.targets.peers.tuned import peer_named

_TUNED_ON, _TIMED_ON = range(1, 21), range(101, 113)


def _exported(family: Family, solver: str, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for number in _TUNED_ON:
        peer_named(solver).save_model(family(number), folder / f"{number}{peer_named(solver).suffix}")
    return folder


def _ours(models: Path, out: Path, budget: str) -> str:
    keys = [f"instances={models}", f"threads={rivals.THREADS}", f"out={out}", budget]
    (out.parent / f"{out.name}.log").write_text("".join(run_python("-m", "tuner.run", "stage=tuning", *keys)[1::-1]))
    return (out / "model" / "parameters.txt").read_text()


def _tuned(tune: Callable[[], str]) -> dict[str, Any]:
    began = time.perf_counter()
    return {"text": tune(), "seconds": time.perf_counter() - began}


def _gain(estimate: Estimate) -> str:
    gain, low, high = estimate.ratios()
    return f"{times(gain)} ({interval(low or math.nan, high or math.nan)})"


def _own_test(out: Path) -> str:
    summary = open_study(out).tables["summary"].iloc[0]
    return f"{summary['verdict']}, {times(summary['speedup'])} ({interval(summary['low'], summary['high'])})"


def _rows(name: str, options: Any, journal: Journal) -> list[list[object]]:
    family, folder, seconds = HELD_OUT[name], options.out / name, options.seconds
    files, models = _exported(family, "cpsat", folder / "models"), [family(number) for number in _TUNED_ON]
    tuners = {
        "ours": partial(_ours, files, folder / f"ours{seconds:g}", f"budget={seconds:g}s"),
        "few": partial(_ours, files, folder / "few", "max_runs=30"),
        "tpe": partial(rivals.tpe, files, models, seconds),
        "autotune": partial(rivals.autotune, options.autotune, folder, models, seconds),
    }
    found = {
        part: journal.recall([name, part, part != "few" and seconds], partial(_tuned, tune))
        for part, tune in tuners.items()
        if part in options.parts and (part != "autotune" or options.autotune)
    }
    texts, taken = ["", *(own["text"] for own in found.values())], dict[str, list[float]]()
    for number in _TIMED_ON if found else ():
        model, turn = family(number), number % len(texts)
        for text in dict.fromkeys(texts[turn:] + texts[:turn]):
            run = journal.recall([name, number, text], lambda: {"seconds": rivals.timed(model, text, number)})  # noqa: B023
            taken.setdefault(text, []).append(run["seconds"])
    rows: list[list[object]] = []
    for part, own in found.items():
        gains = Estimate.of([math.log(a / b) for a, b in zip(taken[""], taken[own["text"]], strict=True)])
        test = _own_test(folder / {"ours": f"ours{seconds:g}"}.get(part, part)) if part in ("ours", "few") else ""
        gain = _gain(gains) if own["text"].strip() else "no answer"
        rows.append([name, geometric_mean(taken[""]), part, own["seconds"], gain, test])
    return rows


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the models and the studies")
    command.add_parts(parser, ["ours", "few", "tpe", "autotune", "cpo"])
    parser.add_argument("--families", nargs="+", choices=HELD_OUT, default=list(HELD_OUT))
    parser.add_argument("--seconds", type=command.seconds, default=1200, help="that each tuner gets")
    parser.add_argument("--autotune", metavar="PYTHON", help="an interpreter that has cpsat-autotune")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    print_setting()
    journal = Journal(options.out / "journal")
    rows = [row for name in options.families for row in _rows(name, options, journal)]
    if "cpo" in options.parts:
        files, out = _exported(flexible_shop_for_cpo, "cpo", options.out / "cpo/models"), options.out / "cpo/ours"
        tune = partial(_tuned, partial(_ours, files, out, f"budget={options.seconds:g}s"))
        rows.append(
            ["shop", None, "cpo", journal.recall(["cpo", options.seconds], tune)["seconds"], "", _own_test(out)]
        )
    header = ("family", "the defaults, s", "tuner", "its time, s", "speed on new models", "its own test")
    print_table("Against the solver's defaults, with 95% intervals", header, rows)
    return []


if __name__ == "__main__":
    command.run(main)
