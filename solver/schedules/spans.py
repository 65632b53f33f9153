"""The first span of time in which a mode can run, given its breaks."""

import numpy as np

from solver.general.calendars import NEVER
from solver.general.model import GeneralModel, kept_with_model
from solver.general.working_time import (
    WorkingTime,
    build_working_time,
    clock_at,
    last_moment,
    latest_end,
    start_from,
)
from solver.native.jit import inline
from solver.native.records import Fixed, Int64s, Record
from solver.native.sorting import last_at_most


class Spans(Record):
    time: WorkingTime
    has_breaks: Fixed
    dawns: Int64s  # [row]: when the break before it ends
    rows: Int64s  # [mode]: the next break when it was last asked about
    axis: int = 0  # the time that is 0 when time runs backwards


@kept_with_model
def _working_time(model: GeneralModel) -> WorkingTime:
    """A task that is linked to itself avoids the breaks, so that its duration alone decides about that link."""
    is_looped = np.isin(model.mode_tasks, model.links[model.links[:, 0] == model.links[:, 1], 0])
    return build_working_time(model.calendars, model.durations, model.is_pausing & ~is_looped)


def build_spans(model: GeneralModel) -> Spans:
    time, ends = _working_time(model), np.roll(model.calendars.ends, 1)
    dawns = np.where(ends == NEVER, -NEVER, ends)
    return Spans(time=time, has_breaks=len(model.breaks) > 0, dawns=dawns, rows=time.firsts.copy())


@inline
def _next_break(spans: Spans, mode: int, moment: int) -> int:
    """The first that has not ended by then. It is nearly always the same as last time, or next to that."""
    time, row = spans.time, spans.rows[mode]
    row += (moment >= time.ends[row]) - (moment < spans.dawns[row])
    if not spans.dawns[row] <= moment < time.ends[row]:
        row = last_at_most(spans.dawns, time.firsts[mode], time.lasts[mode], moment)
    spans.rows[mode] = row
    return row


@inline
def span_from(spans: Spans, mode: int, start: int) -> tuple[int, int]:
    time = spans.time
    end = start + time.durations[mode]
    if spans.has_breaks:
        row = _next_break(spans, mode, start)
        while end > time.starts[row]:
            is_paused = (start < time.starts[row]) & time.pauses[mode]
            end += time.ends[row] - (time.starts[row] if is_paused else start)
            start, row = start if is_paused else time.ends[row], row + 1
    return start, end


@inline
def mirrored_span_from(spans: Spans, mode: int, ready: int) -> tuple[int, int]:
    if not spans.has_breaks:
        return ready, ready + spans.time.durations[mode]
    end = latest_end(spans.time, mode, spans.axis - ready)
    return spans.axis - end, spans.axis - start_from(spans.time, mode, end)


@inline
def ready_to_end_by(spans: Spans, mode: int, least_end: int) -> int:
    """The first time from which its span ends no earlier than `least_end`."""
    time = spans.time
    if least_end > 0 and time.pauses[mode]:
        return last_moment(time, mode, clock_at(time, mode, least_end - 1) + 1 - time.durations[mode])
    return least_end - time.durations[mode]
