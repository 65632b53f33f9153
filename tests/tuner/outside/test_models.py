"""The user's own CP-SAT and CP Optimizer models, as instances."""

import gzip
import json
import math
import shlex
from random import Random

import pytest

import tuner
from benchmarks.simulation import write_instances
from instances import InputError
from tuner import open_study
from tuner.driver.inputs import read_inputs
from tuner.errors import ContradictionError
from tuner.objectives import OBJECTIVES
from tuner.run import main
from tuner.runs import Answer, Case, Job, Request
from tuner.settings.loading import load_settings, parse_arguments
from tuner.targets.kinds import kind_of
from tuner.targets.models import exported, jobs
from tuner.targets.peers import __main__ as command
from tuner.targets.peers.tuned import peer_named

pytestmark = pytest.mark.slow
cp_model = pytest.importorskip("ortools.sat.python.cp_model")
cpo = pytest.importorskip("docplex.cp.model")

SECOND = 10**9


def sat_knapsack(seed, sense=-1, offset=0, items=8):
    random, model = Random(seed), cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in range(items)]
    model.add_linear_constraint(sum(random.randint(1, 9) * own for own in taken), 0, 2 * items)
    gain = sum(random.randint(1, 9) * own for own in taken) + offset
    {1: lambda: model.minimize(-gain), -1: lambda: model.maximize(gain), 0: lambda: None}[sense]()
    return model


def cpo_knapsack(seed, sense=-1, offset=0, items=8):
    random, model = Random(seed), cpo.CpoModel()
    taken = [model.binary_var(f"x{item}") for item in range(items)]
    weight = sum(random.randint(1, 9) * own for own in taken)
    model.add(weight <= 2 * items)
    gain = sum(random.randint(1, 9) * own for own in taken) + offset
    if sense:
        model.add(model.minimize(-gain) if sense == 1 else model.maximize(gain))
    return model


KNAPSACKS = {"cpsat": sat_knapsack, "cpo": cpo_knapsack}


def shop(jobs=4):
    model, random = cp_model.CpModel(), Random(jobs)
    starts = [model.new_int_var(random.randrange(20 * jobs), 200 * jobs, "") for _ in range(jobs)]
    model.add_no_overlap([model.new_fixed_size_interval_var(own, random.randint(1, 99), "") for own in starts])
    model.minimize(sum(random.randint(1, 9) * own for own in starts))
    return model


def saved(folder, models, solver="cpsat"):
    folder.mkdir(exist_ok=True)
    for number, model in enumerate(models):
        peer_named(solver).save_model(model, folder / f"m{number}{peer_named(solver).suffix}")
    return folder


def opened(source, *keys):
    settings = load_settings(parse_arguments(["stage=tuning", f"instances={source}", *keys]))
    return read_inputs(kind_of(settings).completed(settings))["model"]


def run(inputs, changes=None, cap=30 * SECOND, limit=30 * SECOND, **options):
    params = inputs.space.configure(changes or {}).active
    return inputs.target.run({"": inputs.offered.entries[0]}, Job("", None, params, 1, cap, limit, options))


@pytest.fixture(autouse=True)
def eight_cores(monkeypatch):
    for module in ("tuner.execution.pool.cores", "tuner.targets.models.target"):
        monkeypatch.setattr(f"{module}.usable_cores", lambda: 8)


@pytest.fixture
def planted(monkeypatch, inline):
    """Stands in for the solver: without probing it is three times as fast, or finds values that are better by 10."""
    requests = []

    def ask(helper, request):
        requests.append(request)
        is_changed = "cp_model_probing_level: 0" in request["parameters"]
        is_good = is_changed and request["threads"] < 4
        seconds = (0.1 if is_good else 0.3) * math.exp(Random(str(request)).gauss(0, 0.1))
        if is_changed and not is_good:  # it helps some models and hurts others, so that the seeds decide no verdict
            seconds *= Random(request["key"]).choice((0.6, 1 / 0.6))
        found = {"status": "optimal", "value": -5.0, "bound": -5.0, "branches": 1, "slack": 0, "effort": seconds}
        if "max_time_in_seconds" in request["parameters"]:
            found |= {"status": "feasible", "value": -10.0 * (not is_good), "bound": 20.0 - 10 * is_good}
        elif seconds > request["cap"]:
            found |= {"status": "unknown", "value": None, "bound": None}
        return found | {"seconds": min(seconds, request["cap"])}

    monkeypatch.setattr(jobs, "ask_patiently", ask)
    return requests


