"""One pass over a Book, which gathers every fault and warning."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from xlplan.book.addresses import address, letters
from xlplan.book.cells import Book
from xlplan.errors import Fault, InputError
from xlplan.model.kinds import Model
from xlplan.tables import limits
from xlplan.tables.catalog import REQUIRED
from xlplan.tables.locate import locate
from xlplan.tables.numbers import decimal_marks

if TYPE_CHECKING:
    from xlplan.tables.table import Table

_CELLS_SHOWN = 4  # of those that share a cause


class ColumnRead(NamedTuple):
    """How one column of a pasted list was read. `read_as` is None for one of the planner's own."""

    table: str
    cell: str
    header: str
    read_as: str | None
    note: str


class Found(NamedTuple):
    """A header or a word of a pasted list, as a row to offer in the table `mapping`."""

    table: str
    kind: str
    found: str
    means: str | None
    choices: str
    is_needed: bool  # the list cannot be read until it has a meaning


class Reading:
    """The faults, warnings and tables that one pass over a Book has found."""

    def __init__(self, book: Book, model: Model = "period") -> None:
        self.book, self.model = book, model
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self.tables: dict[str, Table] = {}
        self.columns_read: list[ColumnRead] = []
        self.found: dict[tuple[str, str, str], Found] = {}  # by list, kind and the word's key
        self.lists_of_pairs: list[Table] = []  # as typed; `tables` has the grids that they stand for
        self._said: set[tuple[str, str]] = set()
        self._faulty_cells: set[str | None] = set()

    def fault(self, cell: str | None, message: str) -> None:
        """Notes a fault, once per cell. Raises when there are so many that reading on would only waste time."""
        if cell and cell in self._faulty_cells:
            return
        self._faulty_cells.add(cell)
        self.faults.append(Fault(cell, message))
        if len(self.faults) >= limits.FAULTS_SHOWN:
            raise InputError(f"Reading stopped after {limits.FAULTS_SHOWN:,} faults. Mend these first.")

    def warn(self, cell: str | None, message: str) -> None:
        """Notes a warning, once per sheet."""
        said = (cell or "").rpartition("!")[0], message
        if said not in self._said:
            self._said.add(said)
            self.warnings.append(Fault(cell, message))

    def fault_in_rows(self, sheet: str, column: int, rows: Sequence[int], message: str) -> None:
        """Notes one fault for the cells of a column that share a cause, with their count and the first of them."""
        self.fault(address(sheet, rows[0], column), message + _tally(column, rows))

    def warn_in_rows(self, sheet: str, column: int, rows: Sequence[int], message: str) -> None:
        """As `fault_in_rows`, for a warning."""
        self.warn(address(sheet, rows[0], column), message + _tally(column, rows))

    def finish(self) -> None:
        """Raises InputError if there were faults."""
        if self.faults:
            raise InputError(self.faults)

    @cached_property
    def export_marks(self) -> set[str]:
        """The decimal marks seen in a folder's CSV files, which one program wrote."""
        places = (locate(self.book, table) for table in (*REQUIRED, "settings", "test_times"))
        sheets = [self.book.sheets[place.area.sheet] for place in places if place]
        return decimal_marks(value for sheet in sheets for value in sheet.cells.values())


def _tally(column: int, rows: Sequence[int]) -> str:
    cells = ", ".join(f"{letters(column)}{row}" for row in rows[:_CELLS_SHOWN])
    more = ", ..." if len(rows) > _CELLS_SHOWN else ""
    return f" ({len(rows):,} cells: {cells}{more})" if len(rows) > 1 else ""
