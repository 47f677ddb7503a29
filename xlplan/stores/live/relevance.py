"""Which sheets of a workbook have to do with planning."""

from contextlib import suppress

from xlplan.book.cells import Area, Book
from xlplan.book.formulas import Unresolved, resolve
from xlplan.errors import InputError
from xlplan.tables.catalog import TABLES, tables_of
from xlplan.tables.choice import model_of
from xlplan.tables.locate import locate

OUR_NAMES = "xlplan_"


def planning_areas(book: Book) -> list[Area]:
    """The tables and our own pages. A name that leads nowhere is left for the reader to report.

    Under the period model, a sheet or a name such as Orders is the planner's own.
    """
    is_lot = model_of(book) == "lot"
    ranges = ("allocation", *((*TABLES, "schedule") if is_lot else (spec.name for spec in tables_of("period"))))
    areas = []
    for name in book.names:
        if name.name.casefold() in ranges or name.name.casefold().startswith(OUR_NAMES):
            with suppress(Unresolved):
                areas.append(resolve(book, name.formula, name.scope))
    for table in ranges:
        with suppress(InputError):
            if location := locate(book, table):
                areas.append(location.area)
    return areas
