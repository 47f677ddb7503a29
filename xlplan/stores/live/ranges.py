"""Every call to Excel is slow, so cells are gathered into rectangles first."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import groupby
from typing import TypeVar

import xlwings as xw

from xlplan.book.cells import Place
from xlplan.book.page import Box, box_address

Kind = TypeVar("Kind", bound=Hashable)


def cells_at(sheet: xw.Sheet, box: Box) -> xw.Range:
    """By address, which costs one call where two corners cost three."""
    return sheet.range(box_address(box))


def box_of(cells: xw.Range) -> Box:
    """The rows and columns that a range covers."""
    top, left, (rows, columns) = cells.row, cells.column, cells.shape
    return Box(top, left, top + rows - 1, left + columns - 1)


def places_in(box: Box) -> Iterator[Place]:
    """Each row and column in a box."""
    return ((row, column) for row in range(box.top, box.bottom + 1) for column in range(box.left, box.right + 1))


def rectangles(kinds: Mapping[Place, Kind]) -> list[tuple[Box, Kind]]:
    """Covers the places with rectangles of one kind each: runs along a row, joined to the same run in the row above."""
    found: list[tuple[Box, Kind]] = []
    latest: dict[tuple[int, int, Kind], int] = {}
    runs = groupby(enumerate(sorted(kinds)), lambda item: (item[1][0], item[1][1] - item[0], kinds[item[1]]))
    for (row, _, kind), run in runs:
        columns = [column for _, (_, column) in run]
        key = (columns[0], columns[-1], kind)
        if key in latest and found[latest[key]][0].bottom == row - 1:
            found[latest[key]] = (found[latest[key]][0]._replace(bottom=row), kind)
        else:
            latest[key] = len(found)
            found.append((Box(row, columns[0], row, columns[-1]), kind))
    return found