def study(tmp_path, *keys, models=12):
    folder = saved(tmp_path / "models", map(sat_knapsack, range(models)))
    assert main(["stage=tuning", f"instances={folder}", f"out={tmp_path / 'out'}", "max_runs=150", *keys]) == 0
    return tmp_path / "out"


def test_a_model_is_the_same_however_it_was_saved(tmp_path):
    for name in ("a.pb", "b.pbtxt", "c.pb.txt", "d.txt"):
        sat_knapsack(1).export_to_file(str(tmp_path / name))
    (tmp_path / "e.PB.gz").write_bytes(gzip.compress((tmp_path / "a.pb").read_bytes()))
    (tmp_path / "f.pbtxt").write_text((tmp_path / "b.pbtxt").read_text(), "utf-16", newline="\r\n")
    (tmp_path / "notes.txt").write_text("about them")
    target, _, models = opened(tmp_path)
    assert (target.name, target.objective.name, target.threads) == ("cpsat", "solve", 8)
    assert [item.name for item in models.entries] == ["a"]
    assert models.notes == ["skipped 1 that are no models for CP-SAT: notes.txt", "left out 5 repeats of an instance"]


def test_a_stray_model_among_instances_does_not_hide_them(tmp_path):
    saved(write_instances(tmp_path, 8), [sat_knapsack(1)])
    settings = load_settings({"stage": "tuning", "instances": str(tmp_path)})
    assert list(read_inputs(kind_of(settings).completed(settings))) == ["jssp"]
    assert len(opened(tmp_path, "problem=model").offered.entries) == 1


def test_every_damaged_file_is_named_before_anything_runs(tmp_path, capsys):
    folder = saved(tmp_path / "models", [sat_knapsack(1)])
    (folder / "cut.pb").write_bytes((folder / "m0.pb").read_bytes()[:-3])
    (folder / "empty.pb").touch()
    (folder / "typo.pbtxt").write_text("variables {\n  domane: 1\n}\n")
    (folder / "wrong.pbtxt").write_text("variables { domain: [0, 1] } constraints { bool_or { literals: 7 } }")
    assert main(["stage=tuning", f"instances={folder}", f"out={tmp_path / 'out'}"]) == 2
    said = capsys.readouterr().err
    for words in ("4 files", "cut.pb: not a CP-SAT", "no variables", "typo.pbtxt: line 2", "wrong.pbtxt: CP-SAT does"):
        assert words in said
    assert not (tmp_path / "out").exists()


def test_a_damaged_or_too_large_model_for_cp_optimizer_is_named(tmp_path):
    saved(tmp_path, [cpo_knapsack(1), cpo_knapsack(1, items=1100)], "cpo")
    (tmp_path / "cut.cpo").write_text((tmp_path / "m0.cpo").read_text()[:-30])
    with pytest.raises(InputError, match=r"2 files.*cut.cpo: CP Optimizer does not.*m1.cpo: .*free edition"):
        opened(tmp_path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("target=cpo", "holds models for target=cpsat"),
        ("target=fds", "holds models for target=cpsat"),
        ("objective=makespan", "a model takes objective=solve, value, bound"),
        ("objective=value", "needs the time_limit"),
        ("objective=bound time_limit=1s", "needs models with an objective, unlike m1"),
        ("threads=9", "more than the 8"),
        ("threads=4 workers=3", "needs more than the 8 cores"),
        ("gap=5", "such as 1%"),
        ("minimise=late_jobs", "does not apply to a model"),
        ("fixed.num_workers=2", "give threads= instead"),
        ("fixed.cut_levle=2", "did you mean cut_level"),
        ("fixed.fp_rounding=up", "must be one of NEAREST_INTEGER"),
        ("space.stop_after_first_solution=[true,false]", "ends a run early"),
    ],
)
def test_a_key_that_does_not_suit_the_models_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        opened(saved(tmp_path, [sat_knapsack(1), sat_knapsack(2, sense=0)]), *keys.split())


