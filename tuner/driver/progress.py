"""Progress on stderr: bars in a terminal, and a line now and then in a log."""

import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

from dashboards.wording import counted
from instances.text import printable
from tuner.settings.values import describe_duration
from tuner.stages.meter import Meter

_REDRAW_SECONDS = 0.25
_LOG_SECONDS = 20
_WAITING = "starting, which takes longer the first time"


class Screen:
    def __init__(self, *, quiet: bool = False) -> None:
        self._console = Console(
            stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False, soft_wrap=True, force_jupyter=False
        )
        columns = TextColumn("{task.description:<20}"), BarColumn(20), TaskProgressColumn()
        self._bars = Progress(
            *columns, TextColumn("{task.fields[note]}"), console=self._console, auto_refresh=False, transient=True
        )
        self.interrupted = False  # set by another thread, to stop the study
        self._tasks: dict[str, TaskID] = {}
        self._due = time.monotonic() + (0 if self._console.is_terminal else _LOG_SECONDS / 3)

    def say(self, line: str) -> None:
        self._console.print(printable(line))

    def show(self, meter: Meter) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        if not self._is_due():
            return
        note = f"{counted(meter.runs, 'run')}, about {describe_duration(meter.seconds_left())} left"
        note = note if meter.runs else _WAITING
        if self._console.is_terminal:
            for problem, stage in meter.stage.items():
                self._draw(problem, f"{problem} {stage}", meter.share_done(problem), note)
                note = ""
            self._bars.refresh()
        else:
            shares = (f"{problem} {meter.share_done(problem):.0%} ({stage})" for problem, stage in meter.stage.items())
            self.say(f"{', '.join(shares)}: {note}")

    def count(self, label: str, done: int, total: int) -> None:
        """Progress of work that has no estimate."""
        if not self._is_due():
            return
        if self._console.is_terminal:
            self._draw("", label, done / total, f"{done:,} of {total:,}")
            self._bars.refresh()
        else:
            self.say(f"{label}: {done:,} of {total:,}")

    def close(self) -> None:
        if self._tasks:
            self._bars.stop()

    def _is_due(self) -> bool:
        if time.monotonic() < self._due:
            return False
        self._due = time.monotonic() + (_REDRAW_SECONDS if self._console.is_terminal else _LOG_SECONDS)
        return True

    def _draw(self, bar: str, description: str, share: float, note: str) -> None:
        if bar not in self._tasks:
            self._tasks[bar] = self._bars.add_task(description, total=1, note=note)
            self._bars.start()
        self._bars.update(self._tasks[bar], description=description, completed=share, note=note)
