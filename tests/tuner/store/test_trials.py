import optuna
import pytest

from tests.dashboards import sample
from tests.tuner.reporting.stored import store_sample
from tuner.store.attributes import Edit, edit_attributes
from tuner.store.snapshot import read_snapshot

pytestmark = pytest.mark.slow


def test_trials_that_others_add_are_ignored(tmp_path):
    study = optuna.load_study(study_name="jssp-tuning", storage=store_sample(tmp_path))
    study.ask().set_user_attr("configuration", "left running")
    study.add_trial(optuna.create_trial(value=0.1, user_attrs={"configuration": "mine"}))
    assert read_snapshot(tmp_path).problems["jssp"].trials["tuning"] == sample.trial_records(3)


def test_a_study_that_is_absent_undoes_no_other_edit(tmp_path):
    url, edit = store_sample(tmp_path), Edit(lambda stored: stored | {"owner": "me"}, dict)
    edit_attributes(url, {"jssp-tuning": edit, "absent": edit})
    assert optuna.load_study(study_name="jssp-tuning", storage=url).user_attrs == {"owner": "me"}
