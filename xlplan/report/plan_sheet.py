"""The sheet on which a planner edits the plan: whether it was edited, and the copy that is kept of the edits."""

from dataclasses import dataclass, replace

from xlplan.book import styles
from xlplan.book.cells import Area, Book, Value
from xlplan.book.formulas import parse_reference
from xlplan.book.page import Box, Page
from xlplan.book.placement import our_pages
from xlplan.report.fingerprints import rows_fingerprint
from xlplan.report.record import SolveRecord
from xlplan.report.stamps import PlanState, now

TYPED_HEADER = replace(styles.HEADER, align="center", wrap=False, number_format="General")


@dataclass(frozen=True)
class PlanSheet:
    """Declares a model's editable range, and the hidden sheets that go with it."""

    name: str  # of the range, and the key of its page
    noun: str  # what the planner calls it
    record: type[SolveRecord]
    kept_key: str  # the page, sheet and range that hold the one copy of replaced edits
    kept_sheet: str
    kept_name: str

    @property
    def full_noun(self) -> str:
        """Such as "allocation grid"."""
        return self.noun if self.noun == self.name else f"{self.name} {self.noun}"

    def area(self, book: Book) -> Area | None:
        """Where the range is, with its header. None if its name does not point at our sheet."""
        return _named_area(book, self.name, self.name)

    def rows(self, book: Book) -> list[list[Value]]:
        """The range as the book has it, or no rows if it is missing or blank."""
        return rows_in(book, self.area(book))

    def drawn_rows(self, pages: list[Page]) -> list[list[Value]]:
        """The range as these pages will write it."""
        page = next(page for page in pages if page.key == self.name)
        top, left, bottom, right = page.names[self.name]
        return [[page.cells.get((row, column)) for column in range(left, right + 1)] for row in range(top, bottom + 1)]

    def edited(self, book: Book) -> bool:
        """Whether the range holds anything but the solver's plan."""
        rows, record = self.rows(book), self.record.read(book)
        return bool(rows) and (record is None or rows_fingerprint(rows) != record.grid)

    def state(self, book: Book) -> PlanState | None:
        """None if the book holds no plan of the solver's."""
        record = self.record.read(book)
        if record is None or not self.rows(book):
            return None
        return PlanState(record.made, record.inputs_changed(book), self.edited(book), record.failed)

    def kept_page(self, book: Book) -> Page:
        """A hidden copy of the range, to write before the edits in it are replaced."""
        rows, page = self.rows(book), Page(self.kept_key, self.kept_sheet, hidden=True)
        page.put(1, 1, f"Your edited {self.noun}, as it was when it was replaced, {now()}.")
        put_rows(page, 3, rows)
        page.names[self.kept_name] = Box(3, 1, 2 + len(rows), len(rows[0]))
        return page

    def kept_area(self, book: Book) -> Area | None:
        """Where the kept copy is, if there is one."""
        return _named_area(book, self.kept_key, self.kept_name)


def rows_in(book: Book, area: Area | None) -> list[list[Value]]:
    """The values in an area, or no rows if it is missing or blank."""
    if area is None:
        return []
    cells = book.sheets[area.sheet].cells
    columns = range(area.left, area.right + 1)
    rows = [[cells.get((row, column)) for column in columns] for row in range(area.top, area.bottom + 1)]
    return rows if any(value is not None for row in rows for value in row) else []


def put_rows(page: Page, top: int, rows: list[list[Value]]) -> None:
    """Writes a range exactly as it was typed, which need not make sense."""
    for row, values in enumerate(rows, top):
        for column, value in enumerate(values, 1):
            page.put(row, column, value, TYPED_HEADER if row == top else None)


def _named_area(book: Book, key: str, name: str) -> Area | None:
    """Where a name points, if that is on our page `key`."""
    page = our_pages(book).get(key)
    areas = (parse_reference(other.formula) for other in book.names if other.name.lower() == name)
    return next((area for area in areas if page and area and area.sheet == page.sheet and area.bottom > area.top), None)
