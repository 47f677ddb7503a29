"""The Diagnose button. It compiles nothing, because Excel waits for it."""

from xlplan.doctor.examine import examine, outcome_of, page_of, with_workbook
from xlplan.doctor.finding import Computer
from xlplan.features.base import Outcome, Request


def diagnose(request: Request) -> Outcome:
    """Options: `workbook`, its path or URL, and `xlwings_version`, that of the macros that ask."""
    options, book = request.options, request.book
    computer = Computer(workbook=options.get("workbook") or None, vba_version=options.get("xlwings_version"))
    rows = examine(with_workbook(computer, book))
    outcome = outcome_of(rows, brief=True)
    # With the add-in, the active workbook may be any at all, and must not get a sheet of ours.
    if any(name.name.casefold() in ("xlplan_format", "capacity") for name in book.names):
        outcome.pages = [page_of(rows)]
    return outcome
