import random
import shutil
import subprocess
from importlib.resources import files

import pandas as pd
import pytest

from instances import InputError
from solver import PARAMETERS as OURS
from tests.tuner.outside.scenarios import PARAMETERS, calls, write_scenario
from tuner.configuration import Configuration
from tuner.objectives import OBJECTIVES
from tuner.runs import Job
from tuner.space import build_space
from tuner.targets.irace.parameters import read_configurations, read_parameters
from tuner.targets.irace.scenario import Scenario
from tuner.targets.irace.target import IraceTarget
from tuner.targets.outside.domain import Domain
from tuner.targets.sources import gather


def target_of(path):
    scenario = Scenario(str(path))
    return IraceTarget(scenario.description(), OBJECTIVES[scenario.keys["objective"]])


def arguments(path, cap=10**10, limit=10**10, **values):
    target, item = target_of(path), Scenario(str(path)).instances(None).entries[0]
    params = Configuration.of(target.named("centre") | values, target.parameters).active
    target.run({"": item}, Job("", None, params, 7, cap, limit))
    return calls(path.parent)[-1]


def test_switches_are_joined_in_file_order_and_inactive_ones_left_out(tmp_path):
    path = write_scenario(tmp_path / "my 'odd' $folder", "echo 1")
    _, *sent = arguments(path, method="beam", width=8, keep=3, rate=2.0)
    switches = ["--method", "beam", "--width", "8", "--keep=3", "--noise", "off", "--rate", "2"]
    assert sent == ["1", "7", str(path.parent / "instances" / "case 0's.txt"), *switches]


def test_a_value_is_never_given_to_a_shell(tmp_path):
    path = write_scenario(tmp_path, "echo 1", parameters='x "--x=" c ("$(touch ran);*", b)')
    assert arguments(path)[4:] == ["--x=$(touch", "ran);*"]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(("digits", "bound"), [(0, "2"), (2, "1.24")])
def test_with_capping_the_bound_is_rounded_up(tmp_path, digits, bound):
    path = write_scenario(tmp_path, "echo 1 1", f"maxTime = 100; boundMax <- 10; boundDigits = {digits}")
    assert arguments(path, cap=1_231_000_000)[4] == bound
    assert arguments(path)[4] == "10"


@pytest.mark.parametrize(
    "options",
    [
        'targetCmdline = "{targetRunner} --seed={seed} {instance} {targetRunnerArgs}"',
        'targetCmdline = "--seed={seed} {instance} {bound} {targetRunnerArgs}"',
    ],
)
def test_a_launcher_and_a_command_line_of_its_own(tmp_path, options):
    (tmp_path / "list.txt").write_text("# training\n\ncase 3's.txt  --time 5 # a remark\n")
    more = f'trainInstancesFile = "list.txt"\ntargetRunnerLauncher = "sh"\n{options}'
    path = write_scenario(tmp_path, "echo 1", more, 'x "-x" i (1, 3)')
    assert arguments(path) == ["--seed=7", str(tmp_path / "instances" / "case 3's.txt"), "--time", "5", "-x2"]


def test_the_files_of_release_3_5(tmp_path):
    (tmp_path / "forbidden.txt").write_text("x > 0.6 && y == 1\n")
    options = '.dir <- "."\nforbiddenFile = file.path(.dir,\n "forbidden.txt")\ndigits = 1\nmaxExperiments = 2 * 50'
    path = write_scenario(tmp_path, "echo 1", options, 'x "" r (0, 1)\ny "" c (1, 2)')
    target = target_of(path)
    assert Scenario(str(path)).keys["max_runs"] == 100
    assert target.parameters["x"].check(0.26) == 0.3
    assert [bool(target.legal({"x": 0.7, "y": y})) for y in "12"] == [False, True]


def test_initial_configurations_are_the_baseline_and_the_presets(tmp_path):
    (tmp_path / "start.txt").write_text(
        'rate method width keep heat noise\n1 "beam" 8 2 NA low\n2.5 greedy NA NA NA off\n'
    )
    target = target_of(write_scenario(tmp_path, "echo 1", 'configurationsFile = "start.txt"'))
    assert (target.default, target.presets) == ("initial 1", ["initial 1", "initial 2"])
    assert target.configuration("initial 2").active == {"method": "greedy", "noise": "off", "rate": 2.5}


