"""The Python functions that `xlplan` exports."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from xlplan.errors import InputError
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.period import checker
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result
from xlplan.model.period.verdict import Verdict
from xlplan.model.progress import Progress
from xlplan.stores.load import load_book, load_csv
from xlplan.tables.choice import model_of
from xlplan.tables.period.plans import plan_of, read_grid, read_plan_book
from xlplan.tables.read import read_problem
from xlplan.tables.settings import parse_setting

if TYPE_CHECKING:
    from xlplan.model.lot.result import LotResult
    from xlplan.model.lot.verdict import LotVerdict

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read(path: str | os.PathLike[str]) -> Problem | LotProblem:
    """Reads a workbook, or a folder with one CSV file per table, for the model that its settings choose.

    Raises InputError, which lists every fault.
    """
    book = load_book(path)
    if model_of(book) == "period":
        return read_problem(book)
    from xlplan.tables.lot.read import read_lot_problem

    return read_lot_problem(book)


class _Options(TypedDict, total=False):
    solver: str | None
    seed: int
    effort: float | None
    start: Any
    progress: Callable[[Progress], None] | None
    stop: Callable[[], bool] | None


@overload
def solve(problem: Problem, time_limit: float | None = None, **options: Unpack[_Options]) -> Result: ...
@overload
def solve(problem: LotProblem, time_limit: float | None = None, **options: Unpack[_Options]) -> "LotResult": ...
def solve(
    problem: Problem | LotProblem,
    time_limit: float | None = None,
    *,
    solver: str | None = None,
    seed: int = 0,
    effort: float | None = None,
    start: Any = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> "Result | LotResult":
    """Finds a checked plan. `time_limit`, in seconds, and `solver` default to the problem's settings.

    `effort` replaces the time limit with a fixed amount of work, so that a seed gives the same plan on every run.
    `start` is a plan to improve on, in any form that `check` takes. `progress` is told how the solve stands, and the
    solve ends early, with its best plan, once `stop` returns true.
    """
    from xlplan.engine import solver as engine

    _require_problem(problem)
    if start is not None:
        start = given_schedule(start, problem) if isinstance(problem, LotProblem) else read_plan(start, problem)
    return engine.solve(
        problem,
        None if time_limit is None else parse_setting("time_limit", time_limit)[1],
        solver=None if solver is None else parse_setting("solver", solver)[1],
        seed=seed,
        effort=effort,
        start=start,
        progress=progress,
        stop=stop,
    )


@overload
def check(problem: Problem, plan: Any) -> Verdict: ...
@overload
def check(problem: LotProblem, plan: Any) -> "LotVerdict": ...
def check(problem: Problem | LotProblem, plan: Any) -> "Verdict | LotVerdict":
    """Prices a plan and lists the rules that it breaks.

    The plan is a Result; a DataFrame, or a list of dicts or tuples, of tester, period, product and lots; or the path
    of such a list as CSV, or of a workbook with an `allocation` grid. For the lot model it has the columns of
    `schedule`, and is timed again if any card or time is blank.
    """
    _require_problem(problem)
    if isinstance(problem, LotProblem):
        from xlplan.model.lot.checker import check as check_schedule

        return check_schedule(problem, given_schedule(plan, problem))
    return checker.check(problem, read_plan(plan, problem))


def read_plan(plan: Any, problem: Problem | None = None) -> Plan:
    """A plan in any form that `check` takes, with its names spelt as in the problem."""
    if not isinstance(plan, str | os.PathLike):
        return plan_of(plan, problem)
    path = Path(plan)
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return read_plan_book(load_csv(path), problem)
    grid = read_grid(load_book(path), problem)
    if grid is None:
        raise InputError(f"{path.name} holds no plan, as it has no range named allocation. Solve it first.")
    return grid.plan


def given_schedule(given: Any, problem: LotProblem) -> Schedule:
    """A schedule in any form that `check` takes."""
    from xlplan.model.lot.timing import as_typed, timed
    from xlplan.tables.lot.schedules import schedule_of

    if isinstance(given, str | os.PathLike):
        given = load_book(given) if Path(given).suffix.lower() in WORKBOOK_SUFFIXES else load_csv(Path(given))
    rows = schedule_of(given, problem)
    return as_typed(rows) or timed(problem, rows)


def _require_problem(problem: Any) -> None:
    if not isinstance(problem, Problem | LotProblem):
        raise TypeError(f"Expected a Problem, from xlplan.read or Problem.from_frames, not a {type(problem).__name__}.")
