"""What several actions take from a request."""

from typing import Any

from xlplan.book.page import Page
from xlplan.errors import NeedsConsent
from xlplan.features.base import Request
from xlplan.model.period.problem import Problem
from xlplan.report.period.stored import ALLOCATION
from xlplan.tables.read import read_problem

BAD_INPUT, NO_VALID_PLAN = 2, 3  # exit statuses
REPLACE_EDITS = "replace_edits"
EDITS_KEPT = "Your edited grid was replaced. Restore my edits, or `xlplan restore`, brings it back."


def overrides_of(request: Request) -> list[str]:
    return list(request.options.get("set") or ())


def problem_of(request: Request) -> Problem:
    return read_problem(request.book, overrides_of(request))


def solve_options(request: Request) -> dict[str, Any]:
    """The keyword arguments of the engine's `solve` that the user controls."""
    names = ("time_limit", "solver", "seed", "effort")
    given = {name: value for name in names if (value := request.options.get(name)) is not None}
    return {**given, "progress": request.progress, "stop": request.stop}


def keep_edits(request: Request) -> list[Page]:
    """Before the grid is replaced: if the planner has edited it, asks for consent and returns the copy to keep."""
    if not ALLOCATION.edited(request.book):
        return []
    if not request.options.get(REPLACE_EDITS):
        question = "You have edited the allocation grid. Replace your edits? One copy is kept, which you can restore."
        raise NeedsConsent(question, REPLACE_EDITS)
    return [ALLOCATION.kept_page(request.book)]
