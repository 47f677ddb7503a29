"""The sheets that show a plan, whether it was solved, edited or restored."""

from collections.abc import Callable, Iterable

from xlplan.book import styles
from xlplan.book.cells import Book
from xlplan.book.page import Page
from xlplan.book.placement import our_pages
from xlplan.report.period.changes import changes_page
from xlplan.report.period.checks import PLAN_CHECK
from xlplan.report.period.grid import grid_page
from xlplan.report.period.lists import backlog_page, late_page, overtime_page, plan_list_page, rush_page
from xlplan.report.period.record import now
from xlplan.report.period.summary import summary_page
from xlplan.report.period.view import View

# In the order of their tabs, after the summary and the grid. Each is also called when there is no plan, so that
# it leaves no stale rows.
DETAILS: tuple[Callable[[View], Page], ...] = (
    changes_page,
    plan_list_page,
    backlog_page,
    rush_page,
    late_page,
    overtime_page,
)
TESTER_LISTS = "tester_lists"
# Made on request from one plan, and so emptied when the grid gets another.
ON_REQUEST = (PLAN_CHECK, TESTER_LISTS)


def result_pages(view: View) -> list[Page]:
    """With no plan there is no grid page, so the grid that the workbook has stays."""
    verdict = view.result.verdict
    pages = [summary_page(view), grid_page(view, verdict) if verdict else None, *(detail(view) for detail in DETAILS)]
    return [page for page in pages if page]


def cleared_pages(book: Book, keys: Iterable[str]) -> list[Page]:
    """An empty page for each of these that the book has. Its names stay, and point at blank cells."""
    ours = our_pages(book)
    pages = [Page(key, ours[key].sheet, heights={1: 24}) for key in keys if key in ours]
    for page in pages:
        page.put(1, 1, page.sheet, styles.TITLE)
        page.put(2, 1, f"Cleared {now()}.", styles.PLAIN)
    return pages
