"""`stage=experiment`: run one of the paper's experiments, and write its tables and its page."""

import json
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from dashboards import write_csv, write_text
from dashboards.experiment_page import Results, render_experiment, text_table
from dashboards.wording import problem_title
from instances.text import printable
from tuner.driver.backend import Backend, ray_backend
from tuner.driver.invocation import provenance
from tuner.driver.progress import Screen
from tuner.driver.study import make_folders, study_url
from tuner.execution.runner import Runner
from tuner.experiments import depth, lower_bounds, presets, ratings, strategies
from tuner.experiments.lab import Lab, Part
from tuner.findings import Provenance
from tuner.settings.loading import output_folder
from tuner.settings.schema import EXPERIMENTS, Settings
from tuner.store.store import open_store
from tuner.targets.kinds import target_for

DATABASE_NAME = "experiments.db"  # apart from the study's, so that both can run at once

_TIMES = ["bound", *lower_bounds.TIMES]  # exact, so they keep all their digits
_PLANS = {
    "presets": presets.plan,
    "strategies": strategies.plan,
    "ratings": ratings.plan,
    "depth": depth.plan,
    "lower_bounds": lower_bounds.plan,
}


def run_experiment(settings: Settings, arguments: Sequence[str], backend: Backend | None) -> None:
    name, out, url = str(settings.name), output_folder(settings), study_url(settings, DATABASE_NAME)
    parts = _PLANS[name](settings)
    with closing(Screen()) as screen:
        for part in parts:
            (print if settings.dry_run else screen.say)(printable(f"{part.problem}: {part.scale}"))
        if settings.dry_run:
            return
        target = target_for(parts[0].problem)
        backend = backend or ray_backend(target)
        origin = provenance(arguments, backend.solver_version, target)
        make_folders(out, url)
        with open_store(url, out) as store, backend.open_pool(settings) as pool:
            store.upgrade()
            runner = Runner(pool, store.run_log(backend.solver_version), target.checker())
            lab = Lab(settings, runner, screen.say, screen.count)
            reports = [_publish(name, part, part.conduct(lab), origin, out / part.problem / name) for part in parts]
    print("\n\n".join(reports))


def _publish(name: str, part: Part, results: Results, origin: Provenance, folder: Path) -> str:
    """Returns the text for the last screen."""
    title = f"{problem_title(part.problem)}: {EXPERIMENTS[name]}"
    for table, frame in (results.tables | {"runs": results.runs}).items():
        measured = frame.columns.difference(_TIMES)
        write_csv(frame.assign(**{name: frame[name].map(_rounded) for name in measured}), folder / f"{table}.csv")
    about = {"scale": part.scale, "notes": results.notes, **origin}
    write_text(json.dumps(about, indent=2) + "\n", folder / "about.json")
    facts = {"Scale": part.scale, "Command": origin["command"], **origin["versions"], **origin["hardware"]}
    page = write_text(render_experiment(title, results, facts), folder / "report.html")
    lines = [title, *text_table(results.tables["summary"]), *results.notes, f"Tests and figures: {page}"]
    return "\n".join(map(printable, lines))


def _rounded(cell: object) -> object:
    return float(f"{cell:.4g}") if isinstance(cell, float) else cell