def test_every_configuration_of_the_space_is_legal(tmp_path):
    space, chance = build_space(target_of(write_scenario(tmp_path, "echo 1")), "centre", {}, {}), random.Random(0)
    assert space.contexts["heat"] == {"method": "anneal", "noise": "low"}
    for _ in range(500):
        own = space.configure({name: chance.choice(shape.grid(9)) for name, shape in space.tuned.items()}).active
        assert ("width" in own) == ("keep" in own) == (own["method"] == "beam")
        if "width" in own:
            assert own["keep"] <= own["width"] and own["rate"] <= 8 and (own["noise"] != "high" or own["width"] >= 4)


@pytest.mark.parametrize(
    ("options", "parameters", "cause"),
    [
        ("maxExperimets = 5", PARAMETERS, "line 2: unknown option maxExperimets; did you mean maxExperiments"),
        ('targetEvaluator = "./evaluate"', PARAMETERS, "targetEvaluator is not supported"),
        ("targetRunner <- function(e, s) {\n1\n}", PARAMETERS, "targetRunner is an R function"),
        ('system("touch ran")', PARAMETERS, "R code is never run"),
        ('execDir = "nowhere"', PARAMETERS, "execDir is .*nowhere, and there is no such folder"),
        ("capping = TRUE", PARAMETERS, "capping needs boundMax"),
        ('targetCmdline = "{seed} {instance} {targetRunnerArgs} > out"', PARAMETERS, "holds >, but no shell"),
        ('targetCmdline = "{seed} {targetRunnerArgs}"', PARAMETERS, "must hold {instance}"),
        ("", 'x "" q (1, 2)', "line 1: the type of x must be"),
        ("", "x --x i (1, 2)", "line 1: expected `name"),
        ("", 'x "" r,log (0, 2)', "above 0 on a logarithmic scale"),
        ("", 'x "" r (0.00001, 2)', "need more than digits = 4"),
        ("", 'x "" i (1, 2) | mod == 1\nmode "" c (1, 2)', "names mod, which is no parameter; did you mean mode"),
        ("", 'x "" i (1, 2) | y == 1\ny "" i (1, 2) | x == 1', "form a circle"),
        ("", 'x "" c (a, b)\n[forbidden]\nx %in% c("a", "b")', "are forbidden"),
    ],
)
def test_what_is_wrong_or_unsupported_is_named(tmp_path, monkeypatch, options, parameters, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=cause):
        target_of(write_scenario(tmp_path, "echo 1", options, parameters))
    assert not (tmp_path / "ran").exists()


def test_unused_options_and_the_split_are_named(tmp_path):
    found = Scenario(str(write_scenario(tmp_path, "echo 1", 'testType = "t-test"'))).instances(None)
    assert [item.split for item in found.entries].count("eval") == 5
    assert "are not used: testType" in found.notes[0]
    assert "5 of the 12 are held out" in found.notes[1]


def test_a_test_instance_that_is_trained_on_is_no_test(tmp_path):
    found = Scenario(str(write_scenario(tmp_path, "echo 1", 'testInstancesDir = "instances"', instances=4))).instances(
        None
    )
    assert {item.split for item in found.entries} == {"dev"}
    assert "4 of the test instances are training instances too" in found.notes[0]


def test_a_folder_that_is_the_only_instance_gets_a_hint(tmp_path):
    [hint] = Scenario(str(write_scenario(tmp_path, "echo 1", 'instances = "./instances"'))).instances(None).notes
    assert "the folder ./instances as one instance" in hint and "trainInstancesDir" in hint


def test_dependent_whole_bounds_lose_their_fraction(tmp_path):
    parameters = 'a "" i (1, 9)\nb "" i ("a/2", "a")\nc "" i,log ("a/2", "a")'
    target = target_of(write_scenario(tmp_path, "echo 1", parameters=parameters))
    assert [target.legal({"a": 5, "b": b, "c": 3})["b"] for b in (1, 2, 6)] == [2, 2, 5]
    assert target.legal({"a": 1, "b": 0, "c": 4}) == {"a": 1, "b": 0, "c": 1}


def test_a_tiny_value_keeps_the_digits_that_were_asked_for(tmp_path):
    path = write_scenario(tmp_path, "echo 1", "digits = 15", 'x "" r,log (1e-14, 100)')
    values = [5e-12, 1.23e-13, 57.3, 1e-14, 100]
    assert list(map(target_of(path).parameters["x"].check, values)) == values
    assert arguments(path, x=5e-12)[4] == "0.000000000005"


