"""The way in to the engines: checks a solve's options, and hands the problem to its model's engine."""

from collections.abc import Callable
from typing import Any, TypedDict, Unpack, overload

from xlplan.engine.budget import RunOptions
from xlplan.model.figures import Progress
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.lot.result import LotResult
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result


class _Options(TypedDict, total=False):
    solver: str | None
    seed: int
    effort: float | None
    polish: bool
    progress: Callable[[Progress], None] | None
    stop: Callable[[], bool] | None


@overload
def solve(
    problem: Problem, time_limit: float | None = None, *, start: Plan | None = None, **options: Unpack[_Options]
) -> Result: ...
@overload
def solve(
    problem: LotProblem, time_limit: float | None = None, *, start: Schedule | None = None, **options: Unpack[_Options]
) -> LotResult: ...
def solve(
    problem: Problem | LotProblem,
    time_limit: float | None = None,
    *,
    solver: str | None = None,
    seed: int = 0,
    effort: float | None = None,
    start: Any = None,
    polish: bool = False,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result | LotResult:
    """Finds a checked plan. `time_limit` and `solver` default to the problem's settings.

    `effort` replaces the time limit with a fixed amount of work, so that a seed gives the same plan on every run.
    The result is never worse than `start` or the previous plan, where those are valid. `polish` stays near `start`.
    `progress` and `stop` are called on the calling thread, several times a second. Ctrl-C acts like `stop`.
    """
    solver = problem.settings.solver if solver is None else solver
    time_limit = problem.settings.time_limit if time_limit is None else time_limit
    options = RunOptions(time_limit, solver, seed, effort, progress, stop)
    if isinstance(problem, LotProblem):
        from xlplan.engine.lot.solving import solve_lots

        return solve_lots(problem, options, start, polish)
    from xlplan.engine.period.solving import solve_periods

    return solve_periods(problem, options, start, polish)
