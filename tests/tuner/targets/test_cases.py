"""From the user's files and manifests to cases."""

import shutil

import pytest

from benchmarks.simulation import SyntheticSolver, no_effect, optimum
from instances import InputError, load, published
from instances.problems import CLASSIC_PROBLEMS
from instances.suites import builtin_suite, paper_split
from instances.text import read_table
from tests.instances.saved_forms import RESAVES
from tests.tuner.harness import Bench
from tuner.errors import ContradictionError
from tuner.runs import Outcome
from tuner.targets.manifest import SPLITS
from tuner.targets.sources import gather, shipped_manifest
from tuner.targets.split import deal

pytestmark = pytest.mark.slow

MANIFEST = "instance,split,bound\nta01,dev,1200\nta02,eval,\nta03,,1100\n"


def calibrated(bench, *extra):
    return bench.run("stage=calibrate", *extra)["cases"]


def with_manifest(bench, text):
    (bench.instances / "list.csv").write_text(text)
    return f"instances={bench.instances / 'list.csv'}"


def test_each_tier_gets_a_proof_that_nearly_fills_it_for_little_work(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(no_effect), instances=10)
    tiers = {"easy": 2e7, "medium": 1e8, "hard": 7e8}
    rows = calibrated(bench, "max_time=1h", *(f"tiers.{tier}={work}" for tier, work in tiers.items()))["rows"]
    assert all(0.45 * tiers[row["tier"]] < row["work"] < tiers[row["tier"]] for row in rows)
    assert bench.pool.clock() * bench.pool.workers < 10 * 5 * 0.7
    sides = [{row["fingerprint"] for row in rows if row["split"] == split} for split in SPLITS]
    assert (len(sides[0]), len(sides[1]), len(sides[0] | sides[1])) == (5, 5, 10)


def test_a_large_folder_is_calibrated_only_as_far_as_needed(tmp_path):
    bench = Bench(tmp_path, instances=60)
    assert "left out 49 beyond what" in calibrated(bench)["notes"][0]
    assert len({job.instance for job in bench.jobs}) == 11


def test_duplicates_documents_and_unusable_instances_are_reported(tmp_path):
    def solver(shared, job):
        outcome, name = SyntheticSolver()(shared, job), shared[job.instance].name
        if name == "shop002":
            raise MemoryError("too large")
        return Outcome("infeasible", 100) if name == "shop001" and outcome.status != "feasible" else outcome

    bench = Bench(tmp_path, solver, instances=5)
    shutil.copy(bench.instances / "shop000.txt", bench.instances / "zcopy.txt")
    (bench.instances / "README.md").write_text("Our shops")
    cases = calibrated(bench)
    assert {row["instance"] for row in cases["rows"]} == {"shop000", "shop003", "shop004"}
    assert not cases["held_out"]
    for words in (
        "duplicate of shop000",
        "README.md",
        "no usable bound",
        "shop001",
        "too large",
        "nothing is held out",
    ):
        assert words in "\n".join(cases["notes"])
        assert words in bench.said


def test_one_instance_is_enough_to_tune_on(tmp_path):
    evaluation = Bench(tmp_path, instances=1).run("evaluation.seeds=10")["evaluation"]
    assert (evaluation["held_out"], evaluation["headline"]["unit"]) == (False, "run")
    assert (evaluation["headline"]["pairs"], evaluation["headline"]["verdict"]) == (10, "faster")


def test_no_usable_instance_is_an_error_that_says_why(tmp_path):
    def at_once(shared, job):
        return Outcome("infeasible" if (job.bound or 0) < shared[job.instance].horizon else "feasible", 100)

    with pytest.raises(InputError, match=r"no jssp instance to tune on: left out 2 with no usable bound"):
        Bench(tmp_path, at_once, instances=2).run()


def test_a_broken_instance_is_reported_before_anything_runs(tmp_path):
    bench = Bench(tmp_path)
    (bench.instances / "cut.txt").write_text("3 2\n0 5 1 5\n1 5 0")
    with pytest.raises(InputError, match=r"cut\.txt"):
        bench.run()
    assert not bench.out.exists()


def test_a_manifest_gives_its_own_bounds_and_split(tmp_path):
    bench = Bench(tmp_path)
    bound = optimum(load(bench.instances / "shop000.txt")) - 240
    manifest = with_manifest(bench, f"instance;split;bound\nshop000.txt;dev;{bound}\nshop001.txt;eval;\n")
    rows = {(row["instance"], row["tier"]): row for row in calibrated(bench, manifest)["rows"]}
    assert rows["shop000", "easy"]["bound"] < rows["shop000", "hard"]["bound"] == bound
    assert rows["shop001", "hard"]["split"] == "eval"


def test_a_feasible_bound_in_a_manifest_is_the_users_error(tmp_path):
    bench = Bench(tmp_path)
    with pytest.raises(InputError, match="bound 9999 of shop000 cannot be proved infeasible"):
        calibrated(bench, with_manifest(bench, "instance,bound\nshop000.txt,9999\n"))


def test_the_cases_that_a_study_writes_serve_another_with_no_run(tmp_path):
    first, second = Bench(tmp_path / "first"), Bench(tmp_path / "second")
    rows = calibrated(first)["rows"]
    assert calibrated(second, f"instances={first.out / 'jssp/cases.csv'}")["rows"] == rows
    assert second.jobs == []


