"""The attributes of Optuna's studies: optuna-dashboard lists the user ones, and keeps notes and figures in the rest."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from optuna.storages._rdb import models
from sqlalchemy import Connection, delete, insert, select

from tuner.store.location import new_engine

Attributes = dict[str, Any]

_TABLES = models.BaseModel.metadata.tables


class Edit(NamedTuple):
    """From the stored attributes to the new ones."""

    user: Callable[[Attributes], Attributes]
    system: Callable[[Attributes], Attributes]


def edit_attributes(url: str, edits: Mapping[str, Edit]) -> None:
    """Edit each named study that exists.

    It is one transaction, because a figure spans many attributes and the dashboard fails on half of one.
    """
    engine, studies = new_engine(url), _TABLES["studies"]
    try:
        with engine.begin() as connection:
            for name, study_id in connection.execute(select(studies.c.study_name, studies.c.study_id)).all():
                if name in edits:
                    _edit(connection, "study_user_attributes", study_id, edits[name].user)
                    _edit(connection, "study_system_attributes", study_id, edits[name].system)
    finally:
        engine.dispose()


def _edit(connection: Connection, name: str, study_id: int, edit: Callable[[Attributes], Attributes]) -> None:
    table = _TABLES[name]
    owned = table.c.study_id == study_id
    rows = connection.execute(select(table.c.key, table.c.value_json).where(owned))
    old = {key: json.loads(text) for key, text in rows}
    new = edit(dict(old))
    if outdated := [key for key in old if key not in new or new[key] != old[key]]:
        connection.execute(delete(table).where(owned, table.c.key.in_(outdated)))
    if fresh := [key for key in new if key not in old or key in outdated]:
        values = [{"study_id": study_id, "key": key, "value_json": json.dumps(new[key])} for key in fresh]
        connection.execute(insert(table), values)
