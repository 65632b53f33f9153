import os
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

import optuna
import pytest
from optuna.storages import RDBStorage
from optuna_dashboard import get_note, save_note

from tests.dashboards.sample import trial_records
from tuner.store import read_snapshot, storage_url
from tuner.store import store as store_module
from tuner.store.attributes import Edit, edit_attributes
from tuner.store.store import open_store
from tuner.store.trials import TrialEntry

pytestmark = pytest.mark.slow

STUDY = "jssp-tuning"
RECORDS = trial_records(4)


def put(folder, records, **details):
    with open_store(storage_url(folder), folder) as store:
        store.put("jssp", stages={})
        store.open_trials(STUDY, "cost")
        for record in records:
            store.put_trial(STUDY, TrialEntry(record, {}, **details))


def read(folder):
    return read_snapshot(folder).problems["jssp"].trials["tuning"]


def load(folder):
    return optuna.load_study(study_name=STUDY, storage=storage_url(folder))


def sql(folder, statement):
    with closing(sqlite3.connect(folder / "study.db")) as database, database:
        return database.execute(statement).fetchall()


@pytest.fixture
def tokyo(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(os.environ, "TZ", "JST-9")
        time.tzset()
        yield
    time.tzset()


def test_times_are_stored_in_utc_and_shown_in_local_time(tmp_path, tokyo):
    noon, before = datetime(2024, 5, 1, 12), datetime.now(UTC)
    put(tmp_path, RECORDS[:1], started=noon)
    [trial] = load(tmp_path).trials
    assert sql(tmp_path, "SELECT datetime_start FROM trials") == [("2024-05-01 03:00:00.000000",)]
    assert trial.datetime_start == noon
    assert before <= trial.datetime_complete.astimezone(UTC) <= datetime.now(UTC)


def test_trials_that_others_add_are_ignored(tmp_path):
    put(tmp_path, RECORDS[:2])
    study = load(tmp_path)
    study.add_trial(study.trials[1])
    study.ask().set_user_attr("configuration", "left running")
    study.add_trial(optuna.create_trial(value=0.1, user_attrs={"configuration": "mine"}))
    assert read(tmp_path) == RECORDS[:2]
    put(tmp_path, RECORDS[2:])
    assert read(tmp_path) == RECORDS
    put(tmp_path, RECORDS[1:2])
    assert read(tmp_path) == RECORDS[:2]
    assert len(load(tmp_path).trials) == 5


def test_replacing_a_trial_drops_the_later_ones_and_keeps_what_the_user_wrote(tmp_path):
    put(tmp_path, RECORDS, steps={2: 1.5})
    other = optuna.create_study(storage=storage_url(tmp_path))
    other.ask()  # so that the rebuilt trials get new ids
    study = load(tmp_path)
    save_note(study, "on the study")
    study.set_user_attr("owner", "me")
    for trial in study.trials:
        save_note(optuna.Trial(study, trial._trial_id), f"on {trial.number}")
    first, new = study.trials[0], replace(RECORDS[1], cost=0.25)
    put(tmp_path, [new])
    assert read(tmp_path) == [RECORDS[0], new]
    study = load(tmp_path)
    assert (get_note(study), study.user_attrs, study.metric_names) == ("on the study", {"owner": "me"}, ["cost"])
    assert [get_note(optuna.Trial(study, trial._trial_id)) for trial in study.trials] == ["on 0", ""]
    assert [trial.value for trial in study.trials] == [first.value, 0.25]
    assert (study.trials[0].datetime_start, study.trials[0].intermediate_values) == (first.datetime_start, {2: 1.5})


def test_a_replacement_shows_only_once_it_is_whole(tmp_path, monkeypatch):
    def interrupt(*arguments):
        assert read(tmp_path) == RECORDS  # what a kill would leave
        raise KeyboardInterrupt

    put(tmp_path, RECORDS)
    monkeypatch.setattr(store_module, "add_trial", interrupt)
    with pytest.raises(KeyboardInterrupt):
        put(tmp_path, RECORDS[1:2])
    assert read(tmp_path) == RECORDS


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM fds_documents WHERE scope LIKE 'trials:%'",
        "DELETE FROM fds_documents WHERE name = '3'",
        "UPDATE fds_documents SET body = json_set(body, '$.runs', 999) WHERE name = '3'",
    ],
)
def test_copies_that_are_missing_or_behind_are_passed_over_until_a_driver_mends_them(tmp_path, monkeypatch, damage):
    put(tmp_path, RECORDS)
    sql(tmp_path, damage)
    before = (tmp_path / "study.db").read_bytes()
    assert read(tmp_path) == RECORDS
    assert (tmp_path / "study.db").read_bytes() == before
    with open_store(storage_url(tmp_path), tmp_path) as store:
        assert store.holds_trial(STUDY, RECORDS[3])
    monkeypatch.setattr(RDBStorage, "get_all_trials", None)  # the slow way
    assert read(tmp_path) == RECORDS


def test_a_lookup_that_finds_nothing_undoes_no_earlier_write(tmp_path):
    url, edit = storage_url(tmp_path), Edit(lambda stored: stored | {"owner": "me"}, dict)
    with open_store(url, tmp_path) as store:
        store.open_trials("there", "cost")
    edit_attributes(url, {"there": edit, "absent": edit})
    assert optuna.load_study(study_name="there", storage=url).user_attrs == {"owner": "me"}
