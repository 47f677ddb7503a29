"""Takes the inputs of an existing workbook, whatever its layout, for a new one."""

from datetime import datetime

from xlplan.book.cells import Book, Value
from xlplan.tables.catalog import tables_of
from xlplan.tables.clean import Rows, clean_tables, setting_cell
from xlplan.tables.declaration import TableSpec
from xlplan.tables.layout import open_declared
from xlplan.tables.periods import Period
from xlplan.tables.read import read_inputs
from xlplan.tables.reading import Reading
from xlplan.tables.table import Table

DAYS_BEFORE_1904 = 1462


def copied_tables(book: Book) -> tuple[dict[str, Rows], dict[str, Value], tuple[str, ...]]:
    """The tables, the settings that were given, and warnings."""
    inputs, uncopied = read_inputs(book), list[str]()
    tables = clean_tables(inputs.problem)
    del tables["settings"]
    for name, entries in inputs.later.items():
        _add_later_periods(tables[name], entries)
    for spec in (spec for spec in tables_of("period") if not spec.problem_fields):
        if spec.is_list:
            reading = Reading(book)
            if rows := _as_typed(spec, reading):
                tables[spec.name] = rows
            uncopied += [f"The {spec.name} was not copied. {fault}" for fault in reading.faults]
        elif (table := inputs.tables.get(spec.name)) and table.columns:
            tables[spec.name] = _OWN_COPIES[spec.name](table)
    settings = {name: setting_cell(name, value) for name, value in inputs.settings_given.items()}
    return tables, settings, (*inputs.problem.warnings, *uncopied)


def _add_later_periods(grid: Rows, entries: list[tuple[str, Period, int]]) -> None:
    """Lots dated after the horizon are no part of the problem, but will be once it has moved on."""
    periods = sorted({period for _, period, _ in entries}, key=lambda period: (isinstance(period, datetime), period))
    totals: dict[tuple[Value, Period], int] = {}
    for product, period, lots in entries:
        totals[product, period] = totals.get((product, period), 0) + lots
    grid[0] += periods
    for row in grid[1:]:
        row += [totals.get((row[0], period)) for period in periods]


def _card_types(table: Table) -> Rows:
    rows: Rows = [["product", *map(str, table.columns)]]
    for product, row in table.row_of.items():
        rows.append([product, *(table.number(row, column, "count") for column in table.columns.values())])
    return rows


_OWN_COPIES = {"probe_cards": _card_types}  # for the tables that are neither a list nor held by the problem


def _as_typed(spec: TableSpec, reading: Reading) -> Rows | None:
    """Cells are copied as they are, so rows that the analysis would skip are still there to mend."""
    table = open_declared(reading, spec.name)
    if table is None:
        return None
    shift = DAYS_BEFORE_1904 if reading.book.date_1904 else 0
    columns = []
    for field in spec.columns:
        values = list(table.down(table.columns.get(field.name, 0)))
        is_moment = field.kind == "moment"
        columns.append([value + shift if is_moment and isinstance(value, int | float) else value for value in values])
    return [[*spec.header], *map(list, zip(*columns, strict=True))]
