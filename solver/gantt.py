"""A schedule as one HTML page with no script and no outside resource.

Horizontal positions are percentages, so a zoom only widens the drawing and never distorts the text. A label's class
`zN` is the first zoom level at which it fits.
"""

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
from instances.roles import Roles, roles
from solver.checker import Ints, Modes, Plan, check_ticks, plan_of, resource_use, starts_in_ticks
from solver.files import write_output
from solver.gantt_bars import Bar, colour, colour_groups, machine_bars, packed_bars

ZOOMS = (1, 4, 16, 64, 256)
LEAST_WIDTH = 1000  # pixels, as are all lengths here
DIGIT_WIDTH = 7
AXIS_HEIGHT = 24
PROFILE_HEIGHT = 64
MOST_PROFILES = 40
MARGIN_LETTERS = 18
MOST_CONSUMABLES = 12


@dataclass(frozen=True)
class Panel:
    """One band of the page: SVG for the fixed margin, and SVG for the part that zooms."""

    height: int
    margin: str
    drawing: str


def write_gantt(instance: Instance, starts: Sequence[Time] | Ints, path: Path | str, *, modes: Modes = None) -> None:
    """Check the schedule and draw it: a row for each machine, and the use of each other resource over time."""
    ticks = starts_in_ticks(instance, starts)
    page = _page(instance, plan_of(instance, ticks, modes), check_ticks(instance, ticks, modes=modes))
    write_output(Path(path), page.encode("utf-8", "replace"))


def _page(instance: Instance, plan: Plan, makespan: int) -> str:
    span, kinds, panels = max(makespan, 1), roles(instance), []
    bars, others = list(machine_bars(instance, plan, kinds)), list(packed_bars(instance, plan, kinds))
    if names := [_resource_name(instance, machine, "Machine") for machine in kinds.machines.tolist()]:
        panels.append(_bar_panel(bars, span, names))
    if others or not names:
        rows = [""] * max((bar.row for bar in others), default=0)
        panels.append(_bar_panel(others, span, ["On no machine" if names else "Tasks", *rows]))
    panels += _profile_panels(instance, plan, kinds.pools, span)
    zooms = ZOOMS[: 1 + max((_label_zoom(bar, span) for bar in bars + others), default=0)]
    axis = _axis_panel(span, len(zooms), instance.labels)
    panels = [axis, *panels, axis]
    return Template(files("solver").joinpath("gantt.html").read_text(encoding="utf-8")).substitute(
        name=escape(instance.name),
        summary=escape(f"Makespan {instance.labels.with_unit(makespan, ',')}. {_legend(instance, plan, kinds)}"),
        least_width=LEAST_WIDTH,
        zoom_rules="\n".join(_zoom_rule(level) for level in range(len(zooms))),
        zoom_buttons="Zoom " + "".join(map(_zoom_button, range(len(zooms)))) if len(zooms) > 1 else "",
        margins="\n".join(f'<svg height="{panel.height}">{panel.margin}</svg>' for panel in panels),
        drawings="\n".join(f'<svg height="{panel.height}">{panel.drawing}</svg>' for panel in panels),
    )


def _legend(instance: Instance, plan: Plan, kinds: Roles) -> str:
    if len(kinds.machines):
        group = colour_groups(instance)[0]
        text = f"{instance.tasks:,} tasks, each {'coloured' if group == 'family' else 'labelled and coloured'}"
        sentences = [f"{text} by its {group}."]
    else:
        sentences = [f"{instance.tasks:,} tasks, each coloured as the resource of which it takes the largest share."]
    if instance.setups is not None:
        sentences.append("Set-ups are dark grey.")
    if len(kinds.pools):
        sentences.append("Below them is each resource's use; the dashed line is its capacity.")
    if len(kinds.pools) > MOST_PROFILES:
        sentences.append(f"Only the {MOST_PROFILES} busiest of {len(kinds.pools):,} resources are drawn.")
    for resource in kinds.consumables[:MOST_CONSUMABLES].tolist():
        name, used = _resource_name(instance, resource, "Resource"), plan.usage[plan.usage[:, 1] == resource, 2].sum()
        sentences.append(f"{name} is consumed: {used:,} of {instance.capacities[resource]:,}.")
    if hidden := int((plan.ends == plan.starts).sum()):
        sentences.append(f"Not drawn: {hidden:,} of duration 0.")
    if not instance.labels.tasks:
        sentences.append("Numbering is from 0.")
    return " ".join([*sentences, "Point at a task for its details."])


def _resource_name(instance: Instance, resource: int, kind: str) -> str:
    name = instance.labels.resource(resource)
    return f"{kind} {name}" if name.isdigit() else name


def _zoom_rule(level: int) -> str:
    shown = ", ".join(f".z{lower}" for lower in range(level + 1))
    chosen = f"#zoom{level}:checked ~ main"
    return f"{chosen} .drawings {{ --zoom: {ZOOMS[level]} }} {chosen} :is({shown}) {{ display: inline }}"


def _zoom_button(level: int) -> str:
    button = f'<input type="radio" name="zoom" id="zoom{level}"{" checked" * (level == 0)}>'
    return f'{button}<label for="zoom{level}">{ZOOMS[level]}×</label>'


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


def _profile_panels(instance: Instance, plan: Plan, pools: Ints, span: int) -> Iterator[Panel]:
    task, resource, demand = plan.usage.T
    energy = np.bincount(resource, demand * (plan.ends - plan.starts)[task].astype(float), instance.resources)
    load = energy / np.maximum(instance.capacities, 1) / span
    use = resource_use(instance, plan)
    for shown in sorted(pools[np.argsort(-load[pools], kind="stable")[:MOST_PROFILES]].tolist()):
        capacity, steps = int(instance.capacities[shown]), use.resources == shown
        corners = zip(use.times[steps] / span, 1 - use.levels[steps] / max(capacity, 1), strict=True)
        outline = "".join(f"H{x:.7f}V{y:.4f}" for x, y in corners)
        lines = (_resource_name(instance, shown, "Resource"), f"capacity {capacity:,}", f"{load[shown]:.0%} used")
        yield Panel(
            PROFILE_HEIGHT + 16,
            "".join(_margin_text(line, 30 + 16 * row) for row, line in enumerate(lines)),
            f'<svg y="16" height="{PROFILE_HEIGHT}" viewBox="0 0 1 1" preserveAspectRatio="none">'
            f'<path d="M0 1{outline}Z" fill="{colour(shown)}"/></svg>'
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
