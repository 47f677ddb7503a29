"""The lot model, as solving, checking and clearing use it."""

from dataclasses import replace
from typing import Any

from xlplan.api import given_schedule
from xlplan.book import styles
from xlplan.book.cells import Area, Book, Value
from xlplan.book.page import Box, Page
from xlplan.features.common.models import PlanningModel, TypedPlan
from xlplan.model.lot.checker import check
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.lot.result import LotResult
from xlplan.model.lot.timing import as_meant, can_be_timed
from xlplan.report.lot.checks import schedule_check_page
from xlplan.report.lot.results import ON_REQUEST, result_pages
from xlplan.report.lot.review import review
from xlplan.report.lot.stored import SCHEDULE, LotRecord, lot_fingerprint
from xlplan.report.lot.summary import summary_text
from xlplan.report.lot.view import LotView
from xlplan.report.plan_sheet import put_rows
from xlplan.report.review import SAME_COST
from xlplan.tables.lot.read import read_lot_inputs
from xlplan.tables.lot.schedules import read_schedule

SHEET = "Schedule"
TIMED_AGAIN = "The schedule was timed again, with each tester's rows in their order."


def schedule_in(book: Book, problem: LotProblem, area: Area | None = None) -> TypedPlan | None:
    """The schedule on our sheet or in the area, timed again if the planner's edits or new inputs call for that."""
    area = area or (SCHEDULE.area(book) if SCHEDULE.rows(book) else None)
    rows = read_schedule(book, problem, area) if area else None
    if not rows:
        return None
    schedule, timed_again = as_meant(problem, rows)
    left_out = len({row[:2] for row in rows if can_be_timed(problem, row)}) < len(rows)
    return TypedPlan(schedule, (TIMED_AGAIN,) if timed_again else (), left_out)


def _solve(problem: LotProblem, schedule: Schedule | None, **options: Any) -> LotResult:
    from xlplan.engine import solver

    schedule = _better_start(problem, schedule)
    if "effort" not in options:
        return solver.solve(problem, start=schedule, **options)
    # A fixed effort is repeatable, so its search must not depend on the schedule in the workbook.
    result, own = solver.solve(problem, **options), check(problem, schedule or ())
    if schedule and own.valid and result.verdict and own.cost < result.verdict.cost:
        return replace(
            result, plan=tuple(sorted(own.rows, key=lambda row: problem.tester_index[row.tester])), verdict=own
        )
    return result


def _better_start(problem: LotProblem, schedule: Schedule | None) -> Schedule | None:
    """The released schedule while it is valid, unless the one on the sheet is valid and cheaper."""
    if (
        not schedule
        or not problem.previous_schedule
        or not (released := check(problem, problem.previous_schedule)).valid
    ):
        return schedule
    own = check(problem, schedule)
    return schedule if own.valid and own.cost < released.cost - SAME_COST else problem.previous_schedule


def _unpriced_page(rows: list[list[Value]], stamp: str) -> Page:
    page, top = Page(SCHEDULE.name, SHEET), 4
    page.put(1, 1, SHEET, styles.TITLE)
    page.put(2, 1, stamp, styles.PLAIN)
    put_rows(page, top, rows)
    page.names[SCHEDULE.name] = Box(top, 1, top + len(rows) - 1, len(rows[0]))
    return page


MODEL = PlanningModel(
    sheet=SCHEDULE,
    sheet_title=SHEET,
    read_inputs=read_lot_inputs,
    sizes=lambda problem: {"tester": len(problem.testers), "product": len(problem.products), "lot": len(problem.lots)},
    fingerprint=lot_fingerprint,
    plan_in=schedule_in,
    plan_of=given_schedule,
    solve=_solve,
    record_of=LotRecord.of,
    view=LotView,
    result_pages=result_pages,
    on_request=ON_REQUEST,
    summary_text=summary_text,
    review=review,
    check_page=lambda found, sheet: schedule_check_page(found.view, found.solvers, sheet),
    unpriced_page=_unpriced_page,
)
