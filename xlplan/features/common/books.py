"""Copies of a Book to read from, which are never saved."""

from dataclasses import replace

from xlplan.book.cells import Book, SetName, Sheet, applied
from xlplan.book.page import Page
from xlplan.book.placement import ANCHOR, sheet_for
from xlplan.tables.flows import FLOWS, LIST_FIELDS
from xlplan.tables.frames import book_of_blocks
from xlplan.tables.period.fixed_cells import PLAN_FIELDS

_HEADERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(FLOWS, LIST_FIELDS),
    "pins": PLAN_FIELDS,
    "history": ("tester", "product", "start", "end", "wafers"),
}


def without(book: Book, *tables: str) -> Book:
    """With these tables empty, so that a fault in them does not keep the rest from being read."""
    copy = replace(book, sheets=dict(book.sheets), names=[n for n in book.names if n.name.casefold() not in tables])
    for table in tables:
        title = f"[{table}]"  # no real sheet can have brackets in its name
        empty = book_of_blocks({title: [_HEADERS[table]]})
        copy.sheets |= empty.sheets
        copy.names += [replace(name, name=table) for name in empty.names]
    return copy


def with_page(book: Book, page: Page) -> Book:
    """As it will be once the page's values are written."""
    sheet = sheet_for(book, page.key, page.sheet)
    copy = applied(book, [SetName(ANCHOR + page.key, page.extent.on(sheet))])
    copy.sheets[sheet] = Sheet(dict(page.cells))
    return copy
