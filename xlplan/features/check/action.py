"""Check inputs, and Check my plan: prices the grid as the planner has edited it."""

from dataclasses import replace

from xlplan.api import read_plan
from xlplan.book.placement import sheet_for
from xlplan.features.base import BAD_INPUT, NO_VALID_PLAN, Outcome, Request
from xlplan.features.check import CheckOptions
from xlplan.features.common.requests import EDITS_KEPT, keep_edits, overrides_of, problem_of
from xlplan.features.options import Options
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.report.input_check import findings, input_check_page
from xlplan.report.period.grid import SHEET
from xlplan.report.period.results import result_pages
from xlplan.report.period.review import comparison, plan_check_page, review
from xlplan.report.period.stored import ALLOCATION, read_allocation
from xlplan.report.period.summary import summary_text
from xlplan.report.period.view import KEEPS_RULES
from xlplan.report.stamps import restamp
from xlplan.tables.read import read_inputs
from xlplan.text import count, first_of, listed, warning_lines


def check_inputs(request: Request[CheckOptions]) -> Outcome:
    """Lists every fault and warning on a sheet, and says on the result sheets whether they are still current."""
    book = request.book
    inputs = read_inputs(book, overrides_of(request))
    faults, warnings = inputs.faults, [str(warning) for warning in inputs.warnings]
    lines = [
        findings(len(faults), len(warnings)),
        *first_of([str(fault) for fault in faults]),
        *warning_lines(warnings),
    ]
    data = {
        "status": "invalid" if faults else "valid",
        "errors": [vars(fault) for fault in faults],
        "warnings": warnings,
    }
    page = input_check_page(book, faults, inputs.warnings)
    outcome = Outcome("\n".join(lines), data, [page], exit_status=BAD_INPUT if faults else 0)
    if results := ALLOCATION.state(book):
        outcome.message += f"\nResults: {results.stamp}"
        outcome.edits += restamp(book, results.stamp)
    return outcome


def check(request: Request[CheckOptions]) -> Outcome:
    """Checks the grid, or the plan in the file that the option `plan` names."""
    problem = problem_of(request)
    if path := request.options.plan:
        return show_plan(request, problem, read_plan(path, problem), replaces_grid=True)
    if grid := read_allocation(request.book, problem):
        problem = replace(problem, warnings=(*map(str, grid.warnings), *problem.warnings))
        # The reader warns of cells that it leaves out, and those would be lost when the grid is drawn again.
        return show_plan(
            request, problem, grid.plan, replaces_grid=bool(grid.warnings) and ALLOCATION.edited(request.book)
        )
    sizes = {"tester": len(problem.testers), "product": len(problem.products), "period": problem.horizon}
    found = listed(count(size, noun) for noun, size in sizes.items())
    lines = [f"The inputs have no faults: {found}. There is no plan to check yet.", *warning_lines(problem.warnings)]
    data = {"status": "valid", "errors": [], "warnings": list(problem.warnings)}
    return Outcome("\n".join(lines), data, check_inputs(request).pages if request.output else [])


def show_plan(request: Request[Options], problem: Problem, plan: Plan, replaces_grid: bool = False) -> Outcome:
    """Prices a plan beside the solver's, and writes every result sheet for it.

    `plan` is the one in the grid, unless it `replaces_grid`.
    """
    book = request.book
    only_priced = replaces_grid and request.source is not None and request.output is None
    kept = keep_edits(request) if replaces_grid and not only_priced else []
    untouched = not replaces_grid and not ALLOCATION.edited(book)
    found = review(book, problem, plan, overrides_of(request), untouched)
    view, verdict, solvers = found.view, found.verdict, found.solvers
    pages = [
        *result_pages(view),
        plan_check_page(view, verdict, solvers, sheet_for(book, ALLOCATION.name, SHEET)),
        *kept,
    ]
    if found.record and found.state:
        # Drawing the grid again is not an edit, and this check supersedes a solve that failed.
        record = found.record if found.state.grid_edited else found.record.with_grid(ALLOCATION.drawn_rows(pages))
        pages.append(replace(record, failed="").page())
    # A plan that is only priced does not change the workbook, so it is no edit of the grid.
    results = ALLOCATION.state(book) if only_priced else found.state
    lines = [
        KEEPS_RULES if view.solved else "",
        summary_text(view, just_solved=False),
        "" if view.solved else comparison(verdict, solvers),
        "" if only_priced else view.stamp,
        EDITS_KEPT if kept else "",
    ]
    data = {
        **view.result.to_dict(),
        "valid": verdict.valid,
        "violations": [rule._asdict() for rule in verdict.violations],
        "solver_cost": solvers.cost if solvers and solvers.valid else None,
        **{name: getattr(results, name, None) for name in ("made", "inputs_changed", "grid_edited")},
    }
    return Outcome("\n".join(filter(None, lines)), data, pages, exit_status=0 if verdict.valid else NO_VALID_PLAN)
