"""A schedule as one HTML page with no script and no outside resource.

Horizontal positions are percentages, so a zoom only widens the drawing and never distorts the text. A label's class
`zN` is the first zoom level at which it fits.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from instances import Instance
from instances.labels import Labels, Time
from solver.checker import Ints, check_ticks, plan_of, resource_use, starts_in_ticks
from solver.files import write_output

ZOOMS = (1, 4, 16, 64, 256)
LEAST_WIDTH = 1000  # pixels, as are all lengths here
DIGIT_WIDTH = 7
AXIS_HEIGHT = 24
PROFILE_HEIGHT = 64
MOST_PROFILES = 40
MARGIN_LETTERS = 18
# Paul Tol's light scheme, which is safe for colour-blind readers and takes black labels.
COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00", "#dddddd")


@dataclass(frozen=True)
class Bar:
    row: int
    start: int
    end: int
    label: str
    colour: str
    details: str


@dataclass(frozen=True)
class Panel:
    """One band of the page: SVG for the fixed margin, and SVG for the part that zooms."""

    height: int
    margin: str
    drawing: str


def write_gantt(instance: Instance, starts: Sequence[Time] | Ints, path: Path | str) -> None:
    """Check the schedule and draw it: by machine for a job shop, and with each resource's use for RCPSP."""
    page = _page(instance, starts_in_ticks(instance, starts))
    write_output(Path(path), page.encode("utf-8", "replace"))


def _page(instance: Instance, begins: Ints) -> str:
    makespan = check_ticks(instance, begins)
    span = max(makespan, 1)
    if instance.problem == "jssp":
        bars = list(_machine_bars(instance, begins))
        panels = [
            _bar_panel(
                bars, span, [_resource_name(instance, machine, "Machine") for machine in range(instance.resources)]
            )
        ]
    else:
        bars = list(_packed_bars(instance, begins))
        rows = [""] * max((bar.row for bar in bars), default=0)
        panels = [_bar_panel(bars, span, ["Tasks", *rows]), *_profile_panels(instance, begins, span)]
    zooms = ZOOMS[: 1 + max((_label_zoom(bar, span) for bar in bars), default=0)]
    axis = _axis_panel(span, len(zooms), instance.labels)
    panels = [axis, *panels, axis]
    return Template(files("solver").joinpath("gantt.html").read_text(encoding="utf-8")).substitute(
        name=escape(instance.name),
        summary=f"Makespan {escape(instance.labels.with_unit(makespan, ','))}. {_legend(instance)}",
        least_width=LEAST_WIDTH,
        zoom_rules="\n".join(_zoom_rule(level) for level in range(len(zooms))),
        zoom_buttons="Zoom " + "".join(map(_zoom_button, range(len(zooms)))) if len(zooms) > 1 else "",
        margins="\n".join(f'<svg height="{panel.height}">{panel.margin}</svg>' for panel in panels),
        drawings="\n".join(f'<svg height="{panel.height}">{panel.drawing}</svg>' for panel in panels),
    )


def _legend(instance: Instance) -> str:
    if instance.problem == "jssp":
        text = f"{instance.tasks:,} tasks, each labelled and coloured by its job."
    else:
        text = f"{instance.tasks:,} tasks, each coloured as the resource of which it takes the largest share."
        text += " Below them is each resource's use; the dashed line is its capacity."
        if instance.resources > MOST_PROFILES:
            text += f" Only the {MOST_PROFILES} busiest of {instance.resources:,} resources are drawn."
    if hidden := int((instance.durations == 0).sum()):
        text += f" Not drawn: {hidden:,} of duration 0."
    return text + " Numbering is from 0." * (not instance.labels.tasks) + " Point at a task for its details."


def _resource_name(instance: Instance, resource: int, kind: str) -> str:
    name = instance.labels.resource(resource)
    return f"{kind} {name}" if name.isdigit() else name


def _stretch(labels: Labels, start: int, end: int) -> str:
    return f"{labels.text(start, ',')} to {labels.with_unit(end, ',')}"


def _zoom_rule(level: int) -> str:
    shown = ", ".join(f".z{lower}" for lower in range(level + 1))
    chosen = f"#zoom{level}:checked ~ main"
    return f"{chosen} .drawings {{ --zoom: {ZOOMS[level]} }} {chosen} :is({shown}) {{ display: inline }}"


def _zoom_button(level: int) -> str:
    button = f'<input type="radio" name="zoom" id="zoom{level}"{" checked" * (level == 0)}>'
    return f'{button}<label for="zoom{level}">{ZOOMS[level]}×</label>'


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def _machine_bars(instance: Instance, starts: Ints) -> Iterator[Bar]:
    assert instance.jobs is not None
    labels = instance.labels
    for task in np.flatnonzero(instance.durations).tolist():
        job, machine = int(instance.jobs[task]), int(instance.usage[task, 1])
        start, end = int(starts[task]), int(starts[task] + instance.durations[task])
        name = f"{'Operation' if labels.tasks else 'Task'} {labels.task(task)} of job {labels.job(job)}"
        yield Bar(machine, start, end, labels.job(job), _colour(job), f"{name}: {_stretch(labels, start, end)}")


