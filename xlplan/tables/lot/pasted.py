"""A list that was pasted from another system: its rows, its faults by cause, and the words that it asks about."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

from xlplan.book.cells import Value
from xlplan.book.dates import DateOrder
from xlplan.book.values import Ambiguous, BadValue, is_blank, is_broken, is_nothing, refuse_broken, shown
from xlplan.tables.locate import Location
from xlplan.tables.lot.date_order import settled_order
from xlplan.tables.lot.mapping import ANY_OTHER, HOW_TO_MAP, Answer, Mapping
from xlplan.tables.lot.vocabulary import plain
from xlplan.tables.names import display, key
from xlplan.tables.numbers import Kind, decimal_marks
from xlplan.tables.reading import Found, Reading
from xlplan.tables.table import Table
from xlplan.text import count, listed

T = TypeVar("T")
MOMENTS = ("arrival", "due", "last_end")
_NULLS = frozenset({"null", "(null)", "<null>", "n/a", "nan", "nat", "(blank)", "(leer)"})
_QUOTED = re.compile(r'"[^"]*"|\d[\d.,:e+ -]*')
_WORDS_SHOWN = 8
_FIGURES = ("wafers", "open", "delivered", "dies", "dies_per_wafer", "wafers_left")


class PastedList(Table):
    """The list of lots or of orders. Faults and warnings are gathered by cause, until `report` notes them."""

    def __init__(self, reading: Reading, name: str, location: Location) -> None:
        super().__init__(reading, name, location)
        self.mapping = Mapping(reading)
        self.is_clean = False  # whether it has our own headers, and no others that are read
        self.mapped: dict[str, str] = {}  # the columns that the mapping names, with its word for each
        self.clocks: dict[str, int] = {}  # the columns that hold the time of day of a column of dates
        self.own_columns: list[int] = []  # the planner's, which are carried to the results
        self.notes: dict[str, str] = {}  # how a column was read, where there is more to say than its name
        self.meanings: dict[str, dict[Value, Any]] = defaultdict(dict)  # of the words that were read, by kind
        self.with_priority: set[str] = set()  # the lots that have one of their own
        self.per_wafer: dict[str, tuple[int, float]] = {}  # by product: a row, and its quantity for one wafer
        self.unplaced: set[int] = set()  # the rows whose operation has a fault
        self._date_orders: dict[datetime, DateOrder] = {}
        self._real_dates: dict[str, bool] = {}
        self._causes: dict[tuple[bool, int, str], tuple[str, list[int]]] = {}
        self._unknown: dict[tuple[str, int, str], dict[str, list[int]]] = {}

    def heading(self, field: str) -> Value:
        """The header of the column that is read as `field`, if there is one."""
        return self.value(self.header, self.columns[field]) if field in self.columns else None

    def is_own(self, field: str) -> bool:
        """Whether the column has our own header."""
        return plain(self.heading(field)) == plain(field)

    @property
    def names_running(self) -> bool:
        """Whether a lot with a tester runs on it, unless a status says otherwise."""
        return self.is_own("running_on") or ("running_on" in self.mapped and "status" not in self.columns)

    def date_order(self, near: datetime) -> DateOrder:
        """What comes first in a date, which all of the list's dates settle together."""
        if near not in self._date_orders:
            dates = {
                (row, self.columns[field]): cell
                for field in MOMENTS
                for row, cell in self.filled(field, self.rows).items()
            }
            self._date_orders[near] = settled_order(self, dates, near)
        return self._date_orders[near]

    def has_real_dates(self, field: str) -> bool:
        """Whether a column holds only real dates, whose formats can be seen."""
        if field not in self._real_dates:
            are_real = all(isinstance(cell, datetime) for cell in self.filled(field, self.rows).values())
            self._real_dates[field] = are_real and self.reading.book.sheets[self.sheet].has_looks
        return self._real_dates[field]

    def filled(self, field: str, rows: Iterable[int]) -> dict[int, Value]:
        """A column's cells in these rows, without blanks, dashes and a database's NULL."""
        cells = self.cells.get(self.columns.get(field, 0), {})
        found = {row: cells[row] for row in rows if row in cells}
        empty = {value for value in set(found.values()) if is_nothing(value) or str(value).strip().lower() in _NULLS}
        return {row: value for row, value in found.items() if value not in empty}

    def parsed(self, field: str, rows: Iterable[int], parse: Callable[[int, Value], T]) -> dict[int, T]:
        """The filled cells that have no fault. Each distinct value is parsed once, in the first row that has it."""
        seen: dict[Value, T | BadValue] = {}
        found = {}
        for row, value in self.filled(field, rows).items():
            if value not in seen:
                try:
                    refuse_broken(value)
                    seen[value] = parse(row, value)
                except BadValue as bad:
                    seen[value] = bad
            result = seen[value]
            if isinstance(result, BadValue):
                self.refuse(row, field, str(result))
            else:
                found[row] = result
        return found

    def parse_number(self, row: int, column: int, kind: Kind) -> float:
        """As it was typed: a quantity's unit is settled with the mapping, by `in_wafers`."""
        try:
            return self._as_typed(row, column, kind)
        except Ambiguous:
            if column != self.columns.get("wafers"):
                raise
            # As a count, SAP's 25,000 for a lot of 25 wafers is settled.
            return self._as_typed(row, column, "count")

    @cached_property
    def _marks(self) -> set[str]:
        """Only figures tell the decimal mark, and not a lot that is named 1.00."""
        figures = (cell for field in _FIGURES for cell in self.filled(field, self.rows).values())
        is_csv = self.sheet in self.reading.book.separators
        return decimal_marks(figures) or (self.reading.export_marks if is_csv else set())

    def figures(self, field: str, rows: Iterable[int], kind: Kind = "amount") -> dict[int, float]:
        """A column's numbers."""
        return self.parsed(field, rows, lambda row, _: self.parse_number(row, self.columns[field], kind))

    def names(self, field: str, rows: Sequence[int]) -> dict[int, str]:
        """A column as text, just as it is shown: 1.00 and 1 are two names."""
        column, names = self.columns[field], {}
        for row in rows:
            value = self.value(row, column)
            if is_broken(value):
                self.parsed(field, [row], lambda _, cell: cell)
            elif isinstance(value, datetime):
                advice = "Format the column as text, and paste the list again."
                self.refuse(row, field, f"{shown(value)} is a date, which Excel may have made of a name. {advice}")
            elif is_nothing(value):
                self.refuse(row, field, f"This row has no {field}. Type its name, or clear the row.")
            else:
                names[row] = display(value)
        return names

    def refuse(self, row: int, field: str, message: str) -> None:
        """Notes a fault. Those of a column that differ only in their figures and quoted words have one cause."""
        self._note(True, row, field, message)

    def remark(self, row: int, field: str, message: str) -> None:
        """Notes a warning, by cause too."""
        self._note(False, row, field, message)

    def _note(self, is_fault: bool, row: int, field: str, message: str) -> None:
        column = self.columns.get(field, self.label)
        self._causes.setdefault((is_fault, column, _QUOTED.sub("", message)), (message, []))[1].append(row)

    def answer(self, kind: str, found: Value, or_any: bool = False) -> Answer | None:
        """What the mapping says of a word in this list."""
        answer = self.mapping.answer(self.name, kind, found)
        return answer or (self.mapping.answer(self.name, kind, ANY_OTHER) if or_any else None)

    def refuse_answer(self, answer: Answer, choices: str) -> None:
        """Notes a fault in the mapping."""
        self.reading.fault(answer.cell, f"{shown(answer.means)} is not a meaning that fits here. Type {choices}.")

    def offer(self, kind: str, found: Value, means: str | None, choices: str, is_needed: bool = False) -> None:
        """Notes a row for the mapping."""
        row = Found(self.name, kind, display(found), means, choices, is_needed)
        self.reading.found.setdefault((self.name, kind, key(found)), row)

    def ask(self, kind: str, row: int, field: str, found: Value, choices: str, what: str) -> None:
        """Notes a word that must be mapped. `what` ends a sentence that begins with the word and "is"."""
        words = self._unknown.setdefault((kind, self.columns.get(field, self.label), what), {})
        word = shown(found)
        if word not in words:
            self.reading.found.pop((self.name, kind, key(found)), None)
            self.offer(kind, found, None, choices, is_needed=True)
        words.setdefault(word, []).append(row)

    def report(self) -> None:
        """Notes each cause once, with its count and its first cells."""
        for (_, column, what), words in self._unknown.items():
            first, *others = words
            also = f" So {'is' if len(others) == 1 else 'are'} {listed(others, _WORDS_SHOWN)}." if others else ""
            rows = sorted(row for rows in words.values() for row in rows)
            self.reading.fault_in_rows(self.sheet, column, rows, f"{first} is {what}.{also} {HOW_TO_MAP}")
        for (is_fault, column, _), (message, rows) in self._causes.items():
            note = self.reading.fault_in_rows if is_fault else self.reading.warn_in_rows
            note(self.sheet, column, rows, message)
        self._unknown, self._causes = {}, {}

    def leave_out(self, rows: Sequence[int], gone: Iterable[int], field: str, why: str) -> list[int]:
        """The rows that stay. A warning counts the others."""
        left = set(gone)
        if left:
            message = f"{count(len(left), 'row')} of {self.name} {'is' if len(left) == 1 else 'are'} left out: {why}."
            self.reading.warn_in_rows(self.sheet, self.columns.get(field, self.label), sorted(left), message)
        return [row for row in rows if row not in left]

    def own_headers(self) -> tuple[str, ...]:
        """The headers of the planner's own columns."""
        return tuple(display(self.value(self.header, column)) for column in self.own_columns)

    def own_cells(self, row: int) -> tuple[Value, ...]:
        """A row's cells in the planner's own columns. An error there stops nothing, and is carried as its text."""
        cells = (self.value(row, column) for column in self.own_columns)
        return tuple(getattr(cell, "text", None) if is_broken(cell) or is_blank(cell) else cell for cell in cells)