def test_a_runner_is_looked_for_on_the_path_and_its_script_is_part_of_it(tmp_path):
    options = 'targetRunner = "sh"\ntargetCmdline = "target-runner {seed} {instance} {targetRunnerArgs}"'
    path = write_scenario(tmp_path, "echo 1", options, 'x "" i (1, 3)')
    assert arguments(path)[::2] == ["7", "2"]
    assert target_of(path).version != target_of(write_scenario(tmp_path, "echo 2", options, 'x "" i (1, 3)')).version
    with pytest.raises(InputError, match="no such file"):
        target_of(write_scenario(tmp_path, "echo 1", 'targetRunner = "./sh"'))


def test_a_file_of_settings_is_completed_from_the_baseline(tmp_path):
    (tmp_path / "start.txt").write_text("x y\nb 3\n")
    (tmp_path / "mine.json").write_text('{"params": {"y": 1}}')
    path = write_scenario(tmp_path, "echo 1", 'configurationsFile = "start.txt"', 'x "" c (a, b, c)\ny "" i (1, 3)')
    target, mine = target_of(path), str(tmp_path / "mine.json")
    assert target.named(mine) == {"x": "b", "y": 1}
    assert target.rival(mine, build_space(target, "initial", {}, {"x": "c"}).baseline).active == {"x": "c", "y": 1}


def test_a_plain_list_names_scheduling_instances(tmp_path):
    (tmp_path / "my shop.txt").write_text("1 2\n0 3 1 4\n")
    (tmp_path / "list.txt").write_text("# training\nta01\nmy shop.txt 1200\n")
    entries, notes = gather(str(tmp_path / "list.txt"), None)["jssp"]
    assert [entry.instance.name for entry in entries] == ["ta01", "my shop"]
    assert "the words after the path are not used" in notes[0]
    (tmp_path / "list.txt").write_text("ta01\nta02\nlost.txt\n")
    with pytest.raises(InputError, match="line 3: no such file"):
        gather(str(tmp_path / "list.txt"), None)


def test_the_optalcp_example_sends_flags_that_we_export_too():
    folder = files("studies") / "optalcp"
    specs, forbidden = read_parameters(folder / "parameters.txt", None, 4)
    assert {spec["switch"] for spec in specs} <= {f"--{own.optalcp} " for own in OURS.values()}
    assert read_configurations(folder / "defaults.txt", Domain(specs, forbidden))["initial"]["fdsEpsilon"] == 0.1
    assert Scenario(str(folder)).keys["objective"] == "time"


def has_irace():
    probe = ["Rscript", "-e", "stopifnot(packageVersion('irace') >= '4')"]
    return shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode


@pytest.mark.parametrize(
    "options", ["maxExperiments = 300", "maxExperiments = 300; boundMax = 9", "maxTime = 900; boundMax = 9"]
)
def test_the_runner_gets_the_same_arguments_as_from_irace(tmp_path, options):
    if not has_irace():
        pytest.skip("needs irace 4")
    parameters = PARAMETERS.replace("digits = 2", "digits = 5")
    parameters = 'tiny "-t" r,log (0.00001, 0.01)\nwords " " c ("very low", "")\n' + parameters
    path = write_scenario(
        tmp_path, "echo 3 3", f'{options}\ntrainInstancesFile = "list"\nseed = 1; softRestart = 0', parameters
    )
    (tmp_path / "list").write_text("a.txt --time 1\n")
    script = "library(irace); irace(readScenario('scenario.txt'))"
    subprocess.run(
        ["Rscript", "-e", script + "; load('irace.Rdata'); write.csv(iraceResults$allConfigurations, 'all')"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    theirs, table = calls(tmp_path), pd.read_csv(tmp_path / "all", dtype=str, keep_default_na=False).set_index(".ID.")
    target = target_of(path)
    for identifier, call in {call[0]: call for call in theirs}.items():
        row = table.loc[identifier]
        values = {name: own.check(row[name]) for name, own in target.parameters.items() if row[name] != "NA"}
        assert target.legal(target.named("centre") | values) == target.named("centre") | values
        cap = round(float(call[6]) * 1e9) if "maxTime" in options else 9 * 10**9
        ours = arguments(path, cap, 9 * 10**9, **values)
        assert ours[1:2] + ours[3:] == call[1:2] + call[3:]
    assert len(theirs) > 50
