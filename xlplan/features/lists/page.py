"""One printed page for each tester."""

from collections.abc import Sequence

from xlplan.book import styles
from xlplan.book.builder import PageBuilder
from xlplan.book.page import Page
from xlplan.features.lists.steps import Step
from xlplan.model.period.problem import Problem
from xlplan.report.period.changes import period_columns, period_entries
from xlplan.report.period.results import TESTER_LISTS
from xlplan.report.stamps import now


def work_lists_page(problem: Problem, lists: dict[str, list[Step]], source: str, alerts: Sequence[str]) -> Page:
    """The title, the time and the alerts are repeated on each page, as each goes to another tester."""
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
    builder.page.page_breaks = starts[1:]
    return builder.finish()
