"""A schedule as one HTML page with no script and no outside resource.

Horizontal positions are percentages, so a zoom only widens the drawing and never distorts the text. A label's class
`zN` is the first zoom level at which it fits.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from instances import Instance
from instances.breaks import breaks_of
from instances.labels import Labels, Time
from instances.objectives import NOUNS
from instances.roles import Roles, roles
from solver.checker import Ints, Modes, Plan, check_ticks, plan_of, resource_use, starts_in_ticks
from solver.files import write_output
from solver.gantt_axis import DIGIT_WIDTH, Timeline, axis_marks
from solver.gantt_bars import Bar, colour, colour_groups, job_bars, machine_bars, packed_bars
from solver.lateness import JobOutcome, job_outcomes, lateness_in_words

ZOOMS = (1, 4, 16, 64, 256)
LEAST_WIDTH = 1000  # pixels, as are all lengths here
AXIS_HEIGHT = 24
PROFILE_HEIGHT = 64
MOST_PROFILES = 40
MARGIN_LETTERS = 18
MOST_CONSUMABLES = 12
MOST_JOBS = 200


@dataclass(frozen=True)
class Panel:
    """One band of the page: SVG for the fixed margin, and SVG for the part that zooms."""

    height: int
    margin: str
    drawing: str


def write_gantt(instance: Instance, starts: Sequence[Time] | Ints, path: Path | str, *, modes: Modes = None) -> None:
    """Check the schedule and draw it: a row for each machine, and the use of each other resource over time."""
    ticks = starts_in_ticks(instance, starts)
    cost = check_ticks(instance, ticks, modes=modes)
    page = _page(instance, plan_of(instance, ticks, modes), cost)
    write_output(Path(path), page.encode("utf-8", "replace"))


def _page(instance: Instance, plan: Plan, cost: int) -> str:
    timeline, kinds, panels = Timeline(instance, max(int(plan.ends.max()), 1)), roles(instance), []
    bars, others = list(machine_bars(instance, plan, kinds)), list(packed_bars(instance, plan, kinds))
    if names := [_resource_name(instance, machine, "Machine") for machine in kinds.machines.tolist()]:
        panels.append(
            _bar_panel(bars, timeline, names, [_break_path(instance, own, timeline) for own in kinds.machines.tolist()])
        )
    if others or not names:
        rows = [""] * max((bar.row for bar in others), default=0)
        panels.append(_bar_panel(others, timeline, ["On no machine" if names else "Tasks", *rows]))
    panels += _profile_panels(instance, plan, kinds.pools, timeline)
    if outcomes := job_outcomes(instance, plan):
        panels += _job_panels(instance, outcomes, timeline)
    zooms = ZOOMS[: 1 + max((_label_zoom(bar, timeline) for bar in bars + others), default=0)]
    axis = _axis_panel(timeline, len(zooms), instance.labels)
    panels = [axis, *panels, axis]
    return Template(files("solver").joinpath("gantt.html").read_text(encoding="utf-8")).substitute(
        name=escape(instance.name),
        summary=escape(_summary(instance, plan, cost, outcomes)),
        legend=escape(_legend(instance, plan, kinds, timeline)),
        least_width=LEAST_WIDTH,
        zoom_rules="\n".join(_zoom_rule(level) for level in range(len(zooms))),
        zoom_buttons="Zoom " + "".join(map(_zoom_button, range(len(zooms)))) if len(zooms) > 1 else "",
        margins="\n".join(f'<svg height="{panel.height}">{panel.margin}</svg>' for panel in panels),
        drawings="\n".join(f'<svg height="{panel.height}">{panel.drawing}</svg>' for panel in panels),
    )


def _summary(instance: Instance, plan: Plan, cost: int, outcomes: list[JobOutcome]) -> str:
    labels, makespan = instance.labels, int(plan.ends.max())
    dates = f", from {labels.when(0)} to {labels.when(makespan, is_end=True)}" if labels.clock else ""
    sentences = [f"Makespan {labels.with_unit(makespan, ',')}{dates}."]
    if instance.objective != "makespan":
        weighted = "" if instance.weights is None else ", by the jobs' weights"
        sentences.append(
            f"{NOUNS[instance.objective].capitalize()} {instance.cost_labels.with_unit(cost, ',')}{weighted}."
        )
    if outcomes:
        sentences.append(f"Due dates: {lateness_in_words(instance, outcomes)}.")
    return " ".join(sentences)


def _legend(instance: Instance, plan: Plan, kinds: Roles, timeline: Timeline) -> str:
    if len(kinds.machines):
        group = colour_groups(instance)[0]
        text = f"{instance.tasks:,} tasks, each {'coloured' if group == 'family' else 'labelled and coloured'}"
        sentences = [f"{text} by its {group}."]
    else:
        sentences = [f"{instance.tasks:,} tasks, each coloured as the resource of which it takes the largest share."]
    if instance.setups is not None:
        sentences.append(f"{'Change-overs' if instance.labels.tasks else 'Set-ups'} are dark grey.")
    if instance.labels.preparations:
        sentences.append("The shaded start of a task is its set-up.")
    if instance.breaks is not None:
        narrow = ", and narrow where every resource rests" if timeline.closed else ""
        sentences.append(f"Breaks and downtime are light grey{narrow}.")
    if instance.labels.clock and instance.labels.clock.is_working_time:
        sentences.append("Only working time is drawn.")
    if len(kinds.pools):
        sentences.append("Below the tasks is each resource's use; the dashed line is its capacity.")
    if len(kinds.pools) > MOST_PROFILES:
        sentences.append(f"Only the {MOST_PROFILES} busiest of {len(kinds.pools):,} resources are drawn.")
    for resource in kinds.consumables[:MOST_CONSUMABLES].tolist():
        name, used = _resource_name(instance, resource, "Resource"), plan.usage[plan.usage[:, 1] == resource, 2].sum()
        sentences.append(f"{name} is consumed: {used:,} of {instance.capacities[resource]:,}.")
    if instance.due_dates is not None:
        sentences.append(
            "At the bottom, ◆ is a due date, ▸ one after the plan's end, and red the time by which it is missed."
        )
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
    button = f'<input type="radio" name="zoom" id="zoom{level}"{" checked" if level == 0 else ""}>'
    return f'{button}<label for="zoom{level}">{ZOOMS[level]}×</label>'


def _label_zoom(bar: Bar, timeline: Timeline) -> int:
    needed = (
        DIGIT_WIDTH * len(bar.label) / max((timeline.share(bar.end) - timeline.share(bar.start)) * LEAST_WIDTH, 1e-9)
    )
    return sum(zoom < needed for zoom in ZOOMS)


def _bar_panel(
    bars: list[Bar], timeline: Timeline, row_names: list[str], behind: Sequence[str] = (), tallest: int = 32
) -> Panel:
    """`behind` has a drawing for each row."""
    pitch = int(np.clip(600 // len(row_names), 15, tallest))
    backs = (f'<svg y="{row * pitch}" height="{pitch}">{own}</svg>' for row, own in enumerate(behind) if own)
    names = (_margin_text(name, (row + 0.5) * pitch) for row, name in enumerate(row_names) if name)
    return Panel(
        pitch * len(row_names), "".join(names), "\n".join([*backs, *(_bar_svg(bar, timeline, pitch) for bar in bars)])
    )


def _break_path(instance: Instance, resource: int, timeline: Timeline) -> str:
    spans = [] if instance.breaks is None else breaks_of(instance.breaks, [resource])
    outline = "".join(
        f"M{timeline.share(start):.7f} 0V1H{timeline.share(end):.7f}V0Z"
        for start, end in spans
        if start < timeline.span
    )
    return outline and f'<svg viewBox="0 0 1 1" preserveAspectRatio="none"><path class="break" d="{outline}"/></svg>'


def _job_panels(instance: Instance, outcomes: list[JobOutcome], timeline: Timeline) -> Iterator[Panel]:
    shown = sorted(sorted(outcomes, key=lambda own: -own.late)[:MOST_JOBS])
    yield Panel(
        AXIS_HEIGHT + 8, _margin_text("Due dates" if len(shown) == len(outcomes) else f"The {MOST_JOBS} latest", 22), ""
    )
    panel = _bar_panel(list(job_bars(instance, shown)), timeline, [own.name for own in shown], tallest=18)
    pitch = panel.height / len(shown)
    marks = (_due_mark(own.due, timeline, (row + 0.5) * pitch) for row, own in enumerate(shown) if own.due is not None)
    yield replace(panel, drawing=panel.drawing + "".join(marks))


def _due_mark(due: int, timeline: Timeline, y: float) -> str:
    side = " first" if due <= 0 else " last" if due >= timeline.span else ""
    place = f'x="{timeline.percent(due)}" y="{y}"'
    return f'<text class="due{side}" {place}>{"◆" if due <= timeline.span else "▸"}</text>'


def _margin_text(text: str, y: float) -> str:
    """A long name is cut short, and shown whole when it is pointed at."""
    shown = (
        escape(text)
        if len(text) <= MARGIN_LETTERS
        else f"{escape(text[: MARGIN_LETTERS - 1])}…<title>{escape(text)}</title>"
    )
    return f'<text x="100%" y="{y}">{shown}</text>'


def _bar_svg(bar: Bar, timeline: Timeline, pitch: int) -> str:
    place = (
        f'x="{timeline.percent(bar.start)}" width="{timeline.percent(bar.end, bar.start)}" y="{bar.row * pitch + 1}"'
    )
    middle = f'x="{50 * (timeline.share(bar.start) + timeline.share(bar.end)):.5f}%" y="{(bar.row + 0.5) * pitch}"'
    return (
        f'<rect {place} height="{pitch - 2}" fill="{bar.colour}"><title>{escape(bar.details)}</title></rect>'
        f'<text class="label z{_label_zoom(bar, timeline)}" {middle}>{escape(bar.label)}</text>'
    )


def _profile_panels(instance: Instance, plan: Plan, pools: Ints, timeline: Timeline) -> Iterator[Panel]:
    """A paused task keeps its resources but does not use them, so its pauses do not count as use."""
    task, resource, demand = plan.usage.T
    worked = instance.durations[instance.first_modes[:-1] + plan.modes]
    energy = np.bincount(resource, demand * worked[task].astype(float), instance.resources)
    available = np.full(instance.resources, timeline.span)
    if instance.breaks is not None:
        np.subtract.at(
            available, instance.breaks[:, 0], np.diff(instance.breaks[:, 1:].clip(max=timeline.span)).ravel()
        )
    load = energy / np.maximum(instance.capacities, 1) / np.maximum(available, 1)
    use = resource_use(instance, plan)
    for shown in sorted(pools[np.argsort(-load[pools], kind="stable")[:MOST_PROFILES]].tolist()):
        capacity, steps = int(instance.capacities[shown]), use.resources == shown
        corners = zip(
            map(timeline.share, use.times[steps].tolist()), 1 - use.levels[steps] / max(capacity, 1), strict=True
        )
        outline = "".join(f"H{x:.7f}V{y:.4f}" for x, y in corners)
        lines = (
            _resource_name(instance, shown, "Resource"),
            f"capacity {instance.labels.amount(shown, capacity)}",
            f"{load[shown]:.0%} used",
        )
        yield Panel(
            PROFILE_HEIGHT + 16,
            "".join(_margin_text(line, 30 + 16 * row) for row, line in enumerate(lines)),
            f'<svg y="16" height="{PROFILE_HEIGHT}" viewBox="0 0 1 1" preserveAspectRatio="none">'
            f'<path d="M0 1{outline}Z" fill="{colour(shown)}"/></svg>'
            f'<svg y="16" height="{PROFILE_HEIGHT}">{_break_path(instance, shown, timeline)}</svg>'
            '<line class="capacity" x2="100%" y1="16" y2="16"/>',
        )


def _axis_panel(timeline: Timeline, levels: int, labels: Labels) -> Panel:
    marks = (
        f'<svg class="tick z{level}" x="{timeline.percent(time)}"><path d="M0 4V20"/>'
        f'<text x="3" y="12">{text}</text></svg>'
        for time, text, level in axis_marks(timeline, [LEAST_WIDTH * zoom for zoom in ZOOMS[:levels]], labels)
    )
    title = "Date" if labels.clock else f"Time ({labels.unit})" if labels.unit else "Time"
    return Panel(AXIS_HEIGHT, _margin_text(title, 12), "".join(marks))
