"""The head of a result sheet: its title, and the stamp that says whether the plan is up to date."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from xlplan.book import styles
from xlplan.book.builder import PageBuilder
from xlplan.book.cells import Area, Book, SetCells
from xlplan.book.page import Page
from xlplan.book.placement import our_pages

CURRENT, OUT_OF_DATE = "Planned ", "OUT OF DATE: "  # how the stamp below a page's title begins
TRIED = "Tried "  # and after a solve that found no plan
INVENTED_MARK = " (invented sample data)"


@dataclass(frozen=True)
class PlanState:
    """When a workbook's plan was made, and what has changed since."""

    made: str
    inputs_changed: bool
    grid_edited: bool
    failed: str = ""  # when a later solve found no valid plan

    @property
    def stamp(self) -> str:
        """The line below the title of each result sheet."""
        if self.failed:
            return f"{OUT_OF_DATE}this is an earlier plan. The solve of {self.failed} found no valid one."
        edited = ", and edited since" if self.grid_edited else ""
        if self.inputs_changed:
            return f"{OUT_OF_DATE}the inputs have changed since this was planned, {self.made}{edited}."
        return f"{CURRENT}{self.made}{edited}."


def now() -> str:
    """The time, as stamps show it."""
    return f"{datetime.now():%Y-%m-%d %H:%M}"


def marked_title(title: str, invented: bool) -> str:
    """The title, which says so if the data is invented."""
    return title + INVENTED_MARK if invented else title


def stamped_builder(key: str, sheet: str, title: str, stamp: str) -> PageBuilder:
    """Begins a page, with the stamp where `restamp` looks for it."""
    builder = PageBuilder(key, sheet, title)
    builder.text(stamp, styles.STAMP)
    return builder


def stamp_on(book: Book, area: Area) -> str:
    """The line below the title of the page in an area."""
    return str(book.sheets[area.sheet].cells.get((area.top + 1, area.left), ""))


def restamp(book: Book, stamp: str) -> list[SetCells]:
    """Brings the stamp on each result sheet up to date, wherever inserted rows have moved it."""
    edits = []
    for area in our_pages(book).values():
        old = stamp_on(book, area)
        if old.startswith((CURRENT, OUT_OF_DATE)) and old != stamp:
            edits.append(SetCells(area.sheet, area.top + 1, area.left, [[stamp]]))
    return edits


def cleared_pages(book: Book, keys: Iterable[str]) -> list[Page]:
    """An empty page for each of these that the book has. Its names stay, and point at blank cells."""
    ours = our_pages(book)
    pages = [Page(key, ours[key].sheet, heights={1: 24}) for key in keys if key in ours]
    for page in pages:
        page.put(1, 1, page.sheet, styles.TITLE)
        page.put(2, 1, f"Cleared {now()}.", styles.PLAIN)
    return pages
