"""The Python API for reading a study."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from dashboards import CHARTS, Tables, render_report, titled_figure, write_csv, write_text
from instances.errors import InputError
from tuner.recommendation import recommend
from tuner.reporting.frames import build_tables
from tuner.reporting.provenance import current_starts
from tuner.store.location import DATABASE_NAME, without_password
from tuner.store.snapshot import Snapshot, read_snapshot
from tuner.targets.kinds import stored_target

CHECKS = "checks"  # the folder of the studies that check this one again


class Study:
    """A study as it stood when `open_study` read it."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._tables = build_tables(snapshot)

    def __repr__(self) -> str:
        return f"<Study of {' and '.join(self.problems) or 'nothing yet'} in {self._snapshot.url}>"

    @property
    def problems(self) -> list[str]:
        return self._tables.problems

    @property
    def tables(self) -> Tables:
        """Every table by name, each with a `problem` column. One that the study has not reached is empty."""
        return self._tables

    def best(self, problem: str | None = None) -> Any:
        """The settings in `best.json`: the winner if its gain is confirmed, else the baseline or a better preset.

        They are `solver.Params` for our solver, and a dictionary for any other target. For CP-SAT and CP Optimizer,
        its `text` is that of `parameters.txt`. A study of one problem needs no `problem`.
        """
        problem = self._checked(self.problems[0] if problem is None and len(self.problems) == 1 else problem)
        findings = self._snapshot.problems[problem].findings
        if "winner" not in findings:
            raise InputError(f"the study has no winner for {problem} yet: run stage=tuning")
        target = stored_target(problem, findings)
        return target.settings(recommend(target, findings).values)

    def figure(self, name: str, problem: str) -> go.Figure:
        """One of the report's figures, with its title."""
        if name not in CHARTS:
            raise InputError(f"the figure must be one of {', '.join(CHARTS)}, got {name!r}")
        figure = titled_figure(name, self._tables.of(self._checked(problem)))
        if figure is None:
            raise InputError(f"there is no {name} figure for {problem}: it needs {CHARTS[name].needs}")
        return figure

    def write_report(self, out: str | Path, beside: Iterable[str | Path] = ()) -> Path:
        """Write `out/report.html`, and each table as `out/tables/NAME.csv`. Returns the report's path.

        The report sets this study's recommendations beside those of its checks, and of the studies in `beside`.
        """
        others = {
            without_password(str(folder)) if "://" in str(folder) else str(folder): open_study(folder).tables
            for folder in beside
        }
        for file in sorted(Path(out, CHECKS).glob(f"*/{DATABASE_NAME}"), key=lambda own: own.stat().st_mtime):
            with suppress(InputError):  # it was stopped as it began
                others[f"{CHECKS}/{file.parent.name}"] = open_study(file).tables
        for name, table in self._tables.items():
            write_csv(table, Path(out, "tables", f"{name}.csv"))
        return write_text(render_report(self._tables, self._title(), others), Path(out, "report.html"))

    def _title(self) -> str:
        starts = current_starts(self._snapshot)
        if not starts:
            return ""
        days = dict.fromkeys(start["started"][:10] for start in (starts[0], starts[-1]))
        return f"{Path(starts[-1]['out']).name}, {' to '.join(days)}"

    def _checked(self, problem: str | None) -> str:
        if problem is None or problem not in self.problems:
            raise InputError(f"the study holds {' and '.join(self.problems) or 'no problem yet'}, not {problem!r}")
        return problem


def open_study(path_or_url: str | Path) -> Study:
    """Read a study from its output folder, its database file or its SQLAlchemy URL. It may be unfinished or running."""
    return Study(read_snapshot(path_or_url))
