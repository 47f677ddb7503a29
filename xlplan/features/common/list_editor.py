"""Edits lists row by row, so that an order number or a remark stays beside the entry that it is about."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from xlplan.book.addresses import letters
from xlplan.book.cells import Value
from xlplan.book.dates import SERIALS
from xlplan.book.values import is_blank
from xlplan.features.common.shift import Dated, Lots, Shift
from xlplan.features.common.whole_rows import clear_whole, fill_new_rows, set_list
from xlplan.tables.capacity import read_capacity
from xlplan.tables.draft import Draft
from xlplan.tables.edits import Editor
from xlplan.tables.inputs import ReadTables
from xlplan.tables.names import Roster, key
from xlplan.tables.own_columns import OwnColumns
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

    def has_whole_days(self, table: str) -> bool:
        """Whether no date of a list has a time of day."""
        return are_whole_days([entry.period for entry in self.entries(table)])

    def set_rows(self, table: str, wanted: OwnColumns) -> None:
        """Makes a list hold these rows with their own cells. In any other table, fills those of the added rows."""
        if wanted.is_list:
            set_list(self._draft(table), wanted, self.horizon)
        else:
            fill_new_rows(self._draft(table), wanted)

    def clear_orphans(self) -> None:
        """Empties the planner's own cells in each row that was cleared. Use it only if a scenario keeps them."""
        for draft in self._drafts.values():
            label = draft.table.label
            for row in draft.table.rows:
                if (row, label) in draft.changes and draft.value(row, label) is None:
                    clear_whole(draft, row)

    def renumber_void_rows(self, table: str, renumbered: Callable[[int], Period]) -> None:
        """A cancelled order keeps its day, in case it counts again."""
        found = self.inputs.tables[table]
        for row in found.left_out:
            period = found.value(row, column := found.columns["period"])
            if type(period) is int and period < SERIALS.start and not found.formula(row, column):
                self.put(table, row, {"period": renumbered(period)})

    def shift_list(self, table: str, shift: Shift) -> dict[Entry, Period]:
        """Clears the entries that are over, whole. Returns the others, each with the period that it has now."""
        ahead = self._shifted(table, shift)
        for entry in self.entries(table):
            if entry not in ahead:
                clear_whole(self._draft(table), entry.row)
        return ahead

    def _shifted(self, table: str, shift: Shift) -> dict[Entry, Period]:
        whole_days, ahead = self.has_whole_days(table), {}
        if shift.passed and self.is_list(table):
            self.renumber_void_rows(table, lambda period: period - shift.passed)
        for entry in self.entries(table):
            if entry.number > shift.passed and (period := shift.typed(entry.period, whole_days)):
                ahead[entry] = period
                self.put(table, entry.row, {"period": period})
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
        """Orders are met in the order of their periods, so of those that are over, the latest are still owed."""
        ahead = self._shifted(flow, shift)
        over = sorted((entry for entry in self.entries(flow) if entry not in ahead), key=lambda e: (e.number, e.row))
        for entry in (*ahead, *reversed(over)):
            period = ahead.get(entry, shift.new.periods[0])
            place, typed = (products.find(entry.label) or "", shift.header(period)), self._typed_lots(flow, entry)
            lots = min(typed, unplaced[place]) if entry in ahead or (flow == "demand" and shift.passed) else 0
            unplaced[place] -= lots
            if not lots and (typed or entry not in ahead or not place[0]):
                clear_whole(self._draft(flow), entry.row)
                continue
            if entry not in ahead:
                self.put(flow, entry.row, {"period": period})
            if lots != typed:
                self.put(flow, entry.row, {"lots": lots})
        self._add_lots(flow, unplaced)

    def _typed_lots(self, flow: str, entry: Entry) -> int:
        table = self.inputs.tables[flow]
        return int(table.number(entry.row, table.columns["lots"], "count") or 0)

    def _add_lots(self, flow: str, lots: Lots) -> None:
        for (product, period), amount in (+lots).items():
            self.put(flow, None, {"product": product, "period": period, "lots": amount})

    def realign(self, flow: str, lots: Lots, horizon: Horizon) -> bool:
        """Makes a list hold these lots by changing periods and adding earlier rows, if each product's rows allow it.

        That undoes a roll or a new period length, where nothing else tells which order was due when.
        """
        if not self.is_list(flow) or len(entries := self.entries(flow)) != len(self.inputs.tables[flow].rows):
            return False
        unplaced, moves, places = +lots, {}, dict[str, list[Dated]]()
        for place in sorted(unplaced, key=lambda place: (horizon.number(place[1]), str(place[1]))):
            places.setdefault(key(place[0]), []).append(place)
        for entry in sorted(entries, key=lambda entry: (entry.number, entry.row), reverse=True):
            left, typed = places.get(key(entry.label), []), self._typed_lots(flow, entry)
            if not left or not 0 < typed <= unplaced[left[-1]]:
                return False
            moves[entry.row] = left[-1][1]
            unplaced[left[-1]] -= typed
            if not unplaced[left[-1]]:
                left.pop()
        for row, period in moves.items():
            self.put(flow, row, {"period": period})
        self._add_lots(flow, unplaced)
        return True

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