@pytest.mark.parametrize("solver", KNAPSACKS)
@pytest.mark.parametrize(("sense", "offset", "value"), [(-1, 0, 20), (1, 0, -20), (-1, -20, 0), (-1, -31, -11)])
def test_values_and_bounds_keep_their_sign_and_lower_costs_are_better(tmp_path, solver, sense, offset, value):
    saved(tmp_path, [KNAPSACKS[solver](1, sense, offset)], solver)
    for objective, cost in (("value", sense * value), ("bound", -sense * value)):
        inputs = opened(tmp_path, f"objective={objective}", "time_limit=9s", "threads=1")
        found = run(inputs, permuted=objective == "bound").details
        assert (found["objective_value"], found["objective_bound"], found["cost"]) == (value, value, cost)


@pytest.mark.parametrize("solver", KNAPSACKS)
@pytest.mark.parametrize("status", ["optimal", "infeasible"])
def test_a_model_with_no_objective_is_solved_once_it_is_decided(tmp_path, solver, status):
    model = KNAPSACKS[solver](1, sense=0)
    if status == "infeasible":
        model.add(False if solver == "cpsat" else model.integer_var(0, 1, "y") > 1)
    outcome = run(opened(saved(tmp_path, [model], solver), "threads=2"))
    assert (outcome.status, outcome.details["gap"], outcome.details["objective_value"]) == (status, 0, None)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_that_is_cut_short_claims_only_what_it_knows(tmp_path, threads):
    """Stopped in presolve, CP-SAT reports a bound of 0."""
    model = shop(150)
    model.proto.objective.offset, cap = -(10**9), SECOND // 1000
    inputs = opened(saved(tmp_path, [model]), f"threads={threads}")
    assert run(inputs, cap=cap).status == "unknown"
    ended = run(inputs, cap=cap, limit=cap)
    assert (ended.status, ended.details["gap"]) == ("no_solution", 1)
    assert (ended.details["objective_bound"] or -1) < 0


def test_only_a_run_that_had_its_whole_limit_pays_for_its_gap():
    case, solve = Case(None, None, limit=100), OBJECTIVES["solve"]
    costs = [solve.cost(case, Answer(own, 7, 1, 1.0, details={"gap": 0.5})) for own in ("capped", "feasible")]
    assert costs == [7, 100 * 2 * 51]


def test_a_gap_ends_a_run_with_a_true_bound(tmp_path):
    outcome = run(opened(saved(tmp_path, [shop(25)]), "gap=90%", "threads=1"))
    value, bound = outcome.details["objective_value"], outcome.details["objective_bound"]
    assert (outcome.status, outcome.details["gap"]) == ("optimal", 0) and 0.1 * value <= bound < value


@pytest.mark.parametrize(
    ("status", "bound", "claim"), [("feasible", 28.0, "none is better than 28"), ("infeasible", None, "no solution")]
)
def test_runs_that_contradict_each_other_stop_the_study_with_their_commands(tmp_path, capsys, status, bound, claim):
    target, space, models = opened(saved(tmp_path, [sat_knapsack(1)]), "threads=2")
    check, case = target.checker(), Case(models.entries[0], None, options={"permuted": True})

    def tell(changes, status, value, bound):
        details = {"objective_value": value, "objective_bound": bound, "slack": 0}
        check(Request(space.configure(changes), case, 1, SECOND), Answer(status, 1, 1, 0.1, details=details))

    tell({}, "feasible", 29.0, 35.0)
    tell({}, "optimal", 29.0, 29.0)
    with pytest.raises(ContradictionError, match=f"solution of value 29, and one proved .*{claim}") as raised:
        tell({"subsolver_1": "no_lp", "cut_level": 0}, status, None, bound)
    words = shlex.split(str(raised.value).splitlines()[-1])
    assert 'cut_level:0 extra_subsolvers:"no_lp"' in words and "--permuted" in words
    assert command.main(words[3:]) == 0
    assert "m0: optimal, value 20, bound 20" in capsys.readouterr().out


def test_the_space_follows_the_models_and_the_threads(tmp_path):
    def tuned(model, threads):
        return opened(saved(tmp_path, [model]), f"threads={threads}").space.tuned

    assert "use_strong_propagation_in_disjunctive" in tuned(shop(), 1).keys() - tuned(sat_knapsack(1), 1).keys()
    assert "linearization_level" in tuned(shop(), 1).keys() - tuned(shop(), 2).keys()
    assert {"fixed", "core"} <= set(tuned(shop(), 2)["subsolver_1"].choices)
    assert not {"fixed", "core"} & set(tuned(sat_knapsack(1, sense=0), 2)["subsolver_1"].choices)


