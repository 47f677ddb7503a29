"""Adds a product or a tester to every table that lists them."""

from statistics import mode
from typing import TypeVar

from xlplan.book.cells import Value
from xlplan.book.values import BadValue, is_broken, is_nothing
from xlplan.errors import InputError
from xlplan.features.base import Outcome, Request
from xlplan.report.stamps import OUT_OF_DATE, restamp
from xlplan.tables.edits import Editor
from xlplan.tables.locate import REQUIRED
from xlplan.tables.names import Roster, display, is_total
from xlplan.tables.read import Inputs, read_inputs
from xlplan.tables.table import Key, Table

Label = TypeVar("Label", bound=Key)

HOMES = {"product": "products", "tester": "capacity"}  # the table that defines each kind
ROWS = {
    "product": (
        "products",
        "temperatures",
        "dedication",
        "probe_cards",
        "test_times",
        "changeovers",
        "demand",
        "arrivals",
    ),
    "tester": ("capacity", "mounted"),
}
COLUMNS = {"product": ("changeovers",), "tester": ("dedication", "test_times")}
# These say where things stand, not what a product or tester is like.
NEVER_COPIED = ("demand", "arrivals", "mounted", "capacity")
NO_STOCK = {"tested_stock": 0, "waiting_lots": 0}


def add(request: Request) -> Outcome:
    """Options: `kind` (product or tester), `name`, and `like`, an existing one whose figures it starts with."""
    inputs, kind = read_inputs(request.book), request.options["kind"]
    if not set(REQUIRED) <= inputs.tables.keys():
        raise InputError(inputs.faults)
    name, like = _names(inputs, kind, request.options["name"], request.options.get("like"))
    editor = Editor(inputs)
    for table in _present(inputs, ROWS[kind]):
        editor.set(table.name, name, _row_like(table, like) | _own_figures(table))
    for table in _present(inputs, COLUMNS[kind]):
        editor.add_column(table.name, name)
        for label, value in _column_like(table, like).items():
            editor.set(table.name, label, {name: value})
    edits = editor.edits(request.options.get("overwrite", False))
    edits += restamp(request.book, f"{OUT_OF_DATE}the {kind} {name} has since been added.")
    return Outcome(_next_steps(inputs, kind, name, like), {kind: name}, edits=edits)


def _names(inputs: Inputs, kind: str, name: str, like: str | None) -> tuple[str, str | None]:
    home = inputs.tables[HOMES[kind]]
    roster = Roster(kind, home.name, home.row_of)
    if is_nothing(name) or is_total(name):
        raise InputError(f'"{name}" would be read as a blank or a total. Choose another name for the {kind}.')
    if known := roster.find(name):
        raise InputError(f"There is a {kind} {known} already, at {home.address(home.row_of[known], home.label)}.")
    try:
        return display(name), roster.get(like) if like else None
    except BadValue as bad:
        raise InputError(str(bad)) from None


def _present(inputs: Inputs, names: tuple[str, ...]) -> list[Table]:
    """A list of lots needs no row for a product that has none."""
    tables = [inputs.tables[name] for name in names if name in inputs.tables]
    return [table for table in tables if not (table.name in ("demand", "arrivals") and "lots" in table.columns)]


def _row_like(table: Table, like: str | None) -> dict[Key, Value]:
    if like not in table.row_of or table.name in NEVER_COPIED:
        return {}
    row = table.row_of[str(like)]
    return _filled({key: table.value(row, column) for key, column in table.columns.items() if column != table.label})


def _column_like(table: Table, like: str | None) -> dict[str, Value]:
    column = table.columns.get(like or "", 0)
    return _filled({label: table.value(row, column) for label, row in table.row_of.items()})


def _own_figures(table: Table) -> dict[Key, Value]:
    """A new tester has the capacity that most testers have in each period, and a new product has no stock."""
    if table.name == "capacity":
        return _filled({period: mode([*table.down(column)] or [None]) for period, column in table.columns.items()})
    return {field: lots for field, lots in NO_STOCK.items() if table.name == "products"}


def _filled(values: dict[Label, Value]) -> dict[Label, Value]:
    return {key: value for key, value in values.items() if value is not None and not is_broken(value)}


def _next_steps(inputs: Inputs, kind: str, name: str, like: str | None) -> str:
    sheet = {table: inputs.tables[table].sheet for table in REQUIRED}
    steps = [f"Added the {kind} {name}" + (f", like {like}." if like else ".")]
    if kind == "tester":
        steps.append(f"It has the usual capacity. Check that on the sheet {sheet['capacity']}.")
    elif not like:
        steps.append(f"Type its times and probe cards on {sheet['products']}, and its °C on {sheet['temperatures']}.")
    if not like:
        steps.append(f"It is qualified nowhere yet. Type 1 for each qualification on {sheet['dedication']}.")
    if kind == "product":
        steps.append(f"Its lots go on {sheet['demand']} and {sheet['arrivals']}.")
    return "\n".join(steps)
