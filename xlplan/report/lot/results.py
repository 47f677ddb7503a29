"""The sheets that show a schedule, whether it was solved, edited or restored."""

from xlplan.book.page import Page
from xlplan.report.lot.allocation import allocation_page
from xlplan.report.lot.changes import changes_page
from xlplan.report.lot.checks import PLAN_CHECK
from xlplan.report.lot.gantt import gantt_page
from xlplan.report.lot.lists import backlog_page, lots_page, orders_page
from xlplan.report.lot.schedule import schedule_page
from xlplan.report.lot.summary import summary_page
from xlplan.report.lot.view import LotView

DISPATCH_LISTS, CARD_CHANGES = "dispatch_lists", "card_changes"
# Made on request from one schedule, and so emptied when there is another.
ON_REQUEST = (PLAN_CHECK, DISPATCH_LISTS, CARD_CHANGES)


def result_pages(view: LotView) -> list[Page]:
    """In the order of their tabs. With no schedule there is no Schedule page, so the one in the workbook stays."""
    verdict = view.result.verdict
    pages = [
        summary_page(view),
        gantt_page(view),
        schedule_page(view, verdict) if verdict else None,
        lots_page(view),
        orders_page(view),
        changes_page(view),
        backlog_page(view),
        allocation_page(view),
    ]
    return [page for page in pages if page]