@pytest.mark.parametrize("way", [*RESAVES, "semicolons"])
def test_a_manifest_reads_the_same_however_it_was_saved(tmp_path, way):
    content = MANIFEST.replace(",", ";") if way == "semicolons" else RESAVES[way](MANIFEST)
    (tmp_path / "list.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    entries = gather(str(tmp_path / "list.csv"), None)["jssp"].entries
    expected = [("ta01", "dev", 1200), ("ta02", "eval", None), ("ta03", None, 1100)]
    assert [(entry.instance.name, entry.split, entry.bound) for entry in entries] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,split\nta01,test\n", "line 2: expected dev or eval"),
        ("instance,split\nta01,dev\nta01,eval\n", "line 3: ta01 is in both dev and eval"),
        ("instance,bound\nta01,12x\n", "line 2: expected a whole number"),
        ("instance,bound\nta01,1231\n", "a schedule of makespan 1231 is known"),
        ("instance,tier,bound\nta01,1000,1231\n", r"line 2: .* makespan 1231 is known \(published\)"),
        ("instance,feasible\nta01,1230\n", "line 2: .* makespan 1230: its published lower bound is 1231"),
        ("instance,feasible\nta01,0\n", "line 2: ta01 has no schedule of makespan 0"),
        ("instance,feasible\ngen30_c15_f100_s10_1,9\n", "line 2: .* longest chain or busiest resource"),
        ("instance,tier,bound\ngen30_c15_f100_s10_1,1000,999\n", "line 2: .*one task after another"),
        ("instance,tier,bound,feasible\nta30,1000,1570,\nta30,,,1570\n", r"line 2: .* is known \(line 3\)"),
        ("instance,bound,feasible\nta30,,1570\nta30,1575,1580\n", r"line 3: .* is known \(line 2\)"),
        ("instance,bound,feasible\nta30,1570,\nTA30,,1565\n", r"line 2: .* is known \(line 3\)"),
        ("instance,tier,bound\nta01,1000,1200\nta01,1000,1201\n", "line 3: .* the bound 1200 at tier 1000"),
        ("instance,bounds\nta01,1200\n", "did you mean bound"),
        ("instance\nnone.txt\n", "line 2: .*none.txt: no such file"),
        ("name,bound\nta01,1200\n", "a manifest needs a column named instance"),
    ],
)
def test_a_broken_manifest_is_refused(tmp_path, text, message):
    (tmp_path / "list.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        gather(str(tmp_path / "list.csv"), None)


def test_a_manifest_may_improve_on_either_published_bound(tmp_path):
    (tmp_path / "list.csv").write_text("instance,bound,feasible\nta30,1561,1562\nta47,1888,\n")
    entries = gather(str(tmp_path / "list.csv"), None)["jssp"].entries
    assert [(entry.bound, entry.feasible) for entry in entries] == [(1561, 1562), (1888, 1889)]


def test_a_shorter_published_schedule_tightens_the_checks_and_leaves_a_stored_study_whole(tmp_path, monkeypatch):
    def solver(shared, job):
        return Outcome("infeasible", job.cap // 2, 100) if job.bound <= 1500 else Outcome("unknown", job.cap)

    bench = Bench(tmp_path, solver)
    manifest = with_manifest(bench, "instance\nta30\n")
    cases, runs, entry = calibrated(bench, manifest), len(bench.jobs), published.entries()["ta30"]
    monkeypatch.setitem(published._by_key(), entry.key, entry._replace(lower=1565, upper=1570))
    assert (calibrated(bench, manifest), len(bench.jobs)) == (cases, runs)
    [listed] = gather(str(bench.out / "jssp/cases.csv"), None)["jssp"].entries
    assert (listed.feasible, listed.case(max(listed.proofs)).known.feasible) == (1584, 1570)
    monkeypatch.setitem(published._by_key(), entry.key, entry._replace(lower=700, upper=700))
    with pytest.raises(ContradictionError, match="a schedule of makespan 700 is known"):
        calibrated(bench, manifest, f"out={tmp_path / 'other'}")


@pytest.mark.parametrize("problem", CLASSIC_PROBLEMS)
def test_the_builtin_manifests_are_disjoint_and_hold_infeasible_bounds(problem):
    entries, notes = gather("builtin", problem)[problem]
    assert notes == []
    assert {entry.source for entry in entries} <= set(builtin_suite(problem))
    assert all(sum(entry.split == split for entry in entries) >= 12 for split in SPLITS)
    for entry in entries:
        assert max(proof.bound for proof in entry.proofs.values()) < entry.feasible
        assert problem == "rcpsp" or entry.feasible == published.identify(entry.instance).frozen_upper


@pytest.mark.parametrize(("problem", "sizes"), [("jssp", (81, 80)), ("rcpsp", (100, 100))])
def test_the_papers_manifests_follow_the_stated_rule(problem, sizes):
    listed = [{row["instance"] for row in read_table(shipped_manifest("paper", problem, split))} for split in SPLITS]
    assert listed == [set(names) for names in paper_split(problem)]
    assert tuple(map(len, listed)) == sizes


def test_the_split_balances_sizes(tmp_path, monkeypatch):
    monkeypatch.setattr("tuner.targets.tuned_on._presets_by_key", dict)
    (tmp_path / "list.csv").write_text("\n".join(["instance", *builtin_suite("jssp")[:30]]))
    entries = deal(gather(str(tmp_path / "list.csv"), None)["jssp"].entries, 0.4)
    assert (
        sorted(entry.instance.tasks for entry in entries if entry.split == "eval") == [225] * 4 + [300] * 4 + [400] * 4
    )
