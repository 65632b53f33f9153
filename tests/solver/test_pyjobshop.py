"""PyJobShop's models, built with its own `Model`, get the answers of its own `solve`."""

import math
import random

import pyjobshop as pjs
import pytest
from pyjobshop.solvers.ortools import CPModel

import instances
from instances import InputError
from instances.pyjobshop.reading import from_problem_data
from instances.pyjobshop.records import OBJECTIVE_WEIGHTS, TIMINGS
from instances.pyjobshop.writing import problem_data
from solver.pyjobshop import solve
from tests.solver.general.samples import oracle, random_plant
from tests.solver.processes import python

LATEST_END = 150  # or CP-SAT would creep round a positive cycle


def random_model(seed):
    chance, model = random.Random(seed), pjs.Model()

    def sometimes(value, usual, share=0.25):
        return value if chance.random() < share else usual

    def breaks():
        starts = chance.sample(range(0, 24, 4), sometimes(chance.randint(1, 3), 0, 0.5))
        return [(start, start + chance.randint(1, 4)) for start in starts]

    machines = [model.add_machine(breaks(), name=sometimes("Lathe", "")) for _ in range(chance.randint(1, 3))]
    others = [model.add_renewable(chance.randint(2, 4), breaks()), model.add_consumable(chance.randint(2, 9), breaks())]
    jobs = [
        model.add_job(chance.randint(0, 4), sometimes(3, 0), sometimes(30, pjs.MAX_VALUE), chance.randint(-2, 15))
        for _ in range(chance.randint(0, 3))
    ]
    tasks = [
        model.add_task(
            job,
            earliest_start=sometimes(chance.randint(0, 5), 0),
            latest_start=sometimes(chance.randint(5, 15), pjs.MAX_VALUE, 0.1),
            earliest_end=sometimes(chance.randint(0, 15), 0, 0.1),
            latest_end=sometimes(chance.randint(15, 30), LATEST_END),
            allow_breaks=chance.random() < 0.5,
        )
        for job in jobs + chance.choices([*jobs, None], k=chance.randint(1, 3))
    ]
    for task in chance.sample(tasks, len(tasks)) + chance.choices(tasks, k=3):  # not in the order of the tasks
        own, shared = chance.sample(machines, chance.randint(0, 1)), chance.sample(others, chance.randint(0, 2))
        demands = [0] * len(own) + [chance.randint(0, 2) for _ in shared]
        model.add_mode(task, own + shared, chance.randint(1 if own + shared else 0, 6), demands)
    for kind in chance.choices([*TIMINGS, *["end_before_start"] * 8], k=chance.randint(0, 3) * (len(tasks) > 1)):
        getattr(model, f"add_{kind}")(*chance.sample(tasks, 2), sometimes(chance.randint(-6, 4), 0, 0.5))
    for _ in range(sometimes(20, 0, 0.4)):
        model.add_setup_time(chance.choice(machines), *chance.choices(tasks, k=2), chance.randint(0, 6))
    model.set_objective(**{chance.choice(list(OBJECTIVE_WEIGHTS)): chance.choice([0, 1, 1, 1, 3])})
    return model


def is_valid(data, solution):
    """By PyJobShop's own model."""
    built = CPModel(data)
    for variable, task in zip(built.variables.task_vars, solution.tasks, strict=True):
        built.model.add_bool_or([built.variables.mode_vars[task.mode]])
        for name in ("start", "end", "breaks"):
            built.model.add(getattr(variable, name) == getattr(task, name))
    return built.solve(num_workers=1).status == pjs.SolveStatus.OPTIMAL


def check_model(seed):
    data = random_model(seed).data()
    ours, theirs = solve(data, num_workers=1), pjs.solve(data, num_workers=1)
    assert ours.status == theirs.status, seed
    assert (ours.objective, ours.lower_bound) == pytest.approx((theirs.objective, theirs.lower_bound)), seed
    if ours.objective < math.inf:
        assert ours.best.objective == ours.objective and is_valid(data, ours.best), seed


def test_random_models_get_the_same_status_and_optimum():
    for seed in range(150):
        check_model(seed)


@pytest.mark.exhaustive
def test_thousands_of_models_get_the_same_status_and_optimum():
    for seed in range(1000, 4000):
        check_model(seed)


def test_its_json_is_an_instance_file(tmp_path):
    for seed in range(30):
        data = random_model(seed).data()
        (path := tmp_path / "model.json").write_text(data.to_json())
        assert instances.load(path).fingerprint == from_problem_data(data).instance.fingerprint


