"""The attributes of Optuna's studies: optuna-dashboard lists the user ones, and keeps notes and figures in the rest."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from tuner.store.studies import open_studies, transaction

Attributes = dict[str, Any]


class Edit(NamedTuple):
    """From the stored attributes to the new ones. Optuna cannot delete one."""

    user: Callable[[Attributes], Attributes]
    system: Callable[[Attributes], Attributes]


def edit_attributes(url: str, edits: Mapping[str, Edit]) -> None:
    """Edit each named study that exists.

    It is one transaction, because a figure spans many attributes and the dashboard fails on half of one.
    """
    with open_studies(url) as storage, transaction(storage):
        for study in (study for study in storage.get_all_studies() if study.study_name in edits):
            edit, study_id = edits[study.study_name], storage.get_study_id_from_name(study.study_name)
            for key, value in _changes(storage.get_study_user_attrs(study_id), edit.user).items():
                storage.set_study_user_attr(study_id, key, value)
            for key, value in _changes(storage.get_study_system_attrs(study_id), edit.system).items():
                storage.set_study_system_attr(study_id, key, value)


def _changes(old: Attributes, edit: Callable[[Attributes], Attributes]) -> Attributes:
    return {key: value for key, value in edit(dict(old)).items() if key not in old or old[key] != value}
