"""The sheets that show a plan, whether it was solved, edited or restored."""

from collections.abc import Callable

from xlplan.book.page import Page
from xlplan.report.period.changes import changes_page
from xlplan.report.period.grid import grid_page
from xlplan.report.period.lists import backlog_page, late_page, overtime_page, plan_list_page, rush_page
from xlplan.report.period.review import PLAN_CHECK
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
