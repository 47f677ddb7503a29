"""Edits lists row by row, so that an order number or a remark stays beside the entry that it is about."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from xlplan.book.addresses import letters
from xlplan.book.cells import Value
from xlplan.book.values import is_blank
from xlplan.features.common.shift import Lots, Shift
from xlplan.tables.capacity import read_capacity
from xlplan.tables.draft import Draft
from xlplan.tables.edits import Editor
from xlplan.tables.inputs import ReadTables
from xlplan.tables.names import Roster
from xlplan.tables.periods import Horizon, Period, are_whole_days, listed_periods
from xlplan.tables.reading import Reading
from xlplan.text import listed

_CELL_ON_SHEET = re.compile(r"(?<![!:\w])[A-Z]{1,3}\d+")


class Entry(NamedTuple):
    """A row of a list, with its period."""

    row: int
    label: Value  # its tester or product, as typed
    period: Period  # as typed
    number: int  # of the period, which may lie outside the horizon


class ListEditor(Editor):
    """An Editor that also changes single rows of lists."""

    def __init__(self, inputs: ReadTables) -> None:
        super().__init__(inputs)
        self._blank_rows: dict[str, Iterator[int]] = {}

    @cached_property
    def horizon(self) -> Horizon | None:
        """The workbook's periods. None if they cannot be read."""
        return read_capacity(Reading(self.inputs.book))[1]

    def is_list(self, table: str) -> bool:
        """Whether the table is there as a list with a column of periods."""
        return table in self.inputs.tables and "period" in self.inputs.tables[table].columns

    def entries(self, table: str) -> list[Entry]:
        """The rows whose period can be read."""
        if not self.is_list(table) or self.horizon is None:
            return []
        found = self.inputs.tables[table]
        periods = listed_periods(found, self.horizon)
        return [Entry(row, found.value(row, found.label), *period) for row, period in periods.items()]

    def put(self, table: str, row: int | None, fields: Mapping[str, Value]) -> None:
        """Without a row, adds an entry in the first blank one. Do that after all clearing."""
        draft = self._draft(table)
        for field in fields:
            self.add_column(table, field)
        row = row or next(self._blank_rows.setdefault(table, _blank_rows(draft)), 0) or draft.new_row()
        for field, value in fields.items():
            draft.put(row, draft.columns[field], value)

    def clear(self, table: str, row: int) -> None:
        """Empties a row of a list."""
        self._draft(table).clear_row(row)

    def shift_list(self, table: str, shift: Shift) -> dict[Entry, Period]:
        """Clears the entries that are over. Returns the others, each with the period that it has now."""
        entries, ahead = self.entries(table), {}
        whole_days = are_whole_days([entry.period for entry in entries])
        for entry in entries:
            if entry.number > shift.passed and (period := shift.typed(entry.period, whole_days)):
                ahead[entry] = period
                self.put(table, entry.row, {"period": period})
            else:
                self.clear(table, entry.row)
        return ahead

    def set_lots(self, flow: str, products: tuple[str, ...], lots: Lots, shift: Shift) -> None:
        """Makes demand or arrivals hold these lots, as the grid or the list that it is."""
        if self.is_list(flow) and len(self.entries(flow)) == len(self.inputs.tables[flow].rows):
            self._set_listed_lots(flow, Roster("product", "products", products), lots.copy(), shift)
            return
        periods: tuple[Period, ...] = shift.new.periods
        needed = {*self.inputs.tables[flow].row_of, *(product for product, _ in +lots)}
        rows = ([name, *(lots[name, period] or None for period in periods)] for name in products if name in needed)
        later = [(product, period, amount) for (product, period), amount in (+lots).items() if period not in periods]
        self.rewrite(flow, [["product", *periods], *rows], later)

    def _set_listed_lots(self, flow: str, products: Roster, unplaced: Lots, shift: Shift) -> None:
        table = self.inputs.tables[flow]
        for entry, period in self.shift_list(flow, shift).items():
            place = products.find(entry.label) or "", shift.header(period)
            typed = table.number(entry.row, table.columns["lots"], "count")
            lots = min(int(typed or 0), unplaced[place])
            unplaced[place] -= lots
            if not lots and (typed != 0 or not place[0]):
                self.clear(flow, entry.row)
            elif lots != typed:
                self.put(flow, entry.row, {"lots": lots})
        for (product, period), lots in (+unplaced).items():
            self.put(flow, None, {"product": product, "period": period, "lots": lots})

    def set_mounted(self, before: Mapping[str, str], after: Mapping[str, str]) -> None:
        """Writes the testers whose mounted product changes."""
        for tester in {**after, **before}:
            if before.get(tester) != after.get(tester):
                self.set("mounted", tester, {"product": after.get(tester)})

    def knock_ons(self) -> list[str]:
        """A warning if a formula that stays, such as =B5, names a cell that changes. Only Excel can follow it."""
        cells = [cell for draft in self._drafts.values() for cell in _dependents(draft)]
        return [f"Check the formula in {listed(cells, most=4)}, which uses a cell that has changed."] if cells else []


def _dependents(draft: Draft) -> Iterator[str]:
    table, changed = draft.table, {f"{letters(column)}{row}" for row, column in draft.changes}
    rows, columns = {table.header, *table.rows}, set(table.columns.values())
    for (row, column), formula in sorted(table.reading.book.sheets[table.sheet].formulas.items()):
        stays = row in rows and column in columns and (row, column) not in draft.changes
        if stays and changed.intersection(_CELL_ON_SHEET.findall(formula.replace("$", ""))):
            yield table.address(row, column)


def _blank_rows(draft: Draft) -> Iterator[int]:
    table = draft.table
    for row in range(table.header + 1, table.area.bottom + 1):
        if all(is_blank(draft.value(row, column)) and not table.is_foreign(row, column) for column in table.span):
            yield row
