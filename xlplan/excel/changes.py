"""Whether a workbook was edited between two snapshots, in a way that could matter to an action's result."""

from collections.abc import Sequence

from xlplan.book.addresses import LAST_ROW
from xlplan.book.cells import Area, Book, Edit, SetCells, Sheet
from xlplan.stores.live.relevance import planning_areas
from xlplan.tables.either import read_either_inputs


def edited_since(then: Book, now: Book, edits: Sequence[Edit]) -> bool:
    """A sheet of the user's own notes does not count, nor a clock formula that stands outside every table."""
    if set(then.names) != set(now.names) or then.tables != now.tables:
        return True
    areas = planning_areas(then) + [table.area for table in read_either_inputs(then).tables.values()]
    titles = {area.sheet for area in areas} | {edit.sheet for edit in edits if isinstance(edit, SetCells)}
    areas = [area for area in areas if area.bottom < LAST_ROW]  # a whole sheet says nothing of where its table ends
    return any(_substance(then, title, areas) != _substance(now, title, areas) for title in titles)


def _substance(book: Book, title: str, areas: list[Area]) -> object:
    sheet, own = book.sheets.get(title, Sheet()), [area for area in areas if area.sheet == title]

    def counts(row: int, column: int) -> bool:
        return (row, column) not in sheet.formulas or any(area.holds(row, column) for area in own)

    return dict(sheet.formulas), {place: value for place, value in sheet.cells.items() if counts(*place)}
