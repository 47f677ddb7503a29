"""An open workbook as a Book."""

from collections.abc import Container, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Any, NoReturn

import xlwings as xw

from xlplan.book.cells import Area, Book, Cells, ErrorValue, Name, Sheet, Value
from xlplan.book.page import Box
from xlplan.book.values import ERRORS, SOME_ERROR, error_of_code
from xlplan.stores.formats_in import number_value
from xlplan.stores.live.ranges import box_of, cells_at, places_in
from xlplan.stores.live.relevance import planning_areas

CELLS_PER_READ = 200_000
SMALL_SHEET = 10_000  # cells; a larger sheet is read only if planning needs it


class SheetNotRead(Exception):
    """Raised by the cells of a sheet that was left out, so that it can never pass for an empty one."""

    def __init__(self, title: str) -> None:
        super().__init__(f"the sheet {title} is large and holds no planning table, so it was not read")
        self.title = title


def snapshot(workbook: xw.Book, date_1904: bool = False, protected: Container[str] = ()) -> Book:
    """Reads an open workbook into a Book."""
    if workbook.app.calculation == "manual":
        workbook.app.calculate()
    book = Book(names=[name_of(name) for name in workbook.names], date_1904=date_1904)
    for sheet in workbook.sheets:
        title, (rows, columns) = sheet.name, sheet.used_range.shape
        book.sheets[title] = _sheet(sheet, title in protected) if rows * columns <= SMALL_SHEET else _unread(title)
        book.tables |= {table.name: _table_area(table, title) for table in sheet.tables}
    while needed := _needed_next(book):
        book.sheets[needed] = _sheet(workbook.sheets[needed], needed in protected)
    return book


def _unread(title: str) -> Sheet:
    return Sheet(Cells(partial(_refuse, title)), Cells(partial(_refuse, title)))


def _refuse(title: str) -> NoReturn:
    raise SheetNotRead(title)


def _needed_next(book: Book) -> str | None:
    """An unread sheet that holds a table, or whose cells a name counts in order to find one."""
    try:
        needed = (area.sheet for area in planning_areas(book))
    except SheetNotRead as unread:
        return unread.title
    return next((title for title in needed if isinstance(book.sheets[title].cells, Cells)), None)


def name_of(name: xw.Name) -> Name:
    """Excel gives a sheet's own name as "'My sheet'!name"."""
    scope, _, bare = name.name.rpartition("!")
    if scope.startswith("'"):
        scope = scope[1:-1].replace("''", "'")
    return Name(bare, str(name.refers_to).removeprefix("="), scope or None)


def _table_area(table: Any, sheet: str) -> Area:
    box = box_of(table.range)
    return box._replace(bottom=box.bottom - bool(table.show_totals)).on(sheet)


def _sheet(source: xw.Sheet, protected: bool) -> Sheet:
    sheet = Sheet()
    for box in _bands(box_of(source.used_range)):
        cells = cells_at(source, box)
        # Raw, because xlwings turns error cells into blanks, and its option against that fails on a Mac.
        values = _flat(cells.options("raw").value)
        formulas = _formulas(cells, protected) or [SOME_ERROR] * len(values)
        for place, raw, formula in zip(places_in(box), values, formulas, strict=True):
            value = _value(raw, formula)
            if value is not None:
                sheet.cells[place] = value
            if isinstance(formula, str) and formula.startswith("=") and formula != value:
                sheet.formulas[place] = formula
    return sheet


def _formulas(cells: xw.Range, protected: bool) -> list[Any] | None:
    """None if a protected sheet hides them. Nothing is written there, so its values are enough."""
    try:
        return _flat(cells.formula)
    except Exception:
        if protected:
            return None
        raise


def _bands(box: Box) -> Iterator[Box]:
    rows = max(1, CELLS_PER_READ // (box.right - box.left + 1))
    for top in range(box.top, box.bottom + 1, rows):
        yield box._replace(top=top, bottom=min(top + rows - 1, box.bottom))


def _flat(raw: Any) -> list[Any]:
    """One cell comes as a scalar and, on a Mac, one row as a flat list."""
    rows = raw if isinstance(raw, list | tuple) else [raw]
    return [cell for row in rows for cell in (row if isinstance(row, list | tuple) else [row])]


def _value(raw: Any, formula: Any) -> Value:
    if raw is None or raw == "":
        return None
    if isinstance(raw, str | bool):
        return raw
    if isinstance(raw, datetime):
        # pywin32 has a subclass of its own, with a time zone that means nothing.
        return datetime.combine(raw.date(), raw.time())
    if error := error_of_code(raw):
        return error
    if isinstance(raw, int | float | Decimal):
        return number_value(float(raw), None, False)
    # AppleScript's "missing value". It does not say which error, unless the error was typed in.
    if not formula:
        return None
    return ErrorValue(formula if formula in ERRORS.values() else SOME_ERROR)
