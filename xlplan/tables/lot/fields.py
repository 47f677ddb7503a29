"""The cells of a list of the lot model, read by row and field. Each cause of a fault is reported once."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import cached_property
from typing import TypeVar, cast

from xlplan.book.cells import Area, Place, Value
from xlplan.book.dates import DateOrder, are_half_swapped, is_open_end, lacks_time, parse_moment
from xlplan.book.values import BadValue, is_nothing, shown
from xlplan.model.lot.problem import MINUTE
from xlplan.tables.declaration import TableSpec
from xlplan.tables.headers import match_header
from xlplan.tables.layout import TITLE_ROWS, as_list, is_someone_elses, open_table
from xlplan.tables.lot.date_order import HALF_SWAPPED, settled_order
from xlplan.tables.names import Roster, display
from xlplan.tables.numbers import Kind
from xlplan.tables.reading import Reading
from xlplan.tables.table import Table

T = TypeVar("T")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)  # Excel's count of days, as a CSV file holds it
_OUR_HEADERS = 2  # a sheet with fewer of a table's headers only shares its name


class Fields:
    """A laid-out list. A blank gives None, and so does a cell with a fault."""

    def __init__(self, table: Table, spec: TableSpec, origin: datetime) -> None:
        self.table, self.spec, self.origin = table, spec, origin
        self.rows = table.rows
        self._causes: dict[tuple[str, str], tuple[str, list[int]]] = {}  # the first message, and all rows

    @classmethod
    def open(cls, reading: Reading, spec: TableSpec, origin: datetime, area: Area | None = None) -> "Fields | None":
        """None if the table is absent, is somebody else's sheet, or lacks a required column."""
        table = open_table(reading, spec.name, area)
        if not table:
            return None
        found = max(len(match_header(table.line(row), spec.header, spec.name)) for row in table.rows[:TITLE_ROWS])
        if found < _OUR_HEADERS and is_someone_elses(table):
            return None
        return cls(table, spec, origin) if as_list(table, spec.required_columns, spec.optional_columns) else None

    def cell(self, row: int, field: str) -> Value:
        """The value as it was typed."""
        return self.table.value(row, self.table.columns[field]) if field in self.table.columns else None

    def is_filled(self, row: int, field: str) -> bool:
        """Whether the cell holds more than a blank or a dash."""
        return not is_nothing(self.cell(row, field))

    def address(self, row: int, field: str) -> str:
        """That of the row's label, if the column is missing."""
        return self.table.address(row, self.table.columns.get(field, self.table.label))

    def fault(self, row: int, field: str, message: str, cause: str = "") -> None:
        """Faults of one column with the same `cause`, by default the same message, are reported together."""
        self._causes.setdefault((field, cause or message), (message, []))[1].append(row)

    def report(self) -> None:
        """Hands the faults to the reading. Every reader ends with this."""
        table = self.table
        for (field, _), (message, rows) in self._causes.items():
            table.reading.fault_in_rows(table.sheet, table.columns.get(field, table.label), rows, message)
        self._causes.clear()

    def warn(self, row: int, field: str, message: str) -> None:
        """Notes a warning at a cell."""
        self.table.reading.warn(self.address(row, field), message)

    def read(self, row: int, field: str, parse: Callable[[Value], T], cause: str = "") -> T | None:
        """The parsed cell. A blank in a required column is a fault."""
        value = self.cell(row, field)
        if is_nothing(value):
            if field in self.spec.required_columns:
                self.fault(row, field, f"This row has no value under {field}. Fill it in, or clear the row.")
            return None
        try:
            return parse(value)
        except BadValue as bad:
            self.fault(row, field, str(bad), cause)
            return None

    def text(self, row: int, field: str) -> str | None:
        """A name, as results show it."""
        return self.read(row, field, display)

    def member(self, row: int, field: str, roster: Roster, cause: str = "") -> str | None:
        """One of the roster's names."""
        return self.read(row, field, roster.get, cause)

    def number(self, row: int, field: str) -> float | None:
        """A number of the column's declared kind."""
        kind = cast(Kind, next(column.kind for column in self.spec.columns if column.name == field))
        return self.read(row, field, lambda _: self.table.parse_number(row, self.table.columns[field], kind), "number")

    def minute(self, row: int, field: str) -> int | None:
        """A date and time, in minutes from the origin."""
        return self.read(row, field, self._minute, "date")

    def is_date_only(self, row: int, field: str) -> bool:
        """Whether a date was typed, or is shown, with no time of day."""
        value = self.cell(row, field)
        if isinstance(value, datetime):
            return value.time() == datetime.min.time() and self.table.look(row, self.table.columns[field]).date_only
        return lacks_time(value)

    def _minute(self, value: Value) -> int:
        if isinstance(value, datetime) and self._are_half_swapped:
            raise BadValue(HALF_SWAPPED)
        if isinstance(value, str) and _SERIAL.fullmatch(value.strip()):
            value = float(value.replace(",", "."))
        if is_open_end(value):
            raise BadValue(f"{shown(value)} stands for no date. Type the date and time that you expect.")
        return round((parse_moment(value, self._order, self.table.reading.book.date_1904) - self.origin) / MINUTE)

    @cached_property
    def _dates(self) -> dict[Place, Value]:
        columns = self.table.columns
        dated = [columns[field.name] for field in self.spec.columns if field.kind == "moment" and field.name in columns]
        return {(row, column): self.table.value(row, column) for row in self.rows for column in dated}

    @cached_property
    def _order(self) -> DateOrder:
        return settled_order(self.table, self._dates, self.origin)

    @cached_property
    def _are_half_swapped(self) -> bool:
        return are_half_swapped(self._dates.values())
