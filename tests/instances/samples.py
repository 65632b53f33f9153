"""A small job shop and a small project, and writers for every layout."""

import json

from instances import Instance, Link
from instances.formats.detection import parse
from instances.reading import Reading

JOBS = [
    [(2, 11), (0, 23), (1, 6), (3, 40)],
    [(1, 8), (2, 15), (3, 10), (0, 1)],
    [(3, 5), (1, 34), (0, 18), (2, 19)],
]
PROJECT = {
    "durations": [0, 3, 14, 2, 5, 0],
    "demands": [[0, 0], [2, 0], [1, 13], [3, 1], [0, 2], [0, 0]],
    "capacities": [4, 15],
    "successors": [[1, 2], [3, 4], [4], [5], [5], []],
}
JOB_SHOP, RCPSP = Instance.jobshop(JOBS), Instance.rcpsp(**PROJECT)
RULE = "*" * 40 + "\n"


def parsed(text, format=None):
    return parse(text, "sample", "sample", Reading.of(format=format))


def rows(table):
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


def machines_of(jobs):
    return 1 + max(machine for job in jobs for machine, _ in job)


def standard(jobs=JOBS, first=0, end=()):
    pairs = [[*(x for machine, duration in job for x in (machine + first, duration)), *end] for job in jobs]
    return rows([[len(jobs), machines_of(jobs)], *pairs])


def matrices(jobs):
    return [[duration for _, duration in job] for job in jobs], [[machine + 1 for machine, _ in job] for job in jobs]


def two_matrices(jobs=JOBS):
    times, machines = matrices(jobs)
    return rows([[len(jobs), len(jobs[0])], *times, *machines])


def taillard_block(jobs=JOBS):
    times, machines = matrices(jobs)
    caption = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
    return f"{caption}{len(jobs)} {len(jobs[0])} 111 222 90 80\nTimes\n{rows(times)}Machines\n{rows(machines)}"


def named_block(name="first", jobs=JOBS):
    return f" +++++\n\n instance {name}\n\n +++++\n A 3x4 instance (Table 1, instance 5)\n{standard(jobs)}"


def records(jobs):
    return [
        {"job": job, "operation": operation, "machine": machine, "duration": duration}
        for job, route in enumerate(jobs)
        for operation, (machine, duration) in enumerate(route)
    ][::-1]


def jsplib(jobs=JOBS):
    data = ",\n".join(map(json.dumps, records(jobs)))
    return f'{{"instance": "x", "jobs": {len(jobs)}, "machines": {machines_of(jobs)}, "data": [\n{data}\n]}}\n'


def task_table(jobs=JOBS):
    return "job,operation,machine,duration\n" + rows(record.values() for record in records(jobs)).replace(" ", ",")


def dzn_table(table):
    return "[| " + "\n | ".join(", ".join(map(str, row)) for row in table) + " |]"


def dzn_two_tables(jobs=JOBS):
    machines, times = ([task[part] for job in jobs for task in job] for part in (0, 1))
    return (
        f"% 2 tables; n = 7\nn_jobs = {len(jobs)};\nn_machines = {len(jobs[0])};\n"
        f"job_task_machine = array2d(jobs, tasks, {machines});\njob_task_duration = array2d(1..3, 1..4, {times});\n"
    )


def dzn_pairs(jobs=JOBS):
    table = dzn_table([x for task in job for x in task] for job in jobs)
    return f"n={len(jobs)};\nm={len(jobs[0])};\njob = {table};\n"


def project_tasks(project):
    """Each task's duration, demands and successors, numbered from 1."""
    columns = zip(project["durations"], project["demands"], project["successors"], strict=True)
    return [(duration, demands, [task + 1 for task in after]) for duration, demands, after in columns]


def patterson(project=PROJECT):
    tasks = [[duration, *demands, len(after), *after] for duration, demands, after in project_tasks(project)]
    return rows([[len(tasks), len(project["capacities"])], project["capacities"], *tasks])


