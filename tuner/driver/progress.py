"""Progress on stderr: a bar in a terminal, and a line now and then in a log."""

import math
import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

from dashboards.wording import counted, duration
from instances.text import printable
from tuner.budget import Budget

_REDRAW_SECONDS = 0.25
_LOG_SECONDS = 20
_WAITING = "starting, which takes longer the first time"


class Screen:
    def __init__(self, *, quiet: bool = False) -> None:
        self._console = Console(
            stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False, soft_wrap=True, force_jupyter=False
        )
        columns = TextColumn("{task.description:<24}"), BarColumn(20), TaskProgressColumn()
        self._bars = Progress(
            *columns, TextColumn("{task.fields[note]}"), console=self._console, auto_refresh=False, transient=True
        )
        self.interrupted = False  # set by another thread, to stop the study
        self._task: TaskID | None = None
        self._due = time.monotonic() + (0 if self._console.is_terminal else _LOG_SECONDS / 3)

    def say(self, line: str) -> None:
        self._console.print(printable(line))

    def show(self, label: str, budget: Budget) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        if self._is_due():
            spent, left = budget.spent, budget.limits.seconds - budget.spent.seconds
            note = counted(int(spent.runs), "run") + (f", {duration(left)} left" if 0 < left < math.inf else "")
            self._draw(label, min(budget.used, 1), note if spent.runs else _WAITING)

    def count(self, label: str, done: int, total: int) -> None:
        """Progress of work that has no budget."""
        if self._is_due():
            self._draw(label, done / total, f"{done:,} of {total:,}")

    def close(self) -> None:
        if self._task is not None:
            self._bars.stop()

    def _is_due(self) -> bool:
        if time.monotonic() < self._due:
            return False
        self._due = time.monotonic() + (_REDRAW_SECONDS if self._console.is_terminal else _LOG_SECONDS)
        return True

    def _draw(self, label: str, share: float, note: str) -> None:
        if not self._console.is_terminal:
            self.say(f"{label}, {share:.0%}: {note}")
            return
        if self._task is None:
            self._task = self._bars.add_task(label, total=1, note=note)
        self._bars.start()
        self._bars.update(self._task, description=label, completed=share, note=note, refresh=True)
