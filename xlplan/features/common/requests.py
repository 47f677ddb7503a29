"""What several actions take from a request."""

from typing import Any

from xlplan.book.page import Page
from xlplan.errors import NeedsConsent
from xlplan.features.base import Request
from xlplan.features.options import Options, SettingOptions, SolveOptions
from xlplan.model.period.problem import Problem
from xlplan.report.period.stored import ALLOCATION
from xlplan.tables.read import read_problem

EDITS_KEPT = "Your edited grid was replaced. Restore my edits, or `xlplan restore`, brings it back."


def overrides_of(request: Request[Options]) -> list[str]:
    """The settings given with --set, where the feature takes that."""
    return list(request.options.set) if isinstance(request.options, SettingOptions) else []


def problem_of(request: Request[Options]) -> Problem:
    """The workbook's problem, with the overrides. Raises InputError."""
    return read_problem(request.book, overrides_of(request))


def solve_options(request: Request[SolveOptions]) -> dict[str, Any]:
    """The keyword arguments of the engine's `solve` that the user controls."""
    names = ("time_limit", "solver", "seed", "effort")
    given = {name: value for name in names if (value := getattr(request.options, name)) is not None}
    return {**given, "progress": request.progress, "stop": request.stop}


def keep_edits(request: Request[Options]) -> list[Page]:
    """Before the grid is replaced: if the planner has edited it, asks for consent and returns the copy to keep."""
    if not ALLOCATION.edited(request.book):
        return []
    if not request.options.replace_edits:
        question = "You have edited the allocation grid. Replace your edits? One copy is kept, which you can restore."
        raise NeedsConsent(question, "replace_edits")
    return [ALLOCATION.kept_page(request.book)]
