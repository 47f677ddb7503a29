"""A sheet that a snapshot left out. A worker loads this with the snapshot, so it must not import xlwings."""

from functools import partial
from typing import NoReturn

from xlplan.book.cells import Cells, Sheet


class SheetNotRead(Exception):
    """Raised by the cells of a sheet that was left out, so that it can never pass for an empty one."""

    def __init__(self, title: str) -> None:
        super().__init__(f"the sheet {title} is large and holds no planning table, so it was not read")
        self.title = title


def unread_sheet(title: str) -> Sheet:
    """A sheet whose cells raise SheetNotRead."""
    return Sheet(Cells(partial(_refuse, title)), Cells(partial(_refuse, title)))


def _refuse(title: str) -> NoReturn:
    raise SheetNotRead(title)
