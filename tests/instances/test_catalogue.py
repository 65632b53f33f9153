import hashlib
from collections import Counter

import pytest

from instances import InputError, Instance, best_known, load
from instances.catalogue import is_available
from instances.identity import content_key
from instances.published import entries
from instances.suites import builtin_suite, family, paper_split, paper_suite
from tests.instances.samples import JOB_SHOP, JOBS, PROJECT, RCPSP, standard


def test_a_name_loads_in_any_letter_case_with_its_bounds():
    instance = load("TA01")
    assert (instance.name, instance.tasks, instance.total_duration) == ("ta01", 225, 11671)
    assert best_known(instance)._asdict() == {"lower": 1231, "upper": 1231}


def test_a_file_comes_before_a_name_and_gets_no_bounds_from_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ta01").write_text(standard())
    (tmp_path / "ta02").mkdir()
    assert (load("ta01").tasks, best_known(load("ta01")), load("ta02").tasks) == (12, None, 225)


def test_a_name_that_needs_a_download_says_how(tmp_path, monkeypatch):
    monkeypatch.setenv("FDS_TUNER_DATA", str(tmp_path))
    assert [is_available(name) for name in ("dmu07", "ta80", "gen30_c15_f25_s100_7")] == [False, True, True]
    with pytest.raises(InputError, match=r"not downloaded yet: run .*stage=fetch"):
        load("dmu07")


def test_a_job_shops_key_ignores_only_the_order_of_jobs_and_the_machines_numbers():
    relabelled = [[(3 - machine, duration) for machine, duration in job] for job in JOBS[::-1]]
    rerouted = [[(0, 11), (2, 23), *JOBS[0][2:]], *JOBS[1:]]
    split = [JOBS[0][:2], JOBS[0][2:], *JOBS[1:]]
    keys = [content_key(Instance.jobshop(jobs)) for jobs in (relabelled, rerouted, split)]
    assert [key == content_key(JOB_SHOP) for key in keys] == [True, False, False]


def test_a_projects_key_ignores_dummy_ends_but_not_a_milestone_between_tasks():
    inner = {"durations": [3, 14, 2, 5], "demands": PROJECT["demands"][1:-1], "successors": [[2, 3], [3], [], []]}
    assert content_key(Instance.rcpsp(**PROJECT | inner)) == content_key(RCPSP)
    chain = {"durations": [1, 0, 1], "demands": [[]] * 3, "capacities": []}
    linked, free = (Instance.rcpsp(**chain, successors=lists) for lists in ([[1], [2], []], [[1], [], []]))
    assert content_key(linked) != content_key(free)


def test_the_published_bounds_are_consistent():
    assert len({entry.key for entry in entries().values()}) == 2282
    for entry in entries().values():
        assert max(entry.simple_lower, entry.paper_new_lower or 0) <= entry.lower <= entry.upper
        assert entry.frozen_lower <= entry.lower <= entry.upper <= entry.frozen_upper


def test_open_instances_have_a_dated_source_and_a_gap_does_not_make_one_open():
    gaps = Counter((e.problem, e.is_open, e.source) for e in entries().values() if e.is_open or e.lower < e.upper)
    assert gaps == {
        ("jssp", True, "JSPLib, 2026-08-19"): 60,
        ("rcpsp", True, "Ghent (second-hand), 2026-11-09"): 354,
        ("rcpsp", False, "solver runs"): 68,
    }
    assert sum(entry.lower > entry.frozen_lower for entry in entries().values()) == 145


def test_the_frozen_bounds_are_the_first_releases():
    frozen = [(entry.name, entry.frozen_lower, entry.frozen_upper) for entry in entries().values()]
    assert hashlib.sha256(repr(frozen).encode()).hexdigest()[:16] == "4fc254ca97c5e144"


@pytest.mark.parametrize(("problem", "sizes"), [("jssp", (81, 80)), ("rcpsp", (100, 100))])
def test_the_papers_split_is_disjoint_and_balanced(problem, sizes):
    dev, held_out = paper_split(problem)
    assert (len(set(dev)), len(set(held_out))) == sizes
    assert sorted(dev + held_out) == sorted(set(paper_suite(problem)))
    assert all(entries()[name].upper > entries()[name].simple_lower for name in dev + held_out)
    balance = Counter((family(name), entries()[name].tasks) for name in dev)
    balance.subtract((family(name), entries()[name].tasks) for name in held_out)
    assert max(map(abs, balance.values())) <= 2


def test_an_unknown_problem_has_no_suite():
    with pytest.raises(InputError, match="jssp, rcpsp, not 'tsp'"):
        builtin_suite("tsp")
