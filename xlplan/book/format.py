"""The version of what xlplan stores in a workbook."""

import re

from xlplan.book.cells import Book
from xlplan.errors import InputError

FORMAT_VERSION = 1


def refuse_newer_format(book: Book) -> None:
    """Raises an InputError if a later xlplan saved the workbook in a newer format."""
    for name in book.names:
        version = re.fullmatch(r'=?"?(\d{1,9})(\.\d+)?"?', name.formula)
        if name.name.casefold() == "xlplan_format" and version and int(version[1]) > FORMAT_VERSION:
            raise InputError(
                f"This workbook was saved by a newer xlplan (format {version[1]}; this one reads format "
                f"{FORMAT_VERSION}). Update xlplan to open it."
            )
