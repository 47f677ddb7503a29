"""The Python functions that `xlplan` exports."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from xlplan.errors import InputError
from xlplan.model.period import checker
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result
from xlplan.model.period.verdict import Verdict
from xlplan.model.progress import Progress
from xlplan.stores.load import load_book, load_csv
from xlplan.tables.period.plans import plan_of, read_grid, read_plan_book
from xlplan.tables.read import read_problem
from xlplan.tables.settings import parse_setting


def read(path: str | os.PathLike[str]) -> Problem:
    """Reads a workbook, or a folder with one CSV file per table. Raises InputError, which lists every fault."""
    return read_problem(load_book(path))


def solve(
    problem: Problem,
    time_limit: float | None = None,
    *,
    solver: str | None = None,
    seed: int = 0,
    effort: float | None = None,
    start: Any = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Finds a checked plan. `time_limit`, in seconds, and `solver` default to the problem's settings.

    `effort` replaces the time limit with a fixed amount of work, so that a seed gives the same plan on every run.
    `start` is a plan to improve on, in any form that `check` takes. `progress` is told how the solve stands, and the
    solve ends early, with its best plan, once `stop` returns true.
    """
    from xlplan.engine import solver as engine

    _require_problem(problem)
    return engine.solve(
        problem,
        None if time_limit is None else parse_setting("time_limit", time_limit)[1],
        solver=None if solver is None else parse_setting("solver", solver)[1],
        seed=seed,
        effort=effort,
        start=None if start is None else read_plan(start, problem),
        progress=progress,
        stop=stop,
    )


def check(problem: Problem, plan: Any) -> Verdict:
    """Prices a plan and lists the rules that it breaks.

    The plan is a Result; a DataFrame, or a list of dicts or tuples, of tester, period, product and lots; or the path
    of such a list as CSV, or of a workbook with an `allocation` grid.
    """
    _require_problem(problem)
    return checker.check(problem, read_plan(plan, problem))


def read_plan(plan: Any, problem: Problem | None = None) -> Plan:
    """A plan in any form that `check` takes, with its names spelt as in the problem."""
    if not isinstance(plan, str | os.PathLike):
        return plan_of(plan, problem)
    path = Path(plan)
    if path.suffix.lower() not in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
        return read_plan_book(load_csv(path), problem)
    grid = read_grid(load_book(path), problem)
    if grid is None:
        raise InputError(f"{path.name} holds no plan, as it has no range named allocation. Solve it first.")
    return grid.plan


def _require_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"Expected a Problem, from xlplan.read or Problem.from_frames, not a {type(problem).__name__}.")
