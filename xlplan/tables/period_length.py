"""The length of periods whose headers do not show it, as the workbook records it."""

from contextlib import suppress

from xlplan.book.addresses import address
from xlplan.book.cells import Book
from xlplan.book.formulas import Unresolved, resolve
from xlplan.book.placement import STORED
from xlplan.errors import Fault, InputError

LENGTH_NAME = "xlplan_period_length"
LENGTH_PAGE = f"{STORED}periods"  # Clear results leaves it
LENGTH_LABEL = "A period is now a"
PER_DAY = {"day": 1, "half-day": 2, "shift": 3}


def length_named(text: str) -> str:
    """The period length that the text names. Raises InputError."""
    name = "-".join(text.lower().replace("_", " ").replace("-", " ").split()).removesuffix("s")
    if name not in PER_DAY:
        raise InputError(f"{text!r} is not a period length. Choose from {', '.join(PER_DAY)}.")
    return name


def length_on_record(book: Book) -> str | None:
    """A key of `PER_DAY`, if the workbook records one. Raises InputError."""
    for name in book.names:
        if name.name == LENGTH_NAME:
            with suppress(Unresolved):
                cell = resolve(book, name.formula, name.scope)
                text = book.sheets[cell.sheet].cells.get((cell.top, cell.left))
                try:
                    return length_named(str(text)) if text else None
                except InputError as error:
                    raise InputError([Fault(address(cell.sheet, cell.top, cell.left), str(error))]) from None
    return None
