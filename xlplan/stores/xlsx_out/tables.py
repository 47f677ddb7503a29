"""Keeps Excel Tables whole when their cells or their size change."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time
from itertools import count

from pyofficeeditor import Element

from xlplan.book.cells import Area, Book, Place, Value
from xlplan.book.page import Box, box_address, parse_box
from xlplan.book.placement import Placed
from xlplan.stores.xlsx_out import markup
from xlplan.stores.xlsx_out.workbook import WorkbookPart


def refit_tables(workbook: WorkbookPart, before: Book, after: Book, sheets: set[str]) -> None:
    """After edits to the cells of `sheets`, or to the tables' areas."""
    for name, area in after.tables.items():
        old = before.tables[name]
        if area.sheet != old.sheet:
            raise ValueError(f"the table {name} cannot move to another sheet")
        if area != old or area.sheet in sheets:
            then, now = (_headers(book.sheets[area.sheet].cells, area) for book in (before, after))
            if area != old or then != now:
                _refit(workbook, name, area, now)


def follow_page(workbook: WorkbookPart, book: Book, placed: Placed) -> None:
    """The user may have made a list of ours into a table, which then follows the list's length."""
    cells = placed.page.cells
    for name, area in book.tables.items():
        if placed.stale and area.sheet == placed.sheet and placed.stale.holds(area.top, area.left):
            end = next(row for row in count(area.top + 1) if (row, area.left) not in cells)
            fitted = replace(area, bottom=end - 1)
            headers = zip(_headers(cells, area), _headers(book.sheets[area.sheet].cells, area), strict=True)
            _refit(workbook, name, fitted, [old if new is None else new for new, old in headers])
            workbook.sheet(area.sheet).remove_entries("mergeCells", _box(fitted))


def _headers(cells: Mapping[Place, Value], area: Area) -> list[Value]:
    return [cells.get((area.top, column)) for column in range(area.left, area.right + 1)]


def _box(area: Area) -> Box:
    return Box(area.top, area.left, max(area.bottom, area.top + 1), area.right)  # a table needs a row below its header


def _refit(workbook: WorkbookPart, name: str, area: Area, headers: list[Value]) -> None:
    """Excel calls a file damaged unless each column of a table is named by the text in its header cell."""
    sheet = workbook.sheet(area.sheet)
    tables = (
        workbook.package.xml(part).root for part in markup.related(workbook.package, sheet.part, "table").values()
    )
    table = next(table for table in tables if name in (table.get("name"), table.get("displayName")))
    if parse_box(table.get("ref") or "") != _box(area):
        _resize(table, _box(area))
    if table.get("headerRowCount") != "0":
        for column, label in enumerate(_name_columns(table, headers), area.left):
            sheet.put((area.top, column), label)


def _resize(table: Element, box: Box) -> None:
    if box.bottom != parse_box(table.get("ref") or "").bottom:
        table.unset("totalsRowCount")
    table.set("ref", box_address(box))
    if filters := table.child("autoFilter"):
        filters.set("ref", box_address(box._replace(bottom=box.bottom - int(table.get("totalsRowCount") or 0))))
        for column in list(filters.elements()):
            if int(column.get("colId") or 0) > box.right - box.left:
                filters.remove(column)
    if sorting := table.child("sortState"):
        table.remove(sorting)
    columns = table.require("tableColumns")
    present = list(columns.elements())
    width = box.right - box.left + 1
    for column in present[width:]:
        columns.remove(column)
    last = max(int(column.get("id") or 0) for column in present)
    for number in range(last + 1, last + 1 + width - len(present)):
        markup.append(columns, f'<tableColumn id="{number}" name="Column{number}"/>')
    columns.set("count", str(width))


def _name_columns(table: Element, headers: list[Value]) -> list[str]:
    labels: dict[str, str] = {}
    for number, (column, header) in enumerate(zip(table.require("tableColumns").elements(), headers, strict=True), 1):
        label = _label(header) or f"Column{number}"
        while label.casefold() in labels:
            label += str(number)
        labels[label.casefold()] = label
        column.set("name", label.replace("\n", "_x000a_"))
    return list(labels.values())


def _label(header: Value) -> str:
    if isinstance(header, datetime):
        return f"{header:%Y-%m-%d}" if header.time() == time() else f"{header:%Y-%m-%d %H:%M}"
    if isinstance(header, float):
        return repr(header).removesuffix(".0")
    return "" if header is None else str(header)
