"""Writes values so that they read back as what they are. Excel parses what it is given, unless the cell is Text."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import NamedTuple

import xlwings as xw

from xlplan.book.cells import ErrorValue, Formula, Place, Unsaved, Value
from xlplan.book.page import Box, box_address
from xlplan.stores.formats_in import format_shows
from xlplan.stores.live.ranges import cells_at, rectangles
from xlplan.stores.xlsx_out.cells import serial

TEXT, GENERAL = "@", "General"
ANY_LANGUAGE = "0"  # a format that every Excel takes, and under which a number stays a number

Content = Value | Formula


def format_for(content: Content) -> str | None:
    """The number format that the content needs in a cell that has none."""
    if isinstance(content, str):
        return TEXT
    if isinstance(content, datetime):
        return "yyyy-mm-dd" if content.time() == time() else "yyyy-mm-dd hh:mm"
    if isinstance(content, time | timedelta):
        return "h:mm" if isinstance(content, time) else "[h]:mm"
    return None if content is None else GENERAL


class Formatted(NamedTuple):
    """A range and its number format."""

    sheet: str
    address: str
    code: str


class NumberFormats:
    """Sets number formats, and notes them for the VBA to set again.

    From Python, Excel may read a code in the user's language, where "yyyy" is no year and "#,##0" has three decimals.
    From VBA it always reads English.
    """

    def __init__(self) -> None:
        self.noted: list[Formatted] = []

    def set(self, sheet: xw.Sheet, box: Box, code: str) -> None:
        cells = cells_at(sheet, box)
        if code == TEXT:
            cells.number_format = TEXT
            return
        try:
            cells.number_format = code
        except Exception:
            cells.number_format = ANY_LANGUAGE
        self.noted.append(Formatted(sheet.name, box_address(box), code))

    def adapt(self, sheet: xw.Sheet, contents: Mapping[Place, Content]) -> None:
        """For the user's own cells, whose formats stay wherever they can."""
        for box, needed in rectangles({place: format_for(content) for place, content in contents.items()}):
            if needed == TEXT:
                self.set(sheet, box, TEXT)
            elif needed:
                self._adapt(sheet, box, needed)

    def _adapt(self, sheet: xw.Sheet, box: Box, needed: str) -> None:
        present = cells_at(sheet, box).number_format
        if present is None and box[:2] != box[2:]:  # they differ
            for half in _halves(box):
                self._adapt(sheet, half, needed)
        elif present != needed and (present in (TEXT, GENERAL) or _shows_time(present) != _shows_time(needed)):
            self.set(sheet, box, needed)


def _shows_time(code: str | None) -> bool:
    return format_shows(0, code) is not None


def _halves(box: Box) -> tuple[Box, Box]:
    if box.left < box.right:
        middle = (box.left + box.right) // 2
        return box._replace(right=middle), box._replace(left=middle + 1)
    middle = (box.top + box.bottom) // 2
    return box._replace(bottom=middle), box._replace(top=middle + 1)


def put(sheet: xw.Sheet, contents: Mapping[Place, Content]) -> None:
    """The cells must have their number formats already. A formula sent as a value may be read in another language."""
    for box, formulas in rectangles({place: isinstance(content, Formula) for place, content in contents.items()}):
        columns = range(box.left, box.right + 1)
        rows = [[_sendable(contents[row, column]) for column in columns] for row in range(box.top, box.bottom + 1)]
        if formulas:
            cells_at(sheet, box).formula = rows
        else:
            cells_at(sheet, box).value = rows


def _sendable(content: Content) -> object:
    if isinstance(content, str):
        return "'" + content if content.startswith("'") else content  # Excel drops one leading apostrophe
    if isinstance(content, Formula | ErrorValue):
        return content.text
    if isinstance(content, time | timedelta):
        return serial(content, date_1904=False)
    return None if isinstance(content, Unsaved) else content
