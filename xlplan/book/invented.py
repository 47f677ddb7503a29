"""Tells a sample's invented data from a planner's own."""

from contextlib import suppress

from xlplan.book.cells import Book
from xlplan.book.formulas import Unresolved, resolve

INVENTED = "xlplan_invented"  # names the Start sheet's line that says so


def is_invented(book: Book) -> bool:
    """Whether the workbook still says that its data is invented."""
    for name in book.names:
        if name.name == INVENTED:
            with suppress(Unresolved):
                line = resolve(book, name.formula, name.scope)
                return bool(book.sheets[line.sheet].cells.get((line.top, line.left)))
    return False
