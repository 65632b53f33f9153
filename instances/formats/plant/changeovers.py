"""Each task's family, and the change-overs between the families that can meet on a machine."""

from collections.abc import Sequence
from itertools import product

from instances.formats.cells import is_blank, quoted
from instances.formats.plant.draft import Draft
from instances.formats.plant.pairs import time_between
from instances.formats.plant.plant import EVERYONE, Plant
from instances.formats.plant.scale import Scale
from instances.formats.table_rows import Table
from instances.limits import MAX_DEMANDS, check_limit
from instances.reading import name_key


def add_changeovers(table: Table, draft: Draft, owners: Sequence[int], plant: Plant, scale: Scale) -> None:
    if not plant.changeovers:
        return
    names = _families(table, draft, owners, plant)
    numbers = {key: number for number, key in enumerate(dict.fromkeys(map(name_key, names)))}
    meeting: dict[int, dict[str, int]] = {}  # by resource and family: a task
    for number, (task, name) in enumerate(zip(draft.tasks, names, strict=True)):
        task.family = numbers[name_key(name)]
        for resource in (own for mode in task.modes if mode.duration for own, _ in mode.demands):
            meeting.setdefault(resource, {}).setdefault(name_key(name), number)
    for resource, families in sorted(meeting.items()):
        name, capacity, keys, is_machine = draft.resources[resource]
        keys += (EVERYONE,) if is_machine else ()
        tables = [own for key in keys for own in plant.changeovers if plant.key(own.machine.text) == key]
        if not tables or families.keys() == {""}:
            continue
        if not tables[0].machine.text:
            table.unused.remark("change-overs that name no machine hold on every machine")
        if capacity != 1:
            raise tables[0].machine.error(f"{quoted(name)} has change-overs, so its capacity must be 1")
        if "" in families:
            task = draft.tasks[families[""]]
            raise table.fault(
                task.row, None, f"{draft.describe(task)} needs a family, for the change-overs of {quoted(name)}"
            )
        check_limit(len(draft.changeovers) + len(families) ** 2, MAX_DEMANDS, "the number of set-up times")
        for earlier, later in product(families, repeat=2):
            if cell := time_between(tables, [earlier], [later]):
                draft.changeovers.append((resource, numbers[earlier], numbers[later], scale.length(cell)))
            elif earlier != later:
                raise tables[0].machine.error(
                    f"expected a change-over from {quoted(names[families[earlier]])} to "
                    f"{quoted(names[families[later]])}, which may meet on {quoted(name)}: write 0 if there is none"
                )
    if not draft.changeovers:
        table.unused.remark("the change-overs are not used, as no two of their families meet on a machine")


def _families(table: Table, draft: Draft, owners: Sequence[int], plant: Plant) -> list[str]:
    """By task. With no column for them, the change-overs may be between products, or between the jobs themselves."""
    listed = {key for own in plant.changeovers for pair in own.times for key in pair}
    columns = table.header.columns
    others = [
        *table.places_of("product"),
        *(columns[own] for own in ("product", "job", "task", "name") if own in columns),
    ]
    fitting = (place for place in others if not listed.isdisjoint(map(name_key, set(table.cells_at(place)))))
    if (place := next(iter(table.claim("family", 1)), next(fitting, None))) is None:
        raise table.error(
            table.header.line,
            "there are change-overs, but no column says which family each task is of: add a column Family, or name "
            "it with --column family=HEADER",
        )
    table.claimed.add(place)
    cells = table.cells_at(place)
    spellings = {name_key(cell): cell for cell in cells}
    by_task = table.one_each(place, [None if is_blank(cell) else name_key(cell) for cell in cells], owners, "operation")
    # A family that stands only on the first row of its job is the job's.
    given = [number for number, own in enumerate(by_task) if own]
    firsts = {task.job: number for number, task in reversed(list(enumerate(draft.tasks)))}
    if len(given) < len(by_task) and all(firsts[draft.tasks[number].job] == number for number in given):
        table.unused.remark("families stand only on the first rows of jobs, so each holds for its whole job")
        by_task = [by_task[firsts[task.job]] for task in draft.tasks]
    return [spellings[own] if own else "" for own in by_task]
