"""Turns changes to input tables into Edits that keep the owner's layout, notes and names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from xlplan.book.cells import Area, Edit, SetCells, Value, applied
from xlplan.book.values import cell_value
from xlplan.errors import InputError, NeedsConsent
from xlplan.tables.catalog import FLOWS, TABLES
from xlplan.tables.clean import Rows
from xlplan.tables.draft import Draft
from xlplan.tables.flows import LIST_FIELDS
from xlplan.tables.inputs import ReadTables
from xlplan.tables.locate import Location, locate
from xlplan.tables.names import key
from xlplan.tables.periods import Period
from xlplan.tables.reading import Reading
from xlplan.tables.table import Key, Table

Later = Iterable[tuple[str, Period, int]]


class Editor:
    """Gathers changes to the tables of `inputs`. An optional table that is missing is made on a new sheet."""

    def __init__(self, inputs: ReadTables) -> None:
        self.inputs = inputs
        self._drafts: dict[str, Draft] = {}

    def set(self, table: str, label: str, values: Mapping[Any, Any] | None = None) -> None:
        """Sets cells in the row of a product, tester or setting. The row and its columns are added if missing.

        `values` is keyed by field, by tester or product, or by period from 1. A list has no such rows: use `rewrite`.
        """
        draft = self._draft(table)
        if _is_list(draft):
            if values:
                raise ValueError(f"{table} is a list, so it has no row for {label}")
            return
        row = _row(draft, label)
        for column, value in (values or {}).items():
            draft.put(row, _column(draft, column), cell_value(value))

    def add_row(self, table: str, values: Mapping[str, Any]) -> None:
        """Adds an entry at the end of a list. `values` is keyed by field, and missing columns are added."""
        self.change_row(table, self._draft(table).new_row(), values)

    def change_row(self, table: str, row: int, values: Mapping[str, Any]) -> None:
        """Sets some fields in a list's row, which is one of its Table's `rows`. The other cells stay."""
        draft = self._draft(table)
        for field, value in values.items():
            if value is not None or field in draft.columns:
                draft.put(row, _column(draft, field), cell_value(value))

    def remove_row(self, table: str, row: int) -> None:
        """Empties a list's row, with what the planner's own columns say about that entry."""
        self._draft(table).clear_entry(row)

    def add_column(self, table: str, label: str) -> None:
        """Adds an empty column for a tester, a product or a field, unless there is one."""
        _column(self._draft(table), label)

    def rewrite(self, table: str, rows: Iterable[Iterable[Any]], later: Later | None = None) -> None:
        """Makes a table say what these rows say, which are laid out as `clean_tables` gives them, header first.

        Rows that stay keep their place, and so their notes. Demand and arrivals stay a grid or a list as they were;
        their lots after the horizon are kept, or replaced by `later`.
        """
        draft = self._draft(table)
        header, *body = [[cell_value(value) for value in row] for row in rows]
        if table in FLOWS:
            header, *body = _with_later(header, body, self.inputs.later.get(table, ()) if later is None else later)
            if _is_list(draft):
                header, *body = _as_list(header, body)
        if _is_list(draft):
            _rewrite_list(draft, [_column(draft, str(field)) for field in header], body)
        elif TABLES[table].across == "period":
            _rewrite_rows(draft, _period_columns(draft, header[1:]), body)
        else:
            _rewrite_rows(draft, _named_columns(draft, header[1:]), body)

    def edits(self, consent: bool = False, option: str = "overwrite") -> list[Edit]:
        """Without `consent`, raises NeedsConsent if a formula or a cell outside the tables would be overwritten."""
        losses = [draft.losses() for draft in self._drafts.values()]
        formulas, others = ([cell for pair in losses for cell in pair[kind]] for kind in (0, 1))
        if (formulas or others) and not consent:
            parts = [f"replaces the formula in {_some(formulas)} by a value"] if formulas else []
            parts += [f"overwrites what is in {_some(others)}"] if others else []
            raise NeedsConsent(f"This {' and '.join(parts)}. Go ahead?", option)
        return [edit for draft in self._drafts.values() for edit in draft.edits()]

    def _draft(self, name: str) -> Draft:
        if name not in self._drafts:
            table = self.inputs.tables.get(name)
            self._drafts[name] = Draft(table) if table else self._new_table(name)
        return self._drafts[name]

    def _new_table(self, name: str) -> Draft:
        book = self.inputs.book
        location = locate(book, name)
        is_blank = location is not None and not Table(Reading(book, self.inputs.model), name, location).rows
        if location and not is_blank and (self.inputs.faults or location.kind != "sheet"):
            raise InputError(self.inputs.faults or f"The table {name} cannot be edited.")
        if location and is_blank:
            area = Area(location.area.sheet, *2 * (location.area.top, location.area.left))
        else:
            area = Area(free_sheet(name, book.sheets), 1, 1, 1, 1)
            book = applied(book, [SetCells(area.sheet, 1, 1, [])])
        draft = Draft(Table(Reading(book, self.inputs.model), name, Location(area, "fixed")), is_new=True)
        corner = TABLES[name].label
        draft.columns[corner] = area.left
        draft.put(area.top, area.left, corner)
        return draft


def free_sheet(table: str, sheets: Iterable[str]) -> str:
    """A name for a table's new sheet that none of these has."""
    taken, wish = {sheet.casefold() for sheet in sheets}, table.replace("_", " ").capitalize()
    return next(name for n in count(1) if (name := f"{wish} {n}" if n > 1 else wish).casefold() not in taken)