@pytest.mark.parametrize("threads", [2, 5])
def test_cp_sat_starts_each_subsolver_that_is_offered(tmp_path, threads):
    target, space, _ = opened(saved(tmp_path, [model := shop(6)]), f"threads={threads}")
    last = f"subsolver_{min(threads, 4)}"
    for name in space.tuned[last].choices[1:]:
        solver, log = cp_model.CpSolver(), []
        solver.parameters.merge_text_format(target.arguments(space.moved(space.baseline, last, name).active).text)
        solver.parameters.merge_text_format("log_search_progress: true log_to_stdout: false max_time_in_seconds: 9")
        solver.log_callback = log.append
        solver.solve(model)
        [started] = [line for line in "\n".join(log).splitlines() if "full problem subsolver" in line]
        assert name in started.replace("(2)", "").strip("]").split("[")[1].split(", ")
    assert space.configure({last: "no_lp"}) == space.baseline  # by default there is no thread for it


@pytest.mark.parametrize("solver", KNAPSACKS)
@pytest.mark.parametrize("threads", [1, 5])
def test_the_solver_takes_every_value_that_may_be_tuned(tmp_path, monkeypatch, solver, threads):
    peer = peer_named(solver)
    read = type(peer).read_model
    monkeypatch.setattr(type(peer), "read_model", lambda *own: read(*own)._replace(traits=frozenset(peer.every_trait)))
    inputs = opened(saved(tmp_path, [KNAPSACKS[solver](1)], solver), f"threads={threads}")
    for place in range(7):
        changes = {key: (grid := own.grid(5))[place % len(grid)] for key, own in inputs.space.tuned.items()}
        assert run(inputs, changes).details["objective_value"] == 20
    for own in peer.space(peer.every_trait, threads):
        assert own.default == peer.catalogue().get(own.name, own).default, own.name
        assert (own.name in inputs.target.parameters) != (own.name in peer.unsafe)


def test_a_parameter_file_is_the_baseline_and_says_how_the_model_is_deployed(tmp_path):
    (file := tmp_path / "mine.txt").write_text(
        "Parameters: num_workers: 2 random_seed: 7 max_time_in_seconds: 30 relative_gap_limit: 0.01  # ours\n"
        'cut_level: 0 use_lns: true linearization_level: 2 extra_subsolvers: "max_lp" max_memory_in_mb: 500\n'
        'subsolver_params { name: "mine" default_restart_algorithms: "LUBY_RESTART" fp_rounding: LOCK_BASED }'
    )
    target, space, _ = opened(saved(tmp_path / "models", [sat_knapsack(1)]), f"baseline={file}")
    assert (space.baseline_label, space.usual("cut_level"), space.usual("subsolver_1")) == (str(file), 0, "max_lp")
    expected = target.peer.parse(file.read_text())
    del expected["random_seed"], expected["use_lns"]
    assert target.peer.parse(target.settings(space.baseline.values).text) == expected
    assert target.arguments(target.configuration("default").active).keys() < expected.keys()


@pytest.mark.parametrize(
    ("text", "message"),
    [("\n", "is empty"), ("\ncut_levle: 0", "line 2: .*did you mean cut_level"), ("cut_level = 0", "text format")],
)
def test_a_broken_parameter_file_is_refused_with_its_fault(tmp_path, text, message):
    (tmp_path / "mine.txt").write_text(text)
    with pytest.raises(InputError, match=f"mine.txt.*{message}"):
        opened(saved(tmp_path / "models", [sat_knapsack(1)]), f"baseline={tmp_path / 'mine.txt'}")


def test_any_parameter_can_be_tuned_or_fixed_in_the_solvers_own_types(tmp_path):
    keys = [
        "threads=2",
        "space.lns_initial_difficulty=[0.1,0.9]",
        "space.INITIAL_POLARITY=[polarity_true,polarity_false]",
    ]
    inputs = opened(saved(tmp_path, [sat_knapsack(1)]), *keys, "fixed.ignore_subsolvers=[default_lp,max_*]")
    changes = {"lns_initial_difficulty": 0.25, "initial_polarity": "POLARITY_TRUE"}
    sent = inputs.target.arguments(inputs.space.configure(changes).active)
    assert sent == {"num_workers": 2, "ignore_subsolvers": ["default_lp", "max_*"], **changes}
    assert run(inputs, changes).status == "optimal"


