"""Our notes and figures, stored where optuna-dashboard shows them."""

import zlib

import optuna
from optuna_dashboard import get_note, save_note, save_plotly_graph_object

from dashboards import Tables, blank_figure, titled_figure
from tuner.reporting.frames import build_tables
from tuner.reporting.stage_notes import STAGE_GUIDES, merged_note, stage_note
from tuner.store import optuna_storage, read_snapshot, storage_url

_CHECKSUM = "fds:figure:"


def annotate_studies(path_or_url: str) -> None:
    """Bring every stage's note and figures up to date. Only what changed is written."""
    url = storage_url(path_or_url)
    tables = build_tables(read_snapshot(url))
    storage = optuna_storage(url)
    try:
        names = optuna.get_all_study_names(storage)
        for problem in tables.problems:
            own = tables.of(problem)
            for stage in STAGE_GUIDES:
                if (name := f"{problem}-{stage}") in names:
                    _annotate(optuna.load_study(study_name=name, storage=storage), storage, stage, own)
    finally:
        storage.remove_session()
        storage.engine.dispose()


def _annotate(study: optuna.Study, storage: optuna.storages.BaseStorage, stage: str, tables: Tables) -> None:
    old = get_note(study)
    if (new := merged_note(stage_note(stage, tables), old)) != old:
        save_note(study, new)
    study_id = storage.get_study_id_from_name(study.study_name)
    stored = storage.get_study_system_attrs(study_id)
    for name in STAGE_GUIDES[stage].figures:
        figure = titled_figure(name, tables)
        if figure is None and _CHECKSUM + name not in stored:
            continue
        # A figure cannot be removed, so one that a continued study has outdated is blanked.
        figure = figure or blank_figure(name)
        checksum = zlib.crc32(figure.to_json().encode())
        if stored.get(_CHECKSUM + name) != checksum:
            save_plotly_graph_object(study, figure, graph_object_id=f"fds-{name}")
            storage.set_study_system_attr(study_id, _CHECKSUM + name, checksum)
