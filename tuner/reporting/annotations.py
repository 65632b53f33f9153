"""Our notes and figures, stored where optuna-dashboard shows them."""

import re
from collections.abc import Mapping
from functools import partial

import optuna
import plotly.graph_objects as go
from optuna_dashboard import get_note, save_note, save_plotly_graph_object

from dashboards import Tables, card_figure
from tuner.findings import STAGES
from tuner.reporting.stage_notes import STAGE_GUIDES, merged_note, opening_note, stage_facts, stage_note
from tuner.store.attributes import Attributes, Edit, edit_attributes

_FIGURE_PREFIX = "fds-figure-"
_FIGURE_NAME = re.compile(rf"{_FIGURE_PREFIX}([\w-]+)")
_WITHDRAWN = "This figure no longer applies."


def annotate_studies(url: str, tables: Tables) -> None:
    """Bring every stage's note and figures up to date."""
    problems = {problem: tables.of(problem) for problem in tables.problems}
    edit_attributes(url, {f"{name}-{stage}": _edit(stage, own) for name, own in problems.items() for stage in STAGES})


def annotate_stage(url: str, problem: str, stage: str) -> None:
    """For a stage that begins. The workers wait, so it only gets a note of its purpose."""
    note = partial(_annotated, note=opening_note(problem, stage), figures={})
    edit_attributes(url, {f"{problem}-{stage}": Edit(user=lambda stored: stored, system=note)})


def _edit(stage: str, tables: Tables) -> Edit:
    figures = {name: figure for name in STAGE_GUIDES[stage].figures if (figure := card_figure(name, tables))}
    facts, note = stage_facts(stage, tables), stage_note(stage, tables)
    return Edit(user=lambda stored: stored | facts, system=partial(_annotated, note=note, figures=figures))


def _annotated(stored: Attributes, *, note: str, figures: Mapping[str, go.Figure]) -> Attributes:
    """The dashboard's own functions do the encoding, on a scratch study. A stale figure is blanked."""
    storage = optuna.storages.InMemoryStorage()
    study_id = storage.create_new_study([optuna.study.StudyDirection.MINIMIZE], "scratch")
    for key, value in stored.items():
        storage.set_study_system_attr(study_id, key, value)
    study = optuna.load_study(study_name="scratch", storage=storage, sampler=optuna.samplers.RandomSampler())
    if (merged := merged_note(note, get_note(study))) != get_note(study):
        save_note(study, merged)
    stale = {name: _blank() for name in set(_FIGURE_NAME.findall(" ".join(stored))) - set(figures)}
    for name, figure in {**figures, **stale}.items():
        save_plotly_graph_object(study, figure, graph_object_id=_FIGURE_PREFIX + name)
    return storage.get_study_system_attrs(study_id)


def _blank() -> go.Figure:
    hidden = {"visible": False}
    return go.Figure(layout={"title": _WITHDRAWN, "template": "none", "xaxis": hidden, "yaxis": hidden})
