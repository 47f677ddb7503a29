"""The one copy of an edited grid that is kept when the grid is replaced."""

from xlplan.book.cells import Area, Book, Value
from xlplan.book.page import Box, Page
from xlplan.book.placement import STORED
from xlplan.report.period.grid import put_rows
from xlplan.report.period.record import now
from xlplan.report.period.standing import named_area

KEY, NAME = STORED + "edits", "xlplan_kept_edits"


def kept_page(rows: list[list[Value]]) -> Page:
    page = Page(KEY, "xlplan kept edits", hidden=True)
    page.put(1, 1, f"Your edited grid, as it was when it was replaced, {now()}.")
    put_rows(page, 3, rows)
    page.names[NAME] = Box(3, 1, 2 + len(rows), len(rows[0]))
    return page


def kept_area(book: Book) -> Area | None:
    return named_area(book, KEY, NAME)
