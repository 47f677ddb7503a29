"""The table `mapping`, in which the planner says once what an export's headers and words mean."""

from typing import NamedTuple

from xlplan.book.cells import Value
from xlplan.book.values import is_nothing, shown
from xlplan.tables.layout import open_declared
from xlplan.tables.names import display, key
from xlplan.tables.reading import Reading
from xlplan.text import listed

LISTS = ("lots", "orders")
KINDS = ("header", "status", "priority", "operation", "product", "equipment", "unit", "dies per wafer")
ANY_OTHER = "*"  # as `found`: each product, operation or equipment that is not known otherwise
HOW_TO_MAP = "Press Map export, or run xlplan map, and fill in the sheet Mapping."


class Answer(NamedTuple):
    """What the planner typed under `means`, and where."""

    means: str
    cell: str


class Mapping:
    """The rows of the table. One with nothing under `means` is a question that is still open."""

    def __init__(self, reading: Reading) -> None:
        self._answers: dict[tuple[str, str, str], Answer] = {}
        self.row_of: dict[tuple[str, str, str], int] = {}  # by list, kind and the key of what was found
        self.table = reading.tables.get("mapping") or open_declared(reading, "mapping")
        for row in self.table.rows if self.table else ():
            self._read_row(row)

    def _read_row(self, row: int) -> None:
        table = self.table
        assert table is not None
        cells = {str(field): table.value(row, column) for field, column in table.columns.items()}
        name, kind = key(cells.get("list")), key(cells["kind"]).replace("_", " ")
        for field, word, words in (("list", name or LISTS[0], LISTS), ("kind", kind, KINDS)):
            if word not in words:
                message = f"{shown(cells[field])} is not a {field} of mapping. Type one of {listed(words)}."
                table.fault(row, table.columns[field], message)
                return
        place, column = (name, kind, key(cells["found"])), table.columns["means"]
        self.row_of.setdefault(place, row)
        if not is_nothing(cells["means"]) and (means := table.read(row, column, display)):
            first = self._answers.setdefault(place, Answer(means, table.address(row, column)))
            if key(first.means) != key(means):
                table.fault(row, column, f"{shown(cells['found'])} has another meaning in {first.cell}. Keep one.")

    def answer(self, name: str, kind: str, found: Value) -> Answer | None:
        """The meaning for the list of this name, or else for both lists."""
        return self._answers.get((name, kind, key(found))) or self._answers.get(("", kind, key(found)))

    def words_for(self, name: str, kind: str) -> list[tuple[Value, Answer]]:
        """Each word of a kind that has a meaning in a list, as it was typed."""
        table = self.table
        return [
            (table.value(self.row_of[place], table.columns["found"]), answer)
            for place, answer in self._answers.items()
            if table and place[0] in (name, "") and place[1] == kind
        ]