def _some(cells: list[str]) -> str:
    return cells[0] + (f" and {len(cells) - 1:,} more" if len(cells) > 1 else "")


def _is_list(draft: Draft) -> bool:
    spec = TABLES[draft.table.name]
    return spec.is_list or (spec.may_be_list and "lots" in draft.columns)


def _row(draft: Draft, label: Value) -> int:
    if key(label) not in draft.row_of:
        row = draft.row_of[key(label)] = draft.new_row()
        draft.put(row, draft.table.label, label)
    return draft.row_of[key(label)]


def _column(draft: Draft, label: Key) -> int:
    found = draft.columns.get(label) or next((n for name, n in draft.columns.items() if key(name) == key(label)), 0)
    return found or draft.new_column(label, label)


def _named_columns(draft: Draft, labels: Sequence[Value]) -> list[int]:
    """Testers and products that are gone lose their column. Fields stay, as the table needs them."""
    columns = [_column(draft, str(label)) for label in labels]
    if draft.table.name != "products":
        for label, column in list(draft.columns.items()):
            if column not in columns and column != draft.table.label:
                draft.drop_column(draft.columns.pop(label))
    return columns


def _period_columns(draft: Draft, periods: Sequence[Value]) -> list[int]:
    """The old periods' columns take the new periods, from left to right."""
    in_order = [draft.columns.get(number, 0) for number in range(1, len(draft.columns) + 1)]
    slots = in_order if all(in_order) and len(in_order) == len(periods) else sorted(draft.columns.values())
    for column in slots[len(periods) :]:
        draft.drop_column(column)
    if len(periods) != len(slots):
        draft.move_own_columns(len(periods) - len(slots))
    draft.columns = dict(enumerate(slots[: len(periods)], 1))
    for number, period in enumerate(periods, 1):
        draft.put(draft.table.header, draft.columns.get(number) or draft.new_column(number, period), period)
    return list(draft.columns.values())


def _rewrite_rows(draft: Draft, columns: list[int], body: Rows) -> None:
    kept = {key(label) for label, *_ in body}
    for gone in draft.row_of.keys() - kept:
        draft.clear_row(draft.row_of.pop(gone))
    for label, *values in body:
        row = _row(draft, label)
        for column, value in zip(columns, values, strict=True):
            draft.put(row, column, value)


def _rewrite_list(draft: Draft, columns: list[int], body: Rows) -> None:
    """A row with a note is never given to another entry."""
    rows_of = defaultdict(list)
    for row in draft.rows:
        rows_of[tuple(key(draft.value(row, column)) for column in columns)].append(row)
    new = []
    for values in body:
        if same := rows_of.get(tuple(map(key, values))):
            same.pop(0)
        else:
            new.append(values)
    stale = sorted(row for rows in rows_of.values() for row in rows)
    for row in stale:
        draft.clear_row(row)
    free = (row for row in stale if not draft.has_notes(row))
    for values in new:
        row = next(free, 0) or draft.new_row()
        for column, value in zip(columns, values, strict=True):
            draft.put(row, column, value)


def _with_later(header: list[Value], body: Rows, later: Later) -> Rows:
    lots: dict[Period, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for product, period, amount in later:
        lots[period][key(product)] += amount
    periods = sorted(lots, key=lambda period: (isinstance(period, int), period))
    return [[*header, *periods], *([*row, *(lots[period].get(key(row[0])) for period in periods)] for row in body)]


def _as_list(header: list[Value], body: Rows) -> Rows:
    entries = ([row[0], period, lots] for row in body for period, lots in zip(header[1:], row[1:], strict=True) if lots)
    return [list(LIST_FIELDS), *entries]
