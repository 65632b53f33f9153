"""The log of every solver run. Rows are only ever added."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Engine, insert, select

from tuner.configuration import Configuration
from tuner.findings import Values
from tuner.store import schema


class RunRow(NamedTuple):
    configuration: str
    instance: str
    bound: int | None
    seed: int
    series: str
    cap: int
    status: str
    work: int
    branches: int
    seconds: float
    makespan: int | None
    message: str | None
    lower_bound: int | None
    details: str | None  # JSON


class RunLog:
    """The runs of one version of the solver. Those of other versions stay in the table, unread."""

    def __init__(self, engine: Engine, solver_version: str) -> None:
        self._engine = engine
        self._version = solver_version
        with engine.connect() as connection:
            self._known = set(connection.scalars(select(schema.configurations.c.configuration)))

    def read(self) -> Iterator[RunRow]:
        query = select(*(schema.runs.c[name] for name in RunRow._fields)).where(schema.runs.c.solver == self._version)
        with self._engine.connect() as connection:
            for rows in connection.execute(query.execution_options(yield_per=20_000)).partitions():
                for configuration, instance, *rest in rows:
                    yield RunRow(sys.intern(configuration), sys.intern(instance), *rest)

    def configurations(self) -> dict[str, Values]:
        """The active values, by key."""
        with self._engine.connect() as connection:
            return {key: json.loads(params) for key, params in connection.execute(select(schema.configurations))}

    def write(self, rows: Sequence[RunRow], configurations: Iterable[Configuration]) -> None:
        if not rows:
            return
        new = {item.key: json.dumps(item.active) for item in configurations if item.key not in self._known}
        with self._engine.begin() as connection:
            if new:
                described = [{"configuration": key, "params": params} for key, params in new.items()]
                connection.execute(insert(schema.configurations), described)
            connection.execute(insert(schema.runs), [row._asdict() | {"solver": self._version} for row in rows])
        self._known.update(new)
