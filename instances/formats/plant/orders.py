"""A list of orders, joined to the table of operations by its jobs or by its products."""

from dataclasses import replace

from instances.formats import headers
from instances.formats.cells import quoted
from instances.formats.columns import leave_other_columns
from instances.formats.names import find
from instances.formats.plant.plant import Plant
from instances.formats.plant.side_tables import side_table
from instances.formats.sheets import LINK_FIELDS, Cells, Sheet
from instances.formats.table_rows import ORIGIN, Table
from instances.limits import MAX_TASKS, check_limit
from instances.reading import name_key, plain_name

_FIELDS = ("release", "deadline", "due", "weight", "priority", "quantity", "family", *LINK_FIELDS, "product")
_MOST_NAMED = 20


def with_orders(table: Table, sheet: Sheet, plant: Plant) -> Table | None:
    """The table with the columns of a sheet that lists its jobs or tasks. None if this sheet is no such list."""
    key = "task" if table.header.is_project else "job"
    taken = {field for field in _FIELDS if field in table.header.columns or table.places_of(field)} - {"product"}
    side = side_table(sheet, [key], [field for field in _FIELDS if field not in taken], table.unused)
    if not side or len(side.header.columns) < 2:
        return None
    if not side.rows:
        raise side.error(side.header.line, f"expected a row for each {key} under this header")
    side.require_names(key, side.cells(key))
    owners = table.cells(key) if table.header.is_project else table.filled_down(key)
    groups: dict[str, list[int]] = {}
    for row, owner in enumerate(owners):
        groups.setdefault(name_key(owner), []).append(row)
    by_product = _is_by_product(table, side, groups)
    if not by_product and "product" in side.header.columns and table.places_of("product"):
        side = side.with_fields(product=None)
    pairs = _pairs(table, side, key, groups, by_product=by_product)
    leave_other_columns(side, names=plant.names())
    fields = [own for own in side.header.columns if own != ("product" if by_product else key)]
    width, blank = len(table.header.cells), [""] * (len(fields) + 1)
    borrowed = [[*own, side.where(row)] for row, own in enumerate(zip(*map(side.cells, fields), strict=True))]
    place = table.header.columns[key]
    rows: list[Cells] = []
    for row, order in pairs:
        line, cells = table.rows[row]
        rows.append(
            (line, [*cells[:place], owners[row], *cells[place + 1 :], *(blank if order is None else borrowed[order])])
        )
    places = {field: width + number for number, field in enumerate(fields)}
    stated = ("release", "deadline", "job", "product", *(LINK_FIELDS if table.header.is_project else ()))
    columns = table.header.columns | {field: own for field, own in places.items() if field in stated}
    columns |= {f"{ORIGIN} {own}": width + len(fields) for own in places.values()} | (
        {"product": place} if by_product else {}
    )
    header = table.header._replace(cells=[*table.header.cells, *map(side.title, fields), ""], columns=columns)
    return replace(table, header=header, rows=rows)


def _is_by_product(table: Table, side: Table, groups: dict[str, list[int]]) -> bool:
    if table.header.is_project or "product" not in side.header.columns:
        return False
    is_routed = (not groups.keys().isdisjoint(map(name_key, side.cells(own))) for own in ("job", "product"))
    return headers.says("product", table.title("job")) or tuple(is_routed) == (False, True)


def _note_idle_products(table: Table, groups: dict[str, list[int]], ordered: set[int]) -> None:
    """A slip in a product's name would take that operation out of all its orders."""
    names = {rows[0]: table.rows[rows[0]][1][table.header.columns["job"]] for rows in groups.values()}
    spellings = {plain_name(names[row]): names[row] for row in ordered}
    idle = {row: name for row, name in names.items() if row not in ordered}
    for row, name in idle.items():
        if like := spellings.get(plain_name(name)):
            raise table.fault(
                row, None, f"no order asks for {quoted(name)}, which may mean {quoted(like)}: spell them alike or apart"
            )
    if idle:
        listed = ", ".join(map(quoted, list(idle.values())[:_MOST_NAMED])) + (
            ", ..." if len(idle) > _MOST_NAMED else ""
        )
        table.unused.remark(f"not planned, as no order asks for them: the products {listed}")


def _pairs(
    table: Table, side: Table, key: str, groups: dict[str, list[int]], *, by_product: bool
) -> list[tuple[int, int | None]]:
    """The rows of the joined table, each as a row of the table and its row among the orders."""
    keys, seen = list(groups), set[str]()
    numbers = {own: number for number, own in enumerate(keys)}
    routes = []
    for row, (order, cell) in enumerate(
        zip(side.cells(key), side.cells("product" if by_product else key), strict=True)
    ):
        number = find(cell, numbers)
        if by_product and number is None:
            raise side.fault(row, None, f"the product {quoted(cell)} has no routing under {table.title('job')}")
        if number is None or (name := name_key(order) if by_product else keys[number]) in seen:
            raise side.fault(
                row,
                None,
                f"expected each {key} of the main table at most once, found {quoted(order)}"
                + ("" if number is None else ": give each order an ID of its own"),
            )
        seen.add(name)
        routes.append(groups[keys[number]])
    if not by_product:
        orders = {row: order for order, route in enumerate(routes) for row in route}
        return [(row, orders.get(row)) for row in range(len(table.rows))]
    check_limit(sum(map(len, routes)), MAX_TASKS, "the number of tasks")
    _note_idle_products(table, groups, {route[0] for route in routes})
    return [(row, order) for order, route in enumerate(routes) for row in route]
