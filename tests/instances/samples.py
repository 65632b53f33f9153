"""A small job shop and a small project, and writers for every layout."""

import json

from instances import Instance
from instances.formats.detection import parse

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


def parsed(text):
    return parse(text, "sample", "sample")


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
SAMPLES = (
    {writer.__name__: (writer(), JOB_SHOP) for writer in [*JOB_SHOP_WRITERS, named_block]}
    | {"terminated": (standard(end=(-1, -1)), JOB_SHOP)}
    | {writer.__name__: (writer(), RCPSP) for writer in PROJECT_WRITERS}
)
