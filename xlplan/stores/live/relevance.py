"""Which sheets of a workbook have to do with planning."""

from contextlib import suppress

from xlplan.book.cells import Area, Book
from xlplan.book.formulas import Unresolved, resolve
from xlplan.errors import InputError
from xlplan.tables.catalog import TABLES
from xlplan.tables.locate import locate

RANGES = (*TABLES, "allocation")
OUR_NAMES = "xlplan_"


def planning_areas(book: Book) -> list[Area]:
    """The tables and our own pages. A name that leads nowhere is left for the reader to report."""
    areas = []
    for name in book.names:
        if name.name.casefold() in RANGES or name.name.casefold().startswith(OUR_NAMES):
            with suppress(Unresolved):
                areas.append(resolve(book, name.formula, name.scope))
    for table in RANGES:
        with suppress(InputError):
            if location := locate(book, table):
                areas.append(location.area)
    return areas
