"""Our tables, which share a database with Optuna's. Times count an instance's ticks; a case's `decimals` convert them.

A trial's user attributes are `configuration`, `changes`, `origin`, `state`, `cost`, `runs` and `cpu_seconds`, and in
the search `leader`, the cost of the model's best configuration by then. One with a capped run is stored as COMPLETE,
because Optuna's importance ignores pruned trials. A crash is FAIL, with a `message`. Optuna cannot delete an attribute,
so one that no longer applies is blanked. Version 1 stored the trials' times in the local zone, and not in UTC.

`tuner.findings` declares the documents whose scope is a problem's name. The scope `measurements` holds the runs of
version 1's experiments, which are not read.

Rows of `runs` are only added. A run's key is its first six columns, of which `solver`, `configuration` and `instance`
are hashes of the search, the active parameters and the instance's content. `series` stands for its time limit, its
options and the timed group that it belongs to, and `cap` is its limit of work. Its `status` is the target's own word,
or `capped`, `gave_up` (stopped below its cap) or `crashed`. `details` is JSON of whatever else it reported.
"""

from typing import Any

from sqlalchemy import BigInteger, Column, Double, Integer, MetaData, String, Table, Text

FORMAT_VERSION = 3
Documents = dict[str, dict[str, Any]]  # by scope and name
# The scopes besides those of the problems: each start, what resuming compares, and how far each problem has come.
INVOCATIONS, IDENTITIES, COURSES = "invocations", "identities", "courses"

_LONG_TEXT = Text().with_variant(Text(2**31), "mysql", "mariadb")

metadata = MetaData()

format_table = Table("fds_format", metadata, Column("version", Integer, primary_key=True, autoincrement=False))

documents = Table(
    "fds_documents",
    metadata,
    Column("scope", String(32), primary_key=True),
    Column("name", String(64), primary_key=True),
    Column("body", _LONG_TEXT, nullable=False),
)

configurations = Table(
    "fds_configurations",
    metadata,
    Column("configuration", String(32), primary_key=True),
    Column("params", Text, nullable=False),
)

runs = Table(
    "fds_runs",
    metadata,
    Column("solver", String(64), nullable=False),
    Column("configuration", String(32), nullable=False),
    Column("instance", String(64), nullable=False),
    Column("bound", BigInteger),
    Column("seed", BigInteger, nullable=False),
    Column("series", String(32), nullable=False),
    Column("cap", BigInteger, nullable=False),
    Column("status", String(16), nullable=False),
    Column("work", BigInteger, nullable=False),
    Column("branches", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("makespan", BigInteger),
    Column("message", Text),
    Column("lower_bound", BigInteger),  # these two came with version 2
    Column("details", _LONG_TEXT),
)
