import pytest

from instances import InputError
from solver import PARAMETERS
from tests.instances.saved_forms import RESAVES
from tuner.settings.loading import SHIPPED_STUDIES, load_settings, parse_arguments
from tuner.space import build_space
from tuner.targets.kinds import target_for

STUDY = """\
base: smoke
budget: 1h30m
tuning:
  trials: 7
fixed:
  rating_average_comparison: off
space.epsilon: [0, 0.3]
"""
YAML_RESAVES = {"fenced": lambda text: f"```yaml\n{text}```\n", "no-break": lambda text: text.replace(" ", "\xa0")}


def settings(*arguments):
    return load_settings(parse_arguments(["stage=tuning", *arguments]))


def from_file(folder, content, *arguments):
    (folder / "mine.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return settings(f"study={folder / 'mine.yaml'}", *arguments)


def space_of(own, problem):
    return build_space(target_for(problem), own.baseline or "tuned", own.space, own.fixed)


def space(*arguments, problem="jssp"):
    return space_of(settings("baseline=enhanced", *arguments), problem)


def test_the_command_line_wins_over_the_file_and_that_over_its_base(tmp_path):
    loaded = from_file(tmp_path, STUDY, "budget=90s")
    assert (loaded.budget, loaded.tuning.trials, loaded.tiers) == (90, 7, settings("study=smoke").tiers)
    assert loaded.fixed == {"rating_average_comparison": "off"}
    assert from_file(tmp_path, STUDY).budget == 5400


@pytest.mark.parametrize("way", sorted((RESAVES | YAML_RESAVES).keys() - {"title"}))
def test_a_study_file_reads_the_same_however_it_was_saved(tmp_path, way):
    clean, saved = from_file(tmp_path, STUDY), from_file(tmp_path, (RESAVES | YAML_RESAVES)[way](STUDY))
    assert saved.model_dump(exclude={"fixed"}) == clean.model_dump(exclude={"fixed"})
    assert space_of(saved, "jssp") == space_of(clean, "jssp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Week 12\nseed: 1\n", "A title needs # before it"),
        ("seed: 1\ntuning:\n  trails: 5\n", "line 3: unknown key 'tuning.trails'; did you mean tuning.trials"),
        ("seed: 1\nseed: 2\n", "line 2: seed is given twice"),
        ("seed: 1\nspace.epsilon: [0, 1\n", r"line \d: not valid YAML"),
        ("seed=1\n", "line 1: expected `key: value`"),
        ("study: smoke\n", "line 1: .*`base`"),
        ("# nothing yet\n", "holds no keys"),
    ],
)
def test_a_broken_study_file_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        from_file(tmp_path, text)


@pytest.mark.parametrize("line", ["seed 5", "Plant 7, week 12", "seed;5", "space.epsilon [0, 0.3]", "tuning"])
@pytest.mark.parametrize(
    "text",
    ["{}\nworkers: 1\n", "workers: 1\n{}\nproblem: jssp\n", "workers: 1\n\n{}", "out: results\n  {}\nworkers: 1\n"],
)
def test_a_line_without_a_colon_is_refused_wherever_it_is(tmp_path, line, text):
    with pytest.raises(InputError, match=r"mine.yaml, line \d: .*colon"):
        from_file(tmp_path, text.format(line))


def test_any_budget_of_the_users_replaces_that_of_the_study(tmp_path):
    for own in (settings("max_runs=300"), from_file(tmp_path, STUDY, "max_runs=300")):
        assert (own.budget, own.max_runs, own.max_time) == (None, 300, None)


@pytest.mark.parametrize("study", SHIPPED_STUDIES)
def test_every_shipped_study_loads(study):
    assert settings(f"study={study.upper()}").study == study


def test_the_space_holds_each_parameter_that_can_change_a_proof():
    tunable = {
        name
        for name, parameter in PARAMETERS.items()
        if parameter.in_proofs and "rcpsp" in parameter.problems and (parameter.tune or parameter.kind in (bool, str))
    }
    assert set(space(problem="rcpsp").tuned) == tunable


def test_an_inactive_parameter_is_no_part_of_the_key():
    own = space()
    assert own.configure({"strategy": "greedy", "epsilon": 0.4}) == own.configure({"strategy": "greedy"})
    assert own.configure({"epsilon": 0.4}) != own.baseline


def test_narrowing_moves_the_baseline_into_the_space_and_says_so():
    own = space("space.epsilon=[0.2,0.3]", "space.strategy=[b_greedy,t_greedy]", "fixed.strong_branching_depth=0")
    assert (own.baseline_label, own.usual("epsilon")) == ("enhanced (adjusted)", 0.2)
    assert own.tuned["epsilon"].grid(3) == [0.2, 0.25, 0.3]
    assert own.tuned["strategy"].grid(9) == ["b_greedy", "t_greedy"]
    assert {"strong_branching_depth", "strong_branching_size"}.isdisjoint(own.tuned)


def test_a_parameter_that_the_baseline_leaves_inactive_is_tried_with_its_parent():
    own = space_of(settings("baseline=original"), "jssp")
    assert own.moved(own.baseline, "epsilon", 0.3).active["epsilon"] == 0.3
    assert own.moved(own.configure({"strategy": "ucb1"}), "epsilon", 0.3).active["epsilon"] == 0.3
    assert own.moved(own.baseline, "rating_average_length", 9).active["fixed_alpha"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fixed.strategy=greedy", "space.epsilon=[0,1]"], "has no effect: it needs that strategy is a hybrid"),
        (["fixed.epsilon=0", "space.epsilon=[0,1]"], "not both"),
        ([f"fixed.{name}={parameter.default}" for name, parameter in PARAMETERS.items()], "nothing is left to tune"),
    ],
)
def test_a_space_that_makes_no_sense_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        space(*arguments)
