import json

import optuna
import pytest
from optuna_dashboard import get_note, save_note
from optuna_dashboard._custom_plot_data import get_plotly_graph_objects

from dashboards import CHARTS
from dashboards.charts import CARD_HEIGHT
from tests.dashboards import sample
from tests.tuner.reporting.stored import store_sample
from tuner import open_study
from tuner.findings import STAGES
from tuner.reporting import annotations
from tuner.store.attributes import Edit, edit_attributes
from tuner.store.store import open_store


@pytest.fixture
def url(tmp_path):
    return store_sample(tmp_path)


def annotate_studies(url):
    annotations.annotate_studies(url, open_study(url).tables)


def load(url, stage):
    return optuna.load_study(study_name=f"jssp-{stage}", storage=url)


def figures(study):
    stored = get_plotly_graph_objects(study._storage.get_study_system_attrs(study._study_id))
    return {name.removeprefix("fds-figure-"): json.loads(text) for name, text in stored.items()}


def test_every_stage_is_explained_and_every_figure_fits_a_card(url):
    annotate_studies(url)
    shown = {}
    for step, stage in enumerate(STAGES, 1):
        study = load(url, stage)
        assert f"Step {step} of {len(STAGES)}" in get_note(study)
        assert study.user_attrs["verdict"] == "The new settings are 1.25× as fast"
        assert study.metric_names == ["cost"]
        shown |= figures(study)
    assert {name: figure["layout"]["height"] for name, figure in shown.items()} == dict.fromkeys(CHARTS, CARD_HEIGHT)


def test_a_stage_that_begins_gets_its_note(url):
    annotations.annotate_stage(url, "jssp", "exploration")
    assert "Step 2" in get_note(load(url, "exploration"))
    assert get_note(load(url, "selection")) == ""


def test_a_continued_study_blanks_stale_figures_and_keeps_what_the_user_wrote(url, tmp_path):
    study = load(url, "ablation")
    save_note(study, "before")
    study.set_user_attr("owner", "me")
    annotate_studies(url)
    save_note(study, get_note(study) + " and after")
    with open_store(url, tmp_path) as store:
        store.put("jssp", winner=None, ablation=None)
    annotate_studies(url)
    [blank] = figures(study).values()
    assert (blank["data"], blank["layout"]["title"]["text"]) == ([], "This figure no longer applies.")
    assert "1.25" not in get_note(study)
    assert get_note(study).endswith("\n\nbefore and after")
    assert study.user_attrs["owner"] == "me"


def test_an_edit_that_breaks_off_changes_nothing(url):
    def interrupt(stored):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        edit_attributes(url, {"jssp-tuning": Edit(user=lambda stored: {"half": 1}, system=interrupt)})
    assert load(url, "tuning").user_attrs == {}


def test_a_baseline_named_after_a_file_is_not_markdown(tmp_path):
    found = sample.findings()
    found["setup"]["baseline"] = "![x](y) <b>"
    url = store_sample(tmp_path, found)
    annotate_studies(url)
    assert r"\!\[x\](y) \<b\>" in get_note(load(url, "final"))
