"""Results go to stdout as Markdown, ready for the manual; progress goes to stderr."""

import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from rich.console import Console
from rich.progress import track

from solver.version import SEARCH_VERSION
from tuner.method.statistics import Estimate

T = TypeVar("T")


def print_setting() -> None:
    processors = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", processors.read_text()) if processors.exists() else None
    print(f"{model[1] if model else platform.machine()}, Python {platform.python_version()}, search {SEARCH_VERSION}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [[_cell(value) for value in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    print(f"\n{title}\n")
    for first, *others in cells:
        print("|", " | ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]), "|", flush=True)


def figure(value: float) -> str:
    """Three significant digits, and more only left of the point."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def with_interval(logarithms: Sequence[float]) -> str:
    """The geometric mean of some ratios, and its 95% interval."""
    mean, low, high = Estimate.of(logarithms).ratios()
    return figure(mean) + (f" ({figure(low)} to {figure(high)})" if low and high else "")


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """It redraws between items only, since a thread of its own would add to the CPU time being measured."""
    console = Console(stderr=True)
    return track(items, label, total, auto_refresh=False, console=console, disable=not console.is_terminal)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return figure(value)
    return f"{value:,}" if isinstance(value, int) else "" if value is None else str(value)
