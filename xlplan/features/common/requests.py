"""What several actions take from a request."""

from typing import Any

from xlplan.book.page import Page
from xlplan.errors import NeedsConsent
from xlplan.features.base import Request
from xlplan.features.common.models import model_for, overrides_of
from xlplan.features.options import Options, SolveOptions
from xlplan.model.period.problem import Problem
from xlplan.report.period.stored import ALLOCATION
from xlplan.report.plan_sheet import PlanSheet
from xlplan.tables.read import read_problem


def problem_of(request: Request[Options]) -> Problem:
    """The workbook's problem, with the overrides. Raises InputError."""
    return read_problem(request.book, overrides_of(request))


def either_problem_of(request: Request[Options]) -> Any:
    """As `problem_of`, under the model that the workbook and the overrides choose."""
    return model_for(request).read_inputs(request.book, overrides_of(request)).problem


def solve_options(request: Request[SolveOptions]) -> dict[str, Any]:
    """The keyword arguments of the engine's `solve` that the user controls."""
    names = ("time_limit", "solver", "seed", "effort")
    given = {name: value for name in names if (value := getattr(request.options, name)) is not None}
    return {**given, "progress": request.progress, "stop": request.stop}


def keep_edits(request: Request[Options], sheet: PlanSheet = ALLOCATION) -> list[Page]:
    """Before a plan is replaced: if the planner has edited it, asks for consent and returns the copy to keep."""
    if not sheet.edited(request.book):
        return []
    if not request.options.replace_edits:
        question = (
            f"You have edited the {sheet.full_noun}. Replace your edits? One copy is kept, which you can restore."
        )
        raise NeedsConsent(question, "replace_edits")
    return [sheet.kept_page(request.book)]


def edits_kept(sheet: PlanSheet) -> str:
    """Tells the planner that their edits were replaced, and how to get them back."""
    return f"Your edited {sheet.noun} was replaced. Restore my edits, or `xlplan restore`, brings it back."
