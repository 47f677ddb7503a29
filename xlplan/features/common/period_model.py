"""The period model, as solving, checking and clearing use it."""

from typing import Any

from xlplan.api import read_plan
from xlplan.book.cells import Area, Book, Value
from xlplan.book.page import Page
from xlplan.features.common.models import PlanningModel, TypedPlan
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result
from xlplan.report.period.grid import HEADER_ROW, SHEET, blank_grid
from xlplan.report.period.results import ON_REQUEST, result_pages
from xlplan.report.period.review import plan_check_page, review
from xlplan.report.period.stored import ALLOCATION, PeriodRecord, inputs_fingerprint, read_allocation
from xlplan.report.period.summary import summary_text
from xlplan.report.period.view import View
from xlplan.report.plan_sheet import put_rows
from xlplan.tables.period.plans import read_grid
from xlplan.tables.read import read_inputs


def _plan_in(book: Book, problem: Problem, area: Area | None) -> TypedPlan | None:
    grid = read_grid(book, problem, area) if area else read_allocation(book, problem)
    # The reader warns of the cells that it leaves out.
    return TypedPlan(grid.plan, tuple(map(str, grid.warnings)), bool(grid.warnings)) if grid else None


def _solve(problem: Problem, plan: Plan | None, **options: Any) -> Result:
    from xlplan.engine import solver
    from xlplan.model.period.best_plan import no_worse_than

    # A fixed effort is repeatable, so its search must not depend on the plan in the workbook.
    return no_worse_than(plan, solver.solve(problem, start=None if "effort" in options else plan, **options))


def _unpriced_page(rows: list[list[Value]], stamp: str) -> Page:
    page = blank_grid(SHEET, stamp, len(rows) - 1, len(rows[0]) - 1)
    put_rows(page, HEADER_ROW, rows)
    return page


MODEL = PlanningModel(
    sheet=ALLOCATION,
    sheet_title=SHEET,
    read_inputs=read_inputs,
    sizes=lambda problem: {"tester": len(problem.testers), "product": len(problem.products), "period": problem.horizon},
    fingerprint=inputs_fingerprint,
    plan_in=_plan_in,
    plan_of=read_plan,
    solve=_solve,
    record_of=PeriodRecord.of,
    view=View,
    result_pages=result_pages,
    on_request=ON_REQUEST,
    summary_text=summary_text,
    review=review,
    check_page=lambda found, sheet: plan_check_page(found.view, found.verdict, found.solvers, sheet),
    unpriced_page=_unpriced_page,
)
