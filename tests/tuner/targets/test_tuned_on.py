"""Instances that a shipped preset was tuned on are no fair test of it."""

import pytest

from benchmarks.defaults.families import JUDGED_ON, TUNED_ON
from benchmarks.families import FAMILIES
from benchmarks.members import member
from benchmarks.peers.cases import listed_cases
from instances import load
from instances.data import read_rows
from instances.identity import content_key
from instances.problems import CLASSIC_PROBLEMS, GENERAL_PROBLEMS
from instances.published import KEY_DIGITS, entries
from instances.suites import builtin_suite, paper_split
from tests.instances.samples import standard
from tests.tuner.harness import Bench
from tuner.experiments.lab import held_out
from tuner.settings.loading import load_settings
from tuner.targets import tuned_on
from tuner.targets.sources import gather
from tuner.targets.split import deal

pytestmark = pytest.mark.slow

FIVE = ["ta07", "ta11", "ta24", "ta41", "ta44"]
BUILTIN = ("stage=calibrate", "instances=builtin", "problem=jssp", "baseline=tuned", "cases.eval=16", "tiers.hard=1e8")
BUILTIN += ("max_time=1h",)


def builtin_cases(bench):
    return bench.run(*BUILTIN, space=())["cases"]


def evaluated(cases):
    return {row["instance"] for row in cases["rows"] if row["split"] == "eval"}


def test_the_table_lists_the_papers_dev_sets_and_the_peers_main_list():
    rows = read_rows("tuned_on.csv")
    by_hand = {listed.case.instance for listed in listed_cases() if listed.list == "main"} | {"ta41@12x11"}
    dev = {name for problem in CLASSIC_PROBLEMS for name in paper_split(problem).dev}
    assert {row["name"] for row in rows if "extended" in row["presets"]} == by_hand
    assert {row["name"] for row in rows if "tuned" in row["presets"]} == by_hand | dev
    assert {row["name"] for row in rows if "long" in row["presets"]} >= by_hand | dev
    assert all("varied" in row["presets"] for row in rows)
    assert all(row["key"] == entries()[row["name"]].key for row in rows if row["name"] in entries())


def test_the_default_was_tuned_on_members_of_its_families_and_on_none_that_judge_it():
    keys = {row["name"]: row["key"] for row in read_rows("tuned_on.csv")}
    for problem in GENERAL_PROBLEMS:
        families = " ".join(TUNED_ON[problem]).split()
        listed = [name for name in keys if name.rpartition("_")[0] in families]
        assert len(listed) > 10
        assert all(keys[name] == content_key(member(name))[:KEY_DIGITS] for name in listed)
    judging = {name for own in (*JUDGED_ON.values(), *FAMILIES.values()) for name in " ".join(own).split()}
    assert judging.isdisjoint(name.rpartition("_")[0] for name in keys)


@pytest.mark.parametrize("suite", ["builtin", "paper"])
def test_no_shipped_eval_set_holds_one(suite, request, monkeypatch):
    if suite == "paper":
        monkeypatch.setenv("FDS_TUNER_DATA", str(request.getfixturevalue("shared") / "benchmarks"))
    found = held_out(load_settings({"stage": "calibrate", "instances": suite}))
    assert [len(own) for own in found.values()] == {"builtin": [11, 30], "paper": [78, 93]}[suite]
    assert not any(tuned_on.presets_tuned_on(entry.instance) for own in found.values() for entry in own)


def test_a_new_study_leaves_them_out_and_resumes_so(tmp_path):
    bench = Bench(tmp_path)
    cases = builtin_cases(bench)
    assert (len(evaluated(cases)), evaluated(cases) & set(FIVE)) == (11, set())
    assert f"left out 5 eval instances that a preset was tuned on: {', '.join(FIVE)}" in bench.said
    assert builtin_cases(bench) == cases


def test_a_stored_study_keeps_them_and_is_told_once(tmp_path, monkeypatch):
    bench = Bench(tmp_path)
    with monkeypatch.context() as unaware:
        unaware.setattr(tuned_on, "_presets_by_key", dict)
        before = builtin_cases(bench)
    listed = (bench.out / "jssp/cases.csv").read_text()
    builtin_cases(bench)
    after = builtin_cases(bench)
    assert (after["rows"], (bench.out / "jssp/cases.csv").read_text()) == (before["rows"], listed)
    [note] = after["notes"][len(before["notes"]) :]
    assert note.startswith("the preset tuned was tuned on 5 ")
    assert note.endswith(", ".join(FIVE))
    assert note in bench.said


@pytest.mark.parametrize("key", ["baseline=Tuned", "compare=tuned", "evaluation.presets=all"])
def test_a_copy_held_out_by_the_user_is_named_once_that_preset_takes_part(tmp_path, key):
    bench, ta07 = Bench(tmp_path, instances=1), load("ta07")
    pairs = list(zip(ta07.usage[:, 1], ta07.durations, strict=True))
    (bench.instances / "mine.txt").write_text(standard([pairs[start : start + 15] for start in range(210, -1, -15)]))
    (bench.instances / "list.csv").write_text("instance,split,tier,bound,work,branches\nshop000.txt,dev\n")
    with (bench.instances / "list.csv").open("a") as file:
        file.writelines(f"mine.txt,eval,{tier},1200,{tier},99\n" for tier in (3_000_000, 10_000_000))
    usual = "stage=calibrate", f"instances={bench.instances / 'list.csv'}", "on_change=restart"
    assert bench.run(*usual, "evaluation.presets=extended", space=())["cases"]["notes"] == []
    notes = bench.run(*usual, key, space=())["cases"]["notes"]
    assert [note.split()[2] for note in notes] == (["long", "tuned", "varied"] if "all" in key else ["tuned"])
    assert all(note.endswith("favours it: mine") for note in notes)


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_dealing_holds_them_out_only_when_no_other_is_left(tmp_path, share):
    (tmp_path / "list.csv").write_text("\n".join(["instance", *builtin_suite("jssp")[:30]]))
    dealt = deal(gather(str(tmp_path / "list.csv"), None)["jssp"].entries, share)
    fresh = {entry.source for entry in dealt} - set(paper_split("jssp").dev)
    chosen = {entry.source for entry in dealt if entry.split == "eval"}
    assert len(chosen) == 30 * share
    assert chosen < fresh if share < 0.5 else chosen > fresh
