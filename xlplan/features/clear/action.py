"""Clear results, and Restore my edits."""

from xlplan.book.placement import STORED, our_pages
from xlplan.errors import InputError
from xlplan.features.base import Outcome, Request
from xlplan.features.check.action import show_plan
from xlplan.features.common.requests import EDITS_KEPT, keep_edits, problem_of
from xlplan.features.options import Options
from xlplan.report.period.grid import HEADER_ROW, blank_grid
from xlplan.report.period.stored import ALLOCATION
from xlplan.report.plan_sheet import put_rows, rows_in
from xlplan.report.stamps import OUT_OF_DATE, cleared_pages, restamp
from xlplan.tables.period.plans import read_grid
from xlplan.text import count


def clear_results(request: Request[Options]) -> Outcome:
    """Empties every result sheet. Sheets and names stay, so the planner's formulas do not break."""
    kept = keep_edits(request)
    pages = cleared_pages(request.book, [key for key in our_pages(request.book) if not key.startswith(STORED)])
    message = f"Cleared {count(len(pages), 'result sheet')}." if pages else "There are no results to clear."
    warnings = [EDITS_KEPT] if kept else []
    data = {"cleared": [page.sheet for page in pages], "warnings": warnings}
    return Outcome("\n".join([message, *warnings]), data, pages + kept)


def restore_edits(request: Request[Options]) -> Outcome:
    """Puts the kept grid back. If that replaces newer edits, they become the kept copy."""
    area = ALLOCATION.kept_area(request.book)
    rows = rows_in(request.book, area)
    if not rows:
        raise InputError("There are no edits to restore. A copy is kept when Solve or Clear replaces an edited grid.")
    try:
        problem = problem_of(request)
        grid = read_grid(request.book, problem, area)
    except InputError:
        grid = None
    if grid:
        outcome = show_plan(request, problem, grid.plan, replaces_grid=True)
        outcome.message = f"Your edits are back.\n{outcome.message}"
        return outcome
    unchecked = "Your edits are back as you typed them, but cannot be priced. Check my plan says why."
    page = blank_grid("Allocation", unchecked, len(rows) - 1, len(rows[0]) - 1)
    put_rows(page, HEADER_ROW, rows)
    edits = restamp(request.book, f"{OUT_OF_DATE}the allocation grid has been restored to your edits.")
    return Outcome(unchecked, {"status": "unknown", "warnings": [unchecked]}, [page, *keep_edits(request)], [*edits])