def _packed_bars(instance: Instance, starts: Ints) -> Iterator[Bar]:
    """Each task goes in the first row that is free, so there are as many rows as tasks ever run together."""
    demands = np.split(instance.usage[:, 1:], np.searchsorted(instance.usage[:, 0], np.arange(1, instance.tasks)))
    labels = instance.labels
    free: list[int] = []
    busy: list[tuple[int, int]] = []
    for task in sorted(np.flatnonzero(instance.durations).tolist(), key=starts.__getitem__):
        start, end = int(starts[task]), int(starts[task] + instance.durations[task])
        while busy and busy[0][0] <= start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        row = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (end, row))
        resources, amounts = demands[task].T
        colour = _colour(resources[(amounts / instance.capacities[resources]).argmax()]) if len(amounts) else "#f4f4f4"
        uses = "".join(f"\n{amount:,} of resource {labels.resource(resource)}" for resource, amount in demands[task])
        yield Bar(
            row,
            start,
            end,
            labels.task(task),
            colour,
            f"Task {labels.task(task)}: {_stretch(labels, start, end)}{uses}",
        )


def _percent(time: float, span: int) -> str:
    return f"{100 * time / span:.5f}%"


def _label_zoom(bar: Bar, span: int) -> int:
    needed = DIGIT_WIDTH * len(bar.label) * span / ((bar.end - bar.start) * LEAST_WIDTH)
    return sum(zoom < needed for zoom in ZOOMS)


def _bar_panel(bars: list[Bar], span: int, row_names: list[str]) -> Panel:
    pitch = int(np.clip(600 // len(row_names), 15, 32))
    names = (_margin_text(name, (row + 0.5) * pitch) for row, name in enumerate(row_names) if name)
    return Panel(pitch * len(row_names), "".join(names), "\n".join(_bar_svg(bar, span, pitch) for bar in bars))


def _margin_text(text: str, y: float) -> str:
    """A long name is cut short, and shown whole when it is pointed at."""
    shown = (
        escape(text)
        if len(text) <= MARGIN_LETTERS
        else f"{escape(text[: MARGIN_LETTERS - 1])}…<title>{escape(text)}</title>"
    )
    return f'<text x="100%" y="{y}">{shown}</text>'


def _bar_svg(bar: Bar, span: int, pitch: int) -> str:
    place = f'x="{_percent(bar.start, span)}" width="{_percent(bar.end - bar.start, span)}" y="{bar.row * pitch + 1}"'
    middle = f'x="{_percent((bar.start + bar.end) / 2, span)}" y="{(bar.row + 0.5) * pitch}"'
    return (
        f'<rect {place} height="{pitch - 2}" fill="{bar.colour}"><title>{escape(bar.details)}</title></rect>'
        f'<text class="label z{_label_zoom(bar, span)}" {middle}>{escape(bar.label)}</text>'
    )


def _profile_panels(instance: Instance, starts: Ints, span: int) -> Iterator[Panel]:
    task, resource, demand = instance.usage.T
    energy = np.bincount(resource, demand * instance.durations[task].astype(float), instance.resources)
    load = energy / np.maximum(instance.capacities, 1) / span
    use = resource_use(instance, plan_of(instance, starts))
    for shown in sorted(np.argsort(-load, kind="stable")[:MOST_PROFILES].tolist()):
        capacity, steps = int(instance.capacities[shown]), use.resources == shown
        corners = zip(use.times[steps] / span, 1 - use.levels[steps] / max(capacity, 1), strict=True)
        outline = "".join(f"H{x:.7f}V{y:.4f}" for x, y in corners)
        lines = (_resource_name(instance, shown, "Resource"), f"capacity {capacity:,}", f"{load[shown]:.0%} used")
        yield Panel(
            PROFILE_HEIGHT + 16,
            "".join(_margin_text(line, 30 + 16 * row) for row, line in enumerate(lines)),
            f'<svg y="16" height="{PROFILE_HEIGHT}" viewBox="0 0 1 1" preserveAspectRatio="none">'
            f'<path d="M0 1{outline}Z" fill="{_colour(shown)}"/></svg>'
            '<line class="capacity" x2="100%" y1="16" y2="16"/>',
        )


def _axis_panel(span: int, levels: int, labels: Labels) -> Panel:
    """Ticks for each zoom level, at steps of 1, 5, 10, 50 and so on: each divides the next, so ticks only add."""
    first_level: dict[int, int] = {}
    for level in reversed(range(levels)):
        least_step = max(
            1, span * DIGIT_WIDTH * (len(f"{span:,}") + 2 + bool(labels.decimals)) / (LEAST_WIDTH * ZOOMS[level])
        )
        power = 10 ** math.ceil(math.log10(least_step))
        step = power // 2 if power // 2 >= least_step else power
        first_level |= dict.fromkeys(range(0, int(span - least_step) + 1, step), level)  # the last label has room
    ticks = (
        f'<svg class="tick z{level}" x="{_percent(time, span)}"><path d="M0 4V20"/>'
        f'<text x="3" y="12">{labels.text(time, ",")}</text></svg>'
        for time, level in first_level.items()
    )
    return Panel(AXIS_HEIGHT, _margin_text(f"Time ({labels.unit})" if labels.unit else "Time", 12), "".join(ticks))
