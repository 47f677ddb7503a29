"""Solve: plans the workbook and writes the result sheets."""

from dataclasses import replace

from xlplan.book.invented import is_invented
from xlplan.engine import solver
from xlplan.errors import InputError
from xlplan.features.base import NO_VALID_PLAN, Outcome, Request
from xlplan.features.common.requests import EDITS_KEPT, keep_edits, overrides_of, problem_of, solve_options
from xlplan.features.options import SolveOptions
from xlplan.model.period.best_plan import no_worse_than
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result
from xlplan.report.period.results import ON_REQUEST, result_pages
from xlplan.report.period.stored import ALLOCATION, PeriodRecord, grid_plan
from xlplan.report.period.summary import summary_text
from xlplan.report.period.view import View
from xlplan.report.stamps import PlanState, cleared_pages, now, restamp


def solve(request: Request[SolveOptions]) -> Outcome:
    """Both halves at once."""
    return publish(request, compute(request), same_book=True)


def compute(request: Request[SolveOptions]) -> Result:
    """The slow half, which a ribbon button runs in the background."""
    problem = problem_of(request)
    keep_edits(request)  # ask now, not after the wait
    plan = _readable_plan(request, problem)
    # A fixed effort is repeatable, so its search must not depend on the plan in the workbook.
    start = plan if request.options.effort is None else None
    return no_worse_than(plan, solver.solve(problem, start=start, **solve_options(request)))


def publish(request: Request[SolveOptions], result: Result, same_book: bool = False) -> Outcome:
    """The quick half. `request.book` is the workbook as it is now, which may have changed during the solve."""
    if result.verdict is None:
        return _no_plan(request, result)
    kept = keep_edits(request)
    record = PeriodRecord.of(result, now(), overrides_of(request))
    changed = not same_book and record.inputs_changed(request.book)
    notices = ["The inputs changed during the solve, so this plan is for the inputs as they were."] if changed else []
    if kept:
        notices.append(EDITS_KEPT)
    result = replace(result, warnings=(*notices, *result.warnings))
    view = View(result, PlanState(record.made, changed, False).stamp, invented=is_invented(request.book))
    pages = result_pages(view)
    pages += [*cleared_pages(request.book, ON_REQUEST), record.with_grid(ALLOCATION.drawn_rows(pages)).page(), *kept]
    return Outcome(summary_text(view), result.to_dict(), pages)


def _readable_plan(request: Request[SolveOptions], problem: Problem) -> Plan | None:
    try:
        return grid_plan(request.book, problem)
    except InputError:
        return None


def _no_plan(request: Request[SolveOptions], result: Result) -> Outcome:
    """An earlier grid stays, edits and all, stamped as out of date. What was derived from it goes."""
    book, made = request.book, now()
    if ALLOCATION.rows(book):
        result = replace(result, warnings=("The allocation grid still shows the earlier plan.", *result.warnings))
    view = View(result, f"Tried {made}.", invented=is_invented(book))
    pages = result_pages(view) + cleared_pages(book, ON_REQUEST)
    if record := PeriodRecord.read(book):
        pages.append(replace(record, failed=made).page())
    edits = restamp(book, PlanState("", False, False, failed=made).stamp)
    return Outcome(summary_text(view), result.to_dict(), pages, [*edits], NO_VALID_PLAN)
