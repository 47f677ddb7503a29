"""The way in to the engines: checks a solve's options, and hands the problem to its model's engine."""

from collections.abc import Callable

from xlplan.engine.options import RunOptions
from xlplan.engine.period.solving import solve_periods
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result
from xlplan.model.progress import Progress


def solve(
    problem: Problem,
    time_limit: float | None = None,
    *,
    solver: str | None = None,
    seed: int = 0,
    effort: float | None = None,
    start: Plan | None = None,
    polish: bool = False,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Finds a checked plan. `time_limit` and `solver` default to the problem's settings.

    `effort` replaces the time limit with a fixed amount of work, so that a seed gives the same plan on every run.
    The result is never worse than `start` or the previous plan, where those are valid. `polish` stays near `start`.
    `progress` and `stop` are called on the calling thread, several times a second. Ctrl-C acts like `stop`.
    """
    solver = problem.settings.solver if solver is None else solver
    time_limit = problem.settings.time_limit if time_limit is None else time_limit
    options = RunOptions(time_limit, solver, seed, effort, progress, stop)
    return solve_periods(problem, options, start, polish)