def test_an_instance_keeps_its_optimum_there_and_back():
    for seed in range(40):
        instance = random_plant(random.Random(seed))
        assert solve(problem_data(instance), num_workers=1).objective == (
            math.inf if oracle(instance) is None else oracle(instance)
        )


def small_shop():
    model = pjs.Model()
    machines = [model.add_machine(name=name) for name in ("Saw", "Drill")]
    for route in ([(0, 3), (1, 2)], [(1, 4), (0, 1)]):
        job = model.add_job(due_date=5)
        tasks = [model.add_task(job) for _ in route]
        for task, (machine, duration) in zip(tasks, route, strict=True):
            model.add_mode(task, machines[machine], duration)
        model.add_end_before_start(*tasks)
    return model


def test_a_job_shop_is_recognised_and_its_plots_work(capsys):
    from matplotlib.figure import Figure
    from pyjobshop.plot import plot_machine_gantt

    model = small_shop()
    assert from_problem_data(model).instance.problem == "jssp"
    result, axes = solve(model, time_limit=10, num_workers=2), Figure().subplots()
    plot_machine_gantt(result.best, model.data(), ax=axes)
    assert (result.objective, len(axes.patches), capsys.readouterr().out) == (6, 4, "")


def test_a_limit_leaves_a_schedule_and_a_bound(capsys):
    result = solve(problem_data(instances.load("due15x15_a10_t130_1")), work_limit=10**7, display=True)
    assert result.status == pjs.SolveStatus.FEASIBLE and result.lower_bound < result.objective == result.best.objective
    assert f"objective {result.best.objective}" in capsys.readouterr().out


LACKING = {
    "optional": lambda model: setattr(model.tasks[0], "optional", True),
    "allow_idle": lambda model: setattr(model.tasks[0], "allow_idle", True),
    "no_idle": lambda model: model.add_machine(no_idle=True),
    "identical_resources": lambda model: model.add_identical_resources(*model.tasks[:2]),
    "different_resources": lambda model: model.add_different_resources(*model.tasks[:2]),
    "consecutive": lambda model: model.add_consecutive(*model.tasks[:2]),
    "same_sequence": lambda model: model.add_same_sequence(*model.resources),
    "mode_dependencies": lambda model: model.add_mode_dependency(model.modes[0], model.modes[1:2]),
    "select_all_or_none": lambda model: model.add_select_all_or_none(model.tasks),
    "select_at_least_one": lambda model: model.add_select_at_least_one(model.tasks),
    "select_exactly_one": lambda model: model.add_select_exactly_one(model.tasks),
    "weight_total_earliness": lambda model: model.set_objective(weight_total_earliness=1),
    "weight_makespan and weight_tardy_jobs": lambda model: model.set_objective(weight_makespan=1, weight_tardy_jobs=1),
    "duration of 0 on a machine": lambda model: model.add_mode(model.tasks[0], model.resources[0], 0),
}


@pytest.mark.parametrize("name", LACKING)
def test_a_feature_that_we_lack_is_refused_by_name(name, tmp_path):
    LACKING[name](model := small_shop())
    with pytest.raises(InputError, match=name):
        solve(model.data())
    (path := tmp_path / "model.json").write_text(model.data().to_json())
    with pytest.raises(InputError, match=name):
        instances.load(path)


@pytest.mark.parametrize("name", ["initial_solution", "linearization_level"])
def test_an_option_that_we_lack_is_refused_by_name(name):
    with pytest.raises(InputError, match=name):
        solve(small_shop(), **{name: 1})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"task2": 1', '"task2": -1', "end_before_start names number -1"),
        ('"duration": 3', '"duration": 3.5', "`duration` must hold whole numbers"),
        ('"type": "machine"', '"type": "oven"', r"type of resources\[0\]"),
        ('"task": 3', '"task": 2', "task 3 has no mode"),
        ('"tasks": [2, 3]', '"tasks": [1, 2, 3]', "task 1 is in two jobs"),
        ('"weight": 1', '"wieght": 2', "wieght"),
    ],
)
def test_a_broken_file_gets_its_cause(old, new, message, tmp_path):
    (path := tmp_path / "model.json").write_text(small_shop().data().to_json(indent=None).replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        instances.load(path)


def test_the_solver_reads_its_json_without_it(tmp_path):
    (path := tmp_path / "model.json").write_text(small_shop().data().to_json())
    program = (
        "import sys; sys.modules['pyjobshop'] = None; import instances, solver; print(instances.load(sys.argv[1]))"
    )
    done = python("-c", program, path)
    assert "4 tasks" in done.stdout, done.stderr
