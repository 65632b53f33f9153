"""Which of a shop's operations wait for which: the steps of a job in turn, and what a column of links says."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise, product

from instances.errors import InputError
from instances.formats import headers
from instances.formats.cells import Cell, is_blank, is_zero, quoted
from instances.formats.names import find, python_items
from instances.formats.plant.draft import Arc, Draft
from instances.formats.plant.link_cells import Reference, arc_of, references
from instances.formats.plant.scale import Scale
from instances.formats.table_rows import Table
from instances.graph import Ints
from instances.reading import name_key
from instances.table import whole_number

Target = tuple[int, int | None]  # a job, and one of its tasks or None for all of it
Finder = Callable[[str, int], Target | None]  # from a word in a row of some job

_PARENT = re.compile(r"parent|goes into|assembly|used in|next")


def link_places(table: Table) -> dict[str, list[int]]:
    places = {field: table.places_of(field) for field in ("predecessors", "successors")}
    for place in (own for own in table.open_places() if not table.is_named_place(own)):
        if not any(place in own for own in places.values()) and (words := headers.words_of(table.header.cells[place])):
            subject = re.sub(r"( (job|order|part|step|op|operation|station|machine|id|no)s?)+$", "", " ".join(words))
            if subject in ("prev", "previous", "waits for", "components") or headers.rank_as("predecessors", subject):
                places["predecessors"].append(place)
            elif _PARENT.fullmatch(subject) or headers.rank_as("successors", subject):
                places["successors"].append(place)
    return places


def stages_side_by_side(table: Table, order: Ints, jobs: Ints, ranks: Ints) -> list[Arc] | None:
    """The links between rows, in `order`, where each cell of predecessors names the step before, or all its machines.

    Only then do several rows of one step run side by side, since the next step waits for all of them.
    """
    if not (places := link_places(table)["predecessors"]):
        return None
    cells, machines, steps = table.cells_at(places[0]), table.cells("machine"), table.cells("operation")
    if "0" in cells and "0" in table.cells("job"):  # which is then a name
        return None
    arcs: list[Arc] = []
    for _, job in groupby(enumerate(order.tolist()), key=lambda own: jobs[own[1]]):
        stages = [list(stage) for _, stage in groupby(job, key=lambda own: ranks[own[1]])]
        if len(stages[-1]) > 1 or not all(is_blank(cells[row]) or is_zero(cells[row]) for _, row in stages[0]):
            return None
        for before, stage in pairwise(stages):
            ways = [sorted(name_key(names[row]) for _, row in before) for names in (machines, steps)]
            for _, row in stage:
                named = sorted(map(name_key, python_items(cells[row]) or re.split(r"[,;+&]", cells[row])))
                if len(set(named)) < len(named) or (named not in ways and [str(whole_number(cells[row]))] not in ways):
                    return None
            arcs += (Arc(one, other) for (one, _), (other, _) in product(before, stage))
    table.claimed.add(places[0])
    return arcs


def add_routes(table: Table, draft: Draft, owners: Sequence[int], scale: Scale) -> None:
    """A link between two operations of one job takes the place of the step before."""
    tasks = draft.tasks
    inner: list[Arc] = []
    outer: list[tuple[Target, Target, Reference, Cell]] = []
    for field, places in link_places(table).items():
        for place in places:
            table.require_values(place)
            table.claimed.add(place)
            is_of_jobs = table.is_borrowed(place)
            for row, cell, reference, other in _links(table, place, draft, owners, is_of_jobs=is_of_jobs):
                job = tasks[owners[row]].job
                own = job, None if is_of_jobs or (field == "successors" and other[1] is None) else owners[row]
                before, after = (other, own) if field == "predecessors" else (own, other)
                if before[0] == after[0] and before[1] is not None and after[1] is not None:
                    inner.append(arc_of(before[1], after[1], reference, cell, draft, scale))
                else:
                    outer.append((before, after, reference, cell))
    draft.arcs += inner + ([] if draft.arcs else _steps_in_turn(table, draft, inner))
    if outer:
        _add_assemblies(table, draft, outer, scale)


def _steps_in_turn(table: Table, draft: Draft, inner: list[Arc]) -> list[Arc]:
    tasks, linked = draft.tasks, {arc.after for arc in inner}
    steps = [Arc(n, n + 1) for n in range(len(tasks) - 1) if tasks[n].job == tasks[n + 1].job and n + 1 not in linked]
    if not any(arc.kind == "FS" and not arc.lag for arc in inner):
        return steps
    # The column spells out the order within jobs, so a step that it leaves out may have no predecessor.
    places = [place for place in table.claimed if headers.constraint_of(table.header.cells[place]) == headers.LINKS]
    has_branches = any(arc.after != arc.before + 1 for arc in inner)
    kept = []
    for step in steps:
        cells = [table.rows[tasks[step.after].row][1][place] for place in places]
        if any(cell and (is_blank(cell) or is_zero(cell)) for cell in cells):
            continue
        if has_branches:
            raise table.fault(
                tasks[step.after].row,
                None,
                f"other steps name those that they follow, but {draft.describe(tasks[step.after])} does not: name the "
                "step before it, or write `none` if it waits for no step of its job",
            )
        kept.append(step)
    return kept


def _add_assemblies(
    table: Table, draft: Draft, links: list[tuple[Target, Target, Reference, Cell]], scale: Scale
) -> None:
    followed, following = {arc.before for arc in draft.arcs}, {arc.after for arc in draft.arcs}
    has_overlaps = {draft.tasks[arc.before].job for arc in draft.arcs if arc.kind != "FS" or arc.lag < 0}
    firsts: dict[int, list[int]] = {}
    lasts: dict[int, list[int]] = {}
    for number, task in enumerate(draft.tasks):
        if number not in following:
            firsts.setdefault(task.job, []).append(number)
        if number not in followed or task.job in has_overlaps:
            lasts.setdefault(task.job, []).append(number)
    arcs: dict[Arc, None] = {}
    for before, after, reference, cell in links:
        sides = [
            [task] if task is not None else (firsts if letter == "S" else lasts).get(job, [])
            for (job, task), letter in zip((before, after), reference.kind, strict=True)
        ]
        if (reference.kind[0] == "S" and len(sides[0]) > 1) or (reference.kind[1] == "F" and len(sides[1]) > 1):
            raise cell.error(
                f"{quoted(cell.text)} needs one operation of a job that has several ends: name it, as in `Frame/20`"
            )
        arcs |= dict.fromkeys(arc_of(one, other, reference, cell, draft, scale) for one, other in product(*sides))
    draft.arcs += arcs


def _links(
    table: Table, place: int, draft: Draft, owners: Sequence[int], *, is_of_jobs: bool
) -> list[tuple[int, Cell, Reference, Target]]:
    """A number may be a step's or a job's. All the cells of a column must then make sense in just one of those ways."""
    finders = _finders(draft)
    if is_of_jobs:
        del finders["steps of the same job"]

    def any_of(word: str, job: int) -> Target | None:
        found = {own for finder in finders.values() if (own := finder(word, job))}
        if len(found) > 1:
            raise InputError(f"{quoted(word)} may be a step or a job: name both, as in `Frame/20`")
        return next(iter(found), None)

    readings = {}
    for meaning, finder in finders.items():
        try:
            readings[meaning] = list(_resolved(table, place, draft, owners, finder))
        except InputError:
            continue
    if len({tuple(own) for own in readings.values()}) != 1:
        return list(_resolved(table, place, draft, owners, any_of))
    meaning, links = next(iter(readings.items()))
    if links:
        table.unused.remark(f"the cells under {quoted(table.header.title(place))} are read as {meaning}")
    return links


def _resolved(
    table: Table, place: int, draft: Draft, owners: Sequence[int], finder: Finder
) -> Iterator[tuple[int, Cell, Reference, Target]]:
    for row, text in enumerate(table.cells_at(place)):
        if not text:
            continue
        cell, job = table.cell(row, place), draft.tasks[owners[row]].job
        for reference in references(cell, partial(_is_found, finder, job)):
            if (target := finder(reference.name, job)) is None:
                raise cell.error(
                    f"{quoted(reference.name)} under {cell.title} is no job, and no operation as in `Frame/20`"
                )
            if target in ((job, None), (job, owners[row])):
                raise cell.error(f"{quoted(reference.name)} under {cell.title} would wait for itself")
            yield row, cell, reference, target


def _is_found(finder: Finder, job: int, word: str) -> bool:
    return finder(word, job) is not None


def _finders(draft: Draft) -> dict[str, Finder]:
    jobs = {name_key(name): job for job, name in enumerate(draft.job_names or ())}
    steps: list[dict[str, int]] = [{} for _ in jobs]
    everywhere: dict[str, int] = {}
    for number, task in enumerate(draft.tasks):
        steps[task.job][name_key(task.name)] = number
        everywhere[name_key(task.name)] = number

    def step(word: str, job: int) -> Target | None:
        return None if (task := find(word, steps[job])) is None else (job, task)

    def whole_job(word: str, _: int) -> Target | None:
        return None if (job := find(word, jobs)) is None else (job, None)

    def both(word: str, _: int) -> Target | None:
        cuts = ((word[: own.start()], word[own.end() :]) for own in re.finditer(r" ?[-/.:_ ] ?", word[:200]))
        found = (step(rest, jobs[name_key(name)]) for name, rest in cuts if name_key(name) in jobs)
        return next(filter(None, found), None)

    def operation(word: str, _: int) -> Target | None:
        task = find(word, everywhere) if len(everywhere) == len(draft.tasks) else None
        return None if task is None else (draft.tasks[task].job, task)

    return {"steps of the same job": step, "jobs": whole_job, "operations": operation, "jobs with their steps": both}