@pytest.mark.parametrize(
    "text",
    [
        "parameters {\n  Presolve = Off; // ours\n  RestartFailLimit = 7;\n  FDSRandomPeriod = 50; Workers = 2;\n}",
        "presolve: off\nRestartFailLimit: 7\nFDSRandomPeriod: 50\nWorkers: 2\n",
        "Presolve='Off', RestartFailLimit=7, FDSRandomPeriod=50, Workers=2",
        '<?xml version="1.0"?><settings version="2"><category name="cp"><setting name="Presolve" value="Off"/>'
        '<setting name="RestartFailLimit" value="7"/><setting name="FDSRandomPeriod" value="50"/>'
        '<setting name="Workers" value="2"/></category></settings>',
    ],
)
def test_cp_optimizers_parameter_files_are_read_and_written_for_its_own_reader(tmp_path, text):
    (tmp_path / "mine").write_text(text)
    inputs = opened(saved(tmp_path / "models", [cpo_knapsack(1)], "cpo"), f"baseline={tmp_path / 'mine'}")
    (model := cpo.CpoModel()).import_model_string(inputs.target.settings(inputs.space.baseline.values).text)
    assert model.get_parameters() == {
        "Presolve": "Off",
        "RestartFailLimit": "7",
        "FDSRandomPeriod": "50",
        "Workers": "2",
    }
    assert run(inputs).status == "optimal"


@pytest.mark.parametrize("threads", [1, 3])
def test_cp_optimizer_is_given_the_threads_and_only_the_changes(threads):
    model, request = cpo_knapsack(1), {"threads": threads, "seed": 5, "cap": 9}
    exported.run_cp_optimizer(model, request | {"parameters": "parameters { Presolve = Off; }"})
    result, _ = exported.run_cp_optimizer(model, request | {"parameters": "parameters { RestartFailLimit = 7; }"})
    used = [
        result.get_parameters()[name] for name in ("Presolve", "RestartFailLimit", "TemporalRelaxation", "RandomSeed")
    ]
    assert (used, result.get_solver_infos()["EffectiveWorkers"]) == (["On", 7, "Auto", 5], threads)


def test_the_parameters_inside_a_model_are_the_baseline_if_all_agree(tmp_path):
    models = [cpo_knapsack(seed) for seed in (1, 2)]
    for model in models:
        model.set_parameters(Presolve="Off", RandomSeed=id(model) % 1000)
    assert opened(saved(tmp_path, models, "cpo")).space.usual("Presolve") == "Off"
    with pytest.raises(InputError, match="hold different parameters"):
        opened(saved(tmp_path, [cpo_knapsack(1)], "cpo"))
    assert opened(tmp_path, "baseline=default").space.usual("Presolve") == "On"


def test_parameters_txt_holds_exactly_what_was_measured(tmp_path, planted, capsys):
    out, solver = study(tmp_path, "threads=2", "gap=1%"), cp_model.CpSolver()
    text, best = (out / "model/parameters.txt").read_text(), json.loads((out / "model/best.json").read_text())
    assert solver.parameters.parse_text_format(text) and text == open_study(out).best().text
    own = solver.parameters
    assert (own.num_workers, own.relative_gap_limit, own.cp_model_probing_level) == (2, 0.01, 0)
    assert text.partition("\n")[2] in {request["parameters"] for request in planted[-2:]}
    assert (best["verdict"], best["threads"]) == ("gain", 2) and "ortools 9." in json.dumps(best["provenance"])
    assert "in wall-clock time" in capsys.readouterr().out and len(planted) <= 150
    for name in ("parameters.txt", "best.json"):
        again = opened(tmp_path / "models", f"baseline={out / 'model' / name}")
        assert again.target.settings(again.space.baseline.values).text == text


@pytest.mark.parametrize(("objective", "gain"), [("value", "100.00% better"), ("bound", "50.00% better")])
def test_a_value_or_a_bound_is_tuned_though_it_is_zero_or_negative(tmp_path, planted, capsys, objective, gain):
    out = study(tmp_path, f"objective={objective}", "time_limit=1s", "threads=1")
    assert f"The new settings make the objective's {objective} {gain}" in capsys.readouterr().out
    assert "max_time_in_seconds: 1.0" in (out / "model/parameters.txt").read_text()
    assert set(open_study(out).tables["evaluation"]["objective_value"]) == {-10, 0}
    assert "exp(d)" in (out / "report.html").read_text()


