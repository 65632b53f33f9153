import re

import pytest

from instances import InputError, Instance
from solver.checker import InvalidScheduleError
from solver.gantt import write_gantt
from tests.solver.charts import bars

SHOP = Instance.jobshop([[(0, 3), (1, 2)], [(1, 6), (0, 1)]], name="<script>$x</script>")
SHOP_STARTS = [0, 6, 0, 6]


@pytest.fixture
def draw(tmp_path):
    def draw(instance, starts):
        write_gantt(instance, starts, tmp_path / "gantt.html")
        return (tmp_path / "gantt.html").read_text(encoding="utf-8")

    return draw


def test_a_job_shop_has_a_row_per_machine_and_a_colour_per_job(draw):
    drawn = bars(draw(SHOP, SHOP_STARTS))
    first, second, third = (
        drawn[f"Task {text}"] for text in ("0 of job 0: 0 to 3", "1 of job 0: 6 to 8", "2 of job 1: 0 to 6")
    )
    assert len(drawn) == 4
    assert (second["x"], second["width"]) == ("75.00000%", "25.00000%")
    assert first["y"] != second["y"] == third["y"]
    assert first["fill"] == second["fill"] != third["fill"]


def test_a_project_packs_its_tasks_into_rows_and_shows_resource_use(draw):
    instance = Instance.rcpsp(durations=[2, 4, 2, 0], demands=[[3], [1], [1], [9]], capacities=[4], successors=[[]] * 4)
    page = draw(instance, [0, 0, 2, 1])
    rows = {title: bar["y"] for title, bar in bars(page).items()}
    assert rows["Task 0: 0 to 2"] == rows["Task 2: 2 to 4"] != rows["Task 1: 0 to 4"]
    corners = [(float(x), 1 - float(y)) for x, y in re.findall(r"H([\d.]+)V([\d.]+)", page)]
    assert corners == [(0, 1), (0.5, 0.5), (1, 0)]
    assert "75% used" in page
    assert "Not drawn: 1 of duration 0" in page


def test_the_page_is_self_contained_and_a_name_stays_text(draw):
    page = draw(SHOP, SHOP_STARTS)
    assert "&lt;script&gt;$x&lt;/script&gt;" in page
    assert not re.search("<script|http|src=", page)


def test_zoom_is_offered_only_when_a_label_does_not_fit(draw):
    assert 'type="radio"' not in draw(SHOP, SHOP_STARTS)
    assert "256×" in draw(Instance.jobshop([[(0, 1), (0, 10**11)]]), [0, 1])


def test_a_schedule_of_makespan_zero_is_drawn(draw):
    instance = Instance.rcpsp(durations=[0], demands=[[2]], capacities=[1], successors=[[]])
    assert "Makespan 0." in draw(instance, [0])


def test_a_false_schedule_and_a_missing_folder_are_refused(tmp_path):
    with pytest.raises(InvalidScheduleError):
        write_gantt(SHOP, [0, 0, 0, 0], tmp_path / "gantt.html")
    with pytest.raises(InputError, match=r"cannot write .*No such file"):
        write_gantt(SHOP, SHOP_STARTS, tmp_path / "missing" / "gantt.html")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("makespan", "last"), [(1607, "1,500"), (1690, "1,600")])
def test_no_time_label_is_cut_by_the_right_edge(draw, makespan, last):
    page = draw(Instance.jobshop([[(0, makespan)]]), [0])
    assert re.findall(r'<text x="3" y="12">([\d,]+)', page)[-1] == last
