import pytest

from instances import InputError, Instance, load_all
from instances.errors import UnsupportedProblemError
from tests.instances import samples
from tests.instances.samples import JOB_SHOP, JOBS, RCPSP, SAMPLES, named_block, psplib, standard, taillard_block

RAGGED = [[(0, 3), (1, 2), (0, 2)], [(2, 7)], [(1, 4), (2, 0)]]


@pytest.mark.parametrize("layout", SAMPLES)
def test_every_layout_gives_the_instance_that_was_written(read, layout):
    text, expected = SAMPLES[layout]
    assert (read(text).fingerprint, read(text).name) == (expected.fingerprint, "sample")


def test_a_titled_job_shop_of_single_tasks_is_not_taken_for_a_table(read):
    jobs = [[(0, 5)], [(1, 7)], [(2, 1)]]
    assert read("jobs,machines\n" + standard(jobs)).durations.tolist() == [5, 7, 1]


@pytest.mark.parametrize(
    "text",
    [
        standard(first=1),
        standard().replace("3", "３"),
        samples.task_table().replace("3", "３"),
        "best = 55;;;\n" + standard().replace(" ", ";"),
        samples.dzn_pairs().replace("\n", " "),
        "1\n55\nShop 12, 3x4 (2nd try)\n" + standard() + "+++++ EOF +++++\n3 x 4 instance\n",
        standard().replace("\n", "  # 1 2\n"),
        standard().replace("3 4\n", "3 4 111 222 90 80\n", 1),
        standard().replace(" 1 6 ", "\n1 6 "),
        standard(end=(-1, -1)).replace("-1\n1", "-1 1"),
        standard().replace(" 23 ", " 23.0 ").replace(" 15 ", " 1.5e+01 "),
        samples.rows([[3, 4], *samples.matrices(JOBS)[1], *samples.matrices(JOBS)[0]]),
        "```json\n" + samples.jsplib() + "```\n",
    ],
)
def test_looser_forms_of_a_job_shop(read, text):
    assert read(text).fingerprint == JOB_SHOP.fingerprint


@pytest.mark.parametrize(
    "text",
    [
        samples.patterson().replace(" 2 4 5\n", " 2 4\n5\n"),
        samples.patterson().replace("\n", " "),
        samples.patterson().replace(" ", "\n"),
        samples.patterson().replace(" ", "\n", 1),
        samples.dzn_project().replace("{ 2, 3 }", "2..3").replace("{ 4, 5 }", "{4..5} /* 1; 2 */"),
        psplib().replace("2 1 3 2 0\n3 1 14 1 13\n", "3 1 14 1 13\n2 1 3 2 0\n"),
    ],
)
def test_looser_forms_of_a_project(read, text):
    assert read(text).fingerprint == RCPSP.fingerprint


@pytest.mark.parametrize("text", [standard(RAGGED), standard(RAGGED, end=(-1, -1)), samples.jsplib(RAGGED)])
def test_ragged_and_reentrant_jobs(read, text):
    assert read(text).fingerprint == Instance.jobshop(RAGGED).fingerprint


def test_a_last_task_of_zero_on_machine_zero_is_a_task(read):
    assert read("2 2\n0 1 1 2\n1 3 0 0\n").durations.tolist() == [1, 2, 3, 0]


def test_machines_are_not_shifted_merely_because_zero_is_unused(read):
    assert read("2 3\n1 5 2 6\n2 7 1 8\n").usage[:, 1].tolist() == [1, 2, 2, 1]


def test_a_demand_above_capacity_is_read_for_the_solver_to_judge(read):
    assert read("1 1\n1\n1 2 0\n").usage.tolist() == [[0, 0, 2]]


def test_a_collection_never_gives_its_first_instance_silently(read):
    text = "Each\ninstance consists\nof 2 parts.\n" + named_block("one") + named_block("Two", RAGGED)
    with pytest.raises(InputError, match=r"holds 2 instances.*--instance.*: one, Two$"):
        read(text)
    assert [read(text, choice).name for choice in ("one", "two", 2, "1")] == ["one", "Two", "Two", "one"]
    for absent in ("three", 0, 3, -1):
        with pytest.raises(InputError, match=r"has no instance .* from 1 to 2, or one of one, Two"):
            read(text, absent)
    with pytest.raises(InputError, match="2 instances named 'one': choose by position"):
        read(named_block("one") * 2, "one")


def test_taillards_blocks_have_positions(tmp_path):
    (tmp_path / "set.txt").write_text(taillard_block() + taillard_block(JOBS[:2]))
    assert [(one.name, one.tasks) for one in load_all(tmp_path / "set.txt")] == [("set-1", 12), ("set-2", 8)]


FLOW = [[(0, 5), (1, 6), (2, 7)], [(0, 8), (1, 9), (2, 4)]]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (psplib().replace("0   D", "1   D"), "doubly constrained"),
        (psplib().replace("projects :  1", "projects :  2"), "multi-project"),
        ("1 1 0 0\n0 1 1 1 [0]\n1 2 1 2 [3 4]\n2 1 0\n", "multi-mode RCPSP/max"),
        ("2 3\n1 2 1 3 2 3\n1 2 1 2 3 3\n", "flexible job shop"),  # also valid as ragged pairs
        (samples.jsplib().replace('"operation": 3', '"operation": 2'), "flexible job shop"),
        ('{"operations": [{"operation": 0, "option": 0, "machine": 0, "duration": 3}]}', "flexible job shop"),
        (samples.jsplib().replace('"duration"', '"setup": 4, "duration"'), "'setup' looks like a constraint"),
        ("2 4\n34 2 54 61\n15 89 70 9\n", "open shop or flow shop"),
        ("2 4\n1 2 4 3\n3 1 2 2\n", "open shop or flow shop"),  # also valid as ragged pairs
        ("3 2\n54 83 15\n79 3 11\n", "open shop or flow shop"),
        ("3 2 111 90 80\n54 83 15\n79 3 11\n", "open shop or flow shop"),
        (
            "number of jobs, number of machines, initial seed, bounds :\n2 1 5 9 9\nprocessing times :\n4 5\n",
            "flow shop",
        ),
        ("A set of 2 FSP instances\n" + named_block("a", FLOW) + named_block("b", FLOW), "flow shop"),
        ("n_jobs = 1;\nn_machines = 2;\njob_task_duration = [| 3, 4 |];\n", "open shop"),
        (samples.dzn_project() + "dcons = [| 1, -2, 3 |];", "RCPSP/max"),
        (samples.dzn_project() + "deadline = [1, 2];", "further data .`deadline`"),
        ("2 1 1\n4 9\n0 0 1 1 1 2\n0 0 2 2 0\n", "consumption and production"),
    ],
)
def test_other_problems_are_refused_by_name(read, text, kind):
    with pytest.raises(UnsupportedProblemError, match=rf"sample, line \d+: .*{kind}"):
        read(text)


def test_ending_the_jobs_settles_an_ambiguous_file(read):
    with pytest.raises(InputError, match=r"--format openshop .* --format jobshop"):
        read("2 4\n1 2 4 3\n3 1 2 2\n")
    assert read("2 4\n1 2 4 3 -1 -1\n3 1 2 2 -1 -1\n").durations.tolist() == [2, 3, 1, 2]


def test_release_dates_are_read_from_psplib_and_from_json(read):
    assert set(read(psplib().replace("1 4 0 2", "1 4 7 2")).releases.tolist()) == {7}
    assert set(read(samples.jsplib().replace('"duration"', '"release": 4, "duration"')).releases.tolist()) == {4}
