"""The reader of a list that needs no code of its own: each row becomes a record, by its columns' kinds."""

from typing import Any, cast

from xlplan.book.values import is_nothing, shown
from xlplan.tables import numbers
from xlplan.tables.declaration import NO_BLANK, Column, TableSpec
from xlplan.tables.known import Known
from xlplan.tables.layout import open_declared
from xlplan.tables.periods import listed_periods
from xlplan.tables.table import Table


def read_list(spec: TableSpec, known: Known) -> dict[str, Any]:
    """The list's records, in the order of their rows. A period is counted from 1, and must lie in the horizon."""
    if not spec.record or any(column.kind == "moment" for column in spec.columns):
        raise TypeError(f"The list {spec.name} needs a reader of its own.")
    table = open_declared(known.reading, spec.name, known.roster(spec.columns[0].kind))
    if not table:
        return {spec.name: ()}
    periods = _periods(table, known) if spec.has_periods else {}
    records = (
        spec.record(
            *(
                periods.get(row) if column.kind == "period" else _value(table, row, column, known)
                for column in spec.columns
            )
        )
        for row in table.rows
    )
    return {spec.name: tuple(records)}


def _periods(table: Table, known: Known) -> dict[int, int]:
    if not known.horizon:
        return {}
    periods = listed_periods(table, known.horizon)
    for row, (typed, number) in periods.items():
        if not 1 <= number <= len(known.horizon):
            message = f"{shown(typed)} is outside the horizon ({known.horizon.describe()}). Move or delete the row."
            table.fault(row, table.columns["period"], message)
    return {row: number for row, (_, number) in periods.items()}


def _value(table: Table, row: int, column: Column, known: Known) -> Any:
    place = table.columns.get(column.name)
    value = table.value(row, place) if place else None
    is_no = column.kind == "yes_no" and value == "-"
    if not place or (is_nothing(value) and not is_no):
        if column.blank is not NO_BLANK:
            return column.blank
        table.fault(row, place or table.label, f"This row has no {column.name}. Fill it in, or clear the row.")
        return None
    if (roster := known.roster(column.kind)) is not None:
        return table.member(row, place, roster)
    if column.kind == "text":
        return table.text(row, place)
    if column.kind == "yes_no":
        return table.read(row, place, numbers.parse_mark)
    return table.number(row, place, cast(numbers.Kind, column.kind))
