"""What shops and projects have in common, once their tasks and links are known."""

from instances.formats.columns import leave_other_columns
from instances.formats.plant.calendars import add_breaks, add_pauses
from instances.formats.plant.changeovers import add_changeovers
from instances.formats.plant.draft import Draft, instance_of
from instances.formats.plant.plant import Plant
from instances.formats.plant.scale import Scale
from instances.formats.plant.waits import add_waits
from instances.formats.table_rows import Table
from instances.model import Instance


def completed(name: str, table: Table, draft: Draft, owners: list[int], plant: Plant, scale: Scale) -> Instance:
    """`owners` gives each row's task. It holds until the waits add tasks, and the calendar's length needs all else."""
    add_pauses(table, draft, owners, plant)
    add_changeovers(table, draft, owners, plant, scale)
    add_waits(table, draft, owners, plant, scale)
    leave_other_columns(table)
    add_breaks(table, draft, plant, scale)
    return instance_of(name, draft, scale, table.unused)
