"""Data for the job shop and RCPSP models of the MiniZinc benchmarks."""

import re

import numpy as np

from instances.building import usage_rows
from instances.errors import NotAnInstanceError
from instances.formats import kinds
from instances.formats.dzn import Assignment, parse_assignments
from instances.formats.jobshop import build
from instances.formats.unused import Unused
from instances.graph import precedences_of
from instances.limits import MAX_RESOURCES, MAX_TASKS
from instances.model import Instance

MINIZINC_MARK = re.compile(
    r"^(?:[\w \t=]*+;)*?[ \t\xa0]*+(?:n_(?:jobs|machines|res|tasks)\s*+=|[a-z]\w*+\s*+=\s*+(?:\[|array\dd))",
    re.IGNORECASE | re.MULTILINE,
)

_DURATIONS = re.compile(r"d|p|pt|dur\w*|\w*times?")
_RCPSP = ("n_res", "rc", "n_tasks", "d", "rr", "suc")
_TWO_TABLES = ("n_jobs", "n_machines", "job_task_machine", "job_task_duration")
_PAIRS = ("n", "m", "job")
_OTHER_KINDS = {
    "dcons": kinds.TIME_LAGS,
    "n_dc": kinds.TIME_LAGS,
    "modes": kinds.MULTI_MODE,
    "mode_dur": kinds.MULTI_MODE,
    "optts": kinds.FLEXIBLE,
    "optt_mach": kinds.FLEXIBLE,
}

Data = dict[str, Assignment]


def read_minizinc(name: str, text: str, unused: Unused) -> Instance:
    data = parse_assignments(text, unused)
    for key in [key for key in data if unused.reading.ignores(key)]:
        unused.name(data.pop(key).name, "value")
    for key, kind in _OTHER_KINDS.items():
        if key in data:
            raise data[key].line.refusal(kind)
    if "job_task_duration" in data and "job_task_machine" not in data:
        return _read_open_shop(name, data, unused)
    matrices = [own for own in data.values() if "|" in own.value or "array2d" in own.value]
    is_shop = any("job" in key for key in data) or {"n", "m"} <= data.keys()
    if is_shop and len(matrices) == 1 and _DURATIONS.fullmatch(matrices[0].name):
        raise matrices[0].line.refusal("a flow shop matrix, or an open shop's: it has durations but no machine order")
    for keys, reader in ((_RCPSP, _read_rcpsp), (_TWO_TABLES, _read_two_tables), (_PAIRS, _read_pairs)):
        if len(data.keys() & keys) >= 2:
            _check_keys(data, keys, unused)
            return reader(name, data)
    raise NotAnInstanceError("expected MiniZinc data of a job shop (`n_jobs`, or `n`) or an RCPSP (`n_res`)")


def _check_keys(data: Data, keys: tuple[str, ...], unused: Unused) -> None:
    if missing := [key for key in keys if key not in data]:
        raise list(data.values())[-1].line.error(f"expected a value for `{missing[0]}`, but the file ends")
    if extra := [key for key in data if key not in keys]:
        cause = f"this is a model with further data (`{extra[0][:40]}`)"
        raise unused.refusal(extra[0], f"line {data[extra[0]].line.number}", cause)


def _count(assignment: Assignment, limit: int, what: str, least: int = 1) -> int:
    return assignment.line.count(assignment.integer(), limit, what, least=least)


def _shape(jobs: Assignment, machines: Assignment) -> tuple[int, int]:
    n, m = _count(jobs, MAX_TASKS, "jobs"), _count(machines, MAX_RESOURCES, "machines")
    jobs.line.count(n * m, MAX_TASKS, "tasks")
    return n, m


def _read_rcpsp(name: str, data: Data) -> Instance:
    tasks = _count(data["n_tasks"], MAX_TASKS, "tasks")
    resources = _count(data["n_res"], MAX_RESOURCES, "resources", least=0)
    durations = np.array(data["d"].numbers(tasks))
    demands = np.array(data["rr"].numbers(resources, tasks), dtype=np.int64).reshape(resources, tasks).T
    capacities = np.array(data["rc"].numbers(resources), dtype=np.int64)
    return Instance(
        name=name,
        problem="rcpsp",
        durations=durations,
        precedences=precedences_of(data["suc"].sets(tasks), first_id=1),
        capacities=capacities,
        usage=usage_rows(demands),
        first_id=1,
    )


def _read_two_tables(name: str, data: Data) -> Instance:
    jobs, machines = _shape(data["n_jobs"], data["n_machines"])
    routes, durations = (data[key].numbers(jobs, machines) for key in ("job_task_machine", "job_task_duration"))
    return _job_shop(name, data["job_task_machine"], routes, durations, machines)


def _read_open_shop(name: str, data: Data, unused: Unused) -> Instance:
    if unused.reading.format != "openshop":
        kind = f"{kinds.OPEN_SHOP}, or a job shop that lacks its `job_task_machine`"
        raise kinds.unsettled(kind, f"line {data['job_task_duration'].line.number}", openshop=kinds.OPEN_SHOP)
    _check_keys(data, ("n_jobs", "n_machines", "job_task_duration"), unused)
    jobs, machines = _shape(data["n_jobs"], data["n_machines"])
    return Instance.openshop(np.reshape(data["job_task_duration"].numbers(jobs, machines), (jobs, machines)), name=name)


def _read_pairs(name: str, data: Data) -> Instance:
    jobs, machines = _shape(data["n"], data["m"])
    pairs = data["job"].numbers(jobs, 2 * machines)
    return _job_shop(name, data["job"], pairs[::2], pairs[1::2], machines)


def _job_shop(name: str, source: Assignment, routes: list[int], durations: list[int], machines: int) -> Instance:
    rows = [slice(start, start + machines) for start in range(0, len(routes), machines)]
    return build(name, [(source.line, routes[row], durations[row]) for row in rows], machines)
