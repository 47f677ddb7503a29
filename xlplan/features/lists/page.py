"""The testers' lists, as many to a printed page as fit whole."""

from collections.abc import Sequence
from itertools import pairwise

from xlplan.book import styles
from xlplan.book.builder import PageBuilder
from xlplan.book.page import Page
from xlplan.features.lists.steps import Step
from xlplan.model.period.problem import Problem
from xlplan.report.period.changes import period_columns, period_entries
from xlplan.report.period.results import TESTER_LISTS
from xlplan.report.stamps import now

ROW_POINTS = 15
PORTRAIT_POINTS, LANDSCAPE_POINTS = 700, 500  # down a page inside its margins, on A4 and on Letter


def work_lists_page(problem: Problem, lists: dict[str, list[Step]], source: str, alerts: Sequence[str]) -> Page:
    """The title, the time and the alerts are repeated on each page, as each may go to another operator."""
    builder = PageBuilder(TESTER_LISTS, "Tester lists", "Tester lists")
    builder.text(f"From {source}, {now()}.", styles.STAMP)
    for alert in alerts:
        builder.text(alert, styles.ALERT)
    builder.page.frozen, starts = (builder.row - 1, 0), []
    for tester, steps in lists.items():
        starts.append(builder.row)
        builder.heading(f"{tester}, which starts with {problem.mounted.get(tester, 'no card')} mounted")
        rows = [(*period_entries(problem, step.period), *step[2:]) for step in steps]
        builder.table([*period_columns(problem), "Probe card", "°C", "Lots", "What to do"], rows)
    page = builder.finish()
    page.page_breaks = _breaks(page, [*starts, builder.row])
    return page


def _breaks(page: Page, bounds: list[int]) -> list[int]:
    """Before each list that would not end on its page. `bounds` are the lists' first rows, and the next one."""

    def points(top: int, end: int) -> float:
        return sum(page.heights.get(row, ROW_POINTS) for row in range(top, end))

    room = (LANDSCAPE_POINTS if page.landscape else PORTRAIT_POINTS) - points(1, bounds[0])
    breaks, top = [], bounds[0]
    for start, end in pairwise(bounds):
        if start > top and points(top, end) > room:
            breaks.append(top := start)
    return breaks
