"""Numbered periods do not show their length, so the sheet Period length keeps it."""

from contextlib import suppress
from datetime import datetime

from xlplan.book.addresses import address
from xlplan.book.cells import Book
from xlplan.book.formulas import Unresolved, resolve
from xlplan.errors import Fault, InputError
from xlplan.features.periods.grid import PER_DAY, length_named
from xlplan.tables.capacity import read_capacity
from xlplan.tables.reading import Reading

LENGTH_NAME = "xlplan_period_length"


def is_numbered(book: Book) -> bool:
    """Whether the workbook's periods are numbers, not dates."""
    horizon = read_capacity(Reading(book))[1]
    return horizon is not None and not isinstance(horizon.periods[0], datetime)


def recorded_length(book: Book) -> str | None:
    """What numbered periods were last turned into. Dated ones speak for themselves."""
    for name in book.names:
        if name.name == LENGTH_NAME and is_numbered(book):
            with suppress(Unresolved):
                cell = resolve(book, name.formula, name.scope)
                text = book.sheets[cell.sheet].cells.get((cell.top, cell.left))
                try:
                    return length_named(str(text)) if text else None
                except InputError as error:
                    raise InputError([Fault(address(cell.sheet, cell.top, cell.left), str(error))]) from None
    return None


def recorded_hours(book: Book) -> float | None:
    """The recorded length of a numbered period, in hours."""
    length = recorded_length(book)
    return 24 / PER_DAY[length] if length else None