@pytest.mark.parametrize("seed", range(4))
def test_thirty_runs_end_in_a_verdict_though_nothing_gains(tmp_path, planted, no_report, seed):
    out = study(tmp_path, "threads=4", "max_runs=30", f"seed={seed}")
    assert len(planted) <= 30 and open_study(out).tables["summary"].at[0, "verdict"] != "unfinished"


def test_one_model_is_tuned_over_seeds_and_permutations_and_tested_as_it_is(tmp_path, planted, no_report, capsys):
    study(tmp_path, "threads=1", models=1)
    assert "For this model only" in capsys.readouterr().out
    assert {request["permuted"] for request in planted} == {True, False} > {own["permuted"] for own in planted[-12:]}
    assert len({request["seed"] for request in planted}) > 50


def test_a_recommendation_is_checked_again_and_shown_beside_others(tmp_path, planted, capsys, monkeypatch):
    out = study(tmp_path, "threads=1")
    before, cases = (out / "model/best.json").read_bytes(), open_study(out).tables["cases"]
    tuned_on = set(cases.query("split == 'dev'")["fingerprint"])

    def check(*keys):
        planted.clear()
        capsys.readouterr()
        assert main(["stage=evaluation", f"out={out}", *keys]) == 0
        assert not tuned_on & {request["key"] for request in planted}
        return capsys.readouterr().out

    said = check("threads=4")
    assert "No gain was confirmed" in said and "threads was 1 and is now 4" in said
    assert {request["threads"] for request in planted} == {4}
    assert check("threads=4") == said and not planted
    assert "on 13 instances that tuning never saw" in check(
        f"instances={saved(tmp_path / 'more', map(sat_knapsack, range(20)))}"
    )
    monkeypatch.setattr("tuner.targets.peers.peer.metadata.version", lambda package: "99.0")
    assert "as fast at solving" in check()
    assert (out / "model/best.json").read_bytes() == before
    page = (out / "report.html").read_text().partition('id="side-by-side"')[2].partition("</section>")[0]
    assert page.count("checks/") == 3 and "ortools 99.0" in page and "cp_model_probing_level" in page
    other = sorted((out / "checks").iterdir())[0]
    assert main(["stage=report", f"out={other}", f"compare={out}"]) == 0
    assert f">{out}<" in (other / "report.html").read_text()


def test_a_check_on_nothing_but_the_models_that_were_tuned_on_holds_none_out(tmp_path):
    models = opened(saved(tmp_path, map(sat_knapsack, range(12)))).offered
    assert {item.split for item in models.held_out(models.by_fingerprint).entries} == {"dev"}


@pytest.mark.parametrize("solver", KNAPSACKS)
def test_models_are_tuned_from_python_on_the_real_solver(tmp_path, inline, no_report, solver):
    keys = {"out": tmp_path, "max_runs": 25, "threads": 2, "progress": False}
    found = tuner.tune(map(KNAPSACKS[solver], range(3)), **keys)
    assert found.tables["summary"].at[0, "target"] == solver
    assert found.tables["evaluation"]["objective_value"].notna().any()
    assert tuner.tune(map(KNAPSACKS[solver], range(3)), **keys).best() == found.best()
    assert len(list((tmp_path / "instances").iterdir())) == 1


def test_a_function_is_tuned_on_a_solvers_space_and_told_its_threads(tmp_path, inline, no_report):
    def cost(params, instance, seed):
        import os

        assert os.environ["FDS_TUNER_THREADS"] == "2"
        assert (params["num_workers"], params["relative_gap_limit"]) == (2, 0.1)
        assert "use_phase_saving: true" not in params.text and "use_timetabling_in_no_overlap_2d" not in params
        return 10 - 5 * ("no_lp" in params.get("extra_subsolvers", ()))

    (mine := tmp_path / "mine.txt").write_text("num_workers: 2 relative_gap_limit: 0.1")
    found = tuner.tune(range(12), target=cost, space=shop(), baseline=mine, out=tmp_path, max_runs=80, progress=False)
    assert found.tables["summary"].at[0, "verdict"] == "gain"
    assert 'extra_subsolvers: "no_lp"' in found.best().text == (tmp_path / "function/parameters.txt").read_text()