def psplib(project=PROJECT):
    tasks, resources = list(enumerate(project_tasks(project), start=1)), len(project["capacities"])
    labels = "".join(f"  R {resource + 1}" for resource in range(resources))
    return RULE.join(
        [
            "",
            f"projects :  1\njobs (incl. supersource/sink ):  {len(tasks)}\nhorizon :  1\nRESOURCES\n"
            f"  - renewable :  {resources}   R\n  - nonrenewable :  0   N\n  - doubly constrained :  0   D\n",
            "PROJECT INFORMATION:\npronr.  #jobs rel.date duedate tardcost  MPM-Time\n1 4 0 2 26 2\n",
            "PRECEDENCE RELATIONS:\njobnr.    #modes  #successors   successors\n"
            + rows([number, 1, len(after), *after] for number, (_, _, after) in tasks),
            f"REQUESTS/DURATIONS:\njobnr. mode duration{labels}\n------\n"
            + rows([number, 1, duration, *demands] for number, (duration, demands, _) in tasks),
            f"RESOURCEAVAILABILITIES:\n{labels}\n{rows([project['capacities']])}",
            "",
        ]
    )


def dzn_project(project=PROJECT):
    sets = ",\n".join("{ " + ", ".join(map(str, after)) + " }" for _, _, after in project_tasks(project))
    return (
        f"n_res = {len(project['capacities'])};\nrc = {project['capacities']};\n"
        f"n_tasks = {len(project['durations'])};\n"
        f"d = {project['durations']};\nrr = {dzn_table(zip(*project['demands'], strict=True))};\nsuc = [ {sets} ];\n"
    )


JOB_SHOP_WRITERS = [standard, two_matrices, taillard_block, jsplib, task_table, dzn_two_tables, dzn_pairs]
PROJECT_WRITERS = [patterson, psplib, dzn_project]
FLEXIBLE = Instance.flexible([[[(0, 14)], [(1, 5), (2, 16)]], [[(0, 7), (2, 8)]], [[(2, 9)], [(1, 3)], [(0, 6)]]])
FJS = "3 3 1.33\n2 1 1 14 2 2 5 3 16\n1 2 1 7 3 8\n3 1 3 9 1 2 3 1 1 6\n"
OPEN_SHOP = Instance.openshop([[34, 2, 54], [15, 89, 70]])
MATRIX = "2 3\n34 2 54\n15 89 70\n"
TAILLARD_OPEN_SHOP = (
    "number of jobs, number of machines, time seed, machine seed, upper bound, lower bound :\n2 3 11 12 174 174\n"
    "processing times :\n54 34 2\n89 15 70\nmachines :\n3 1 2\n2 1 3\n"
)
MULTI_MODE = Instance.general(
    modes=[[(0, {})], [(3, {0: 2, 1: 9}), (5, {0: 1, 1: 4})], [(2, {0: 3}), (4, {1: 2}), (16, {})], [(0, {})]],
    capacities=[4, 10],
    consumables=[1],
    successors=[[1, 2], [3], [3], []],
)
MMLIB = (
    f"jobs  (incl. supersource/sink ): 4\nRESOURCES\n- renewable : 1 R\n- nonrenewable : 1 N\n{RULE}"
    f"PRECEDENCE RELATIONS:\njobnr. #modes #successors successors\n1 1 2 2 3\n2 2 1 4\n3 3 1 4\n4 1 0\n{RULE}"
    "REQUESTS/DURATIONS\njobnr. mode dur R1 N1\n-----\n1 1 0 0 0\n2 1 3 2 9\n 2 5 1 4\n3 1 2 3 0\n 2 4 0 2\n 3 16 0 0\n"
    f"4 1 0 0 0\n{RULE}\n RESOURCE AVAILABILITIES\n R 1 N 1\n 4 10\n\n{RULE}"
)
TIME_LAGS = Instance.general(
    modes=[[(0, {})], [(4, {0: 2})], [(3, {0: 10})], [(0, {})]],
    capacities=[11],
    links=[Link(*pair, "SS", lag) for *pair, lag in ((0, 1, 0), (0, 2, 0), (1, 2, 2), (2, 1, -15), (2, 3, 3))],
    deadlines=[0, None, None, None],
)
SCH = "2 1 0 0\n0 1 2 1 2 [0] [0]\n1 1 1 2 [2]\n2 1 2 1 3 [-15] [3]\n3 1 0\n0 1 0 0\n1 1 4 2\n2 1 3 10\n3 1 0 0\n11\n"

SAMPLES = (
    {writer.__name__: (writer(), JOB_SHOP) for writer in [*JOB_SHOP_WRITERS, named_block]}
    | {"terminated": (standard(end=(-1, -1)), JOB_SHOP)}
    | {writer.__name__: (writer(), RCPSP) for writer in PROJECT_WRITERS}
    | {"fjs": (FJS, FLEXIBLE), "open_shop": (TAILLARD_OPEN_SHOP, OPEN_SHOP)}
    | {"mmlib": (MMLIB, MULTI_MODE), "sch": (SCH, TIME_LAGS)}
)
