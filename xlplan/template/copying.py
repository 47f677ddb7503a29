"""Takes the inputs of an existing workbook, whatever its layout, for a new one."""

from datetime import datetime

from xlplan.book.cells import Book, Value
from xlplan.tables.clean import Rows, clean_tables, setting_cell
from xlplan.tables.layout import open_list
from xlplan.tables.periods import Period
from xlplan.tables.read import read_inputs
from xlplan.tables.reading import Reading
from xlplan.tables.table import Table
from xlplan.template.layout import input_sheets

DAYS_BEFORE_1904 = 1462
NEEDED_HISTORY_FIELDS = 5


def copied_tables(book: Book) -> tuple[dict[str, Rows], dict[str, Value], tuple[str, ...]]:
    """The tables, the settings that were given, and warnings."""
    inputs, reading = read_inputs(book), Reading(book)
    tables = clean_tables(inputs.problem)
    del tables["settings"]
    for name, entries in inputs.later.items():
        _add_later_periods(tables[name], entries)
    if (cards := inputs.tables.get("probe_cards")) and cards.columns:
        tables["probe_cards"] = _card_types(cards)
    if history := _history(reading):
        tables["history"] = history
    settings = {name: setting_cell(name, value) for name, value in inputs.settings_given.items()}
    uncopied = (f"The history was not copied. {fault}" for fault in reading.faults)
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


def _history(reading: Reading) -> Rows | None:
    """Cells are copied as they are, so rows that the analysis would skip are still there to mend."""
    fields = input_sheets()["history"].fields
    names = [field.name for field in fields]
    table = open_list(reading, "history", names[:NEEDED_HISTORY_FIELDS], names[NEEDED_HISTORY_FIELDS:])
    if table is None:
        return None
    shift = DAYS_BEFORE_1904 if reading.book.date_1904 else 0
    columns = []
    for field in fields:
        values = list(table.down(table.columns.get(field.name, 0)))
        is_moment = field.entry == "moment"
        columns.append([value + shift if is_moment and isinstance(value, int | float) else value for value in values])
    return [[*names], *map(list, zip(*columns, strict=True))]
