"""The plan that a workbook holds, and whether its inputs or its grid have changed since it was made."""

from dataclasses import dataclass

from xlplan.book.boxes import parse_reference
from xlplan.book.cells import Area, Book, SetCells, Value
from xlplan.book.placement import our_pages
from xlplan.errors import InputError
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.report.period.record import Record, grid_fingerprint, inputs_fingerprint, read_record
from xlplan.tables.period.plans import GridPlan, read_grid
from xlplan.tables.read import read_problem

GRID = "allocation"  # the page's key, and the range's name
CURRENT, OUT_OF_DATE = "Planned ", "OUT OF DATE: "  # how the stamp below a page's title begins


@dataclass(frozen=True)
class Standing:
    made: str
    inputs_changed: bool
    grid_edited: bool
    failed: str = ""  # when a later solve found no valid plan

    @property
    def stamp(self) -> str:
        if self.failed:
            return f"{OUT_OF_DATE}this is an earlier plan. The solve of {self.failed} found no valid one."
        edited = ", and edited since" if self.grid_edited else ""
        if self.inputs_changed:
            return f"{OUT_OF_DATE}the inputs have changed since this was planned, {self.made}{edited}."
        return f"{CURRENT}{self.made}{edited}."


def standing(book: Book) -> Standing | None:
    """None if the book holds no plan of the solver's."""
    record = read_record(book)
    if record is None or not grid_rows(book):
        return None
    return Standing(record.made, inputs_changed(book, record), grid_edited(book), record.failed)


def inputs_changed(book: Book, record: Record) -> bool:
    try:
        return inputs_fingerprint(read_problem(book, record.overrides)) != record.inputs
    except InputError:
        return True


def grid_edited(book: Book) -> bool:
    rows, record = grid_rows(book), read_record(book)
    return bool(rows) and (record is None or grid_fingerprint(rows) != record.grid)


def named_area(book: Book, key: str, name: str) -> Area | None:
    """Where a name points, if that is on our page `key`."""
    page = our_pages(book).get(key)
    areas = (parse_reference(other.formula) for other in book.names if other.name.lower() == name)
    return next((area for area in areas if page and area and area.sheet == page.sheet and area.bottom > area.top), None)


def rows_in(book: Book, area: Area | None) -> list[list[Value]]:
    """The values in an area, or no rows if it is missing or blank."""
    if area is None:
        return []
    cells = book.sheets[area.sheet].cells
    columns = range(area.left, area.right + 1)
    rows = [[cells.get((row, column)) for column in columns] for row in range(area.top, area.bottom + 1)]
    return rows if any(value is not None for row in rows for value in row) else []


def grid_rows(book: Book) -> list[list[Value]]:
    return rows_in(book, named_area(book, GRID, GRID))


def read_allocation(book: Book, problem: Problem | None) -> GridPlan | None:
    """Our grid, as edited, or else a range `allocation` of the user's own. None if there is neither.

    Raises InputError for cells of our grid that cannot be read. A range of the user's may be anything, so it cannot.
    """
    if grid_rows(book):
        return read_grid(book, problem, named_area(book, GRID, GRID))
    try:
        grid = read_grid(book, problem)
    except InputError:
        return None
    return grid if grid and grid.plan else None


def grid_plan(book: Book, problem: Problem | None) -> Plan | None:
    grid = read_allocation(book, problem)
    return grid.plan if grid else None


def restamp(book: Book, stamp: str) -> list[SetCells]:
    """Brings the stamp on each result sheet up to date, wherever inserted rows have moved it."""
    edits = []
    for area in our_pages(book).values():
        cells = book.sheets[area.sheet].cells
        old = cells.get((area.top + 1, area.left))
        if isinstance(old, str) and old.startswith((CURRENT, OUT_OF_DATE)) and old != stamp:
            edits.append(SetCells(area.sheet, area.top + 1, area.left, [[stamp]]))
    return edits
