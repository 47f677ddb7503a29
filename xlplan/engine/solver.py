"""Solves a problem, set by set, and has the checker price the plan."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Integral, Real

from xlplan.engine.budget import Budget
from xlplan.engine.mip.choice import Choice
from xlplan.engine.warmup import warm_up
from xlplan.errors import InputError
from xlplan.model.period.best_plan import Priced, with_plan
from xlplan.model.period.checker import check
from xlplan.model.period.frozen import frozen_cells
from xlplan.model.period.plan import Cell, Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.obstacles import obstacles
from xlplan.model.period.result import Result
from xlplan.model.progress import Progress
from xlplan.model.settings import SPECS

MOST_RELEASE_PERIODS = 10_000_000
FREE_LICENCE = (
    "Gurobi ran on its free licence, which is not for production use. "
    "For real plans, set the solver to highs or install a full Gurobi licence."
)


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
    _check_options(time_limit, solver, seed, effort)
    _check_size(problem)
    if reasons := obstacles(problem):
        return Result(problem, "infeasible", reasons=reasons, warnings=(*problem.warnings, *frozen_cells(problem)[1]))
    report = progress or (lambda _: None)
    warm_up(lambda note: report(Progress(0, 0, note=note)))
    from xlplan.engine.period.all_sets import Floor

    budget = Budget(time_limit, effort)
    floor = Floor(problem, solver, budget, seed, [plan for plan in (start, problem.previous_plan) if plan], polish)

    def wants_stop() -> bool:
        report(Progress(budget.elapsed(), floor.share, floor.cost, floor.bound if 0 < floor.bound < math.inf else None))
        return bool(stop and stop())

    stopped = floor.optimise(wants_stop)
    choices = floor.choices_run
    notices = [FREE_LICENCE] if any(choice.free_licence for choice in choices) else []
    result = Result(
        problem,
        "unknown",
        solver=_solver_name(choices),
        solver_reason=" ".join(sorted({choice.reason for choice in choices}))
        or "No MIP solver ran: the solve ended before one was called on.",
        seconds=budget.elapsed(),
        stopped=stopped,
        warnings=(*problem.warnings, *notices),
    )
    if floor.cost is not None:
        return _checked(result, floor.cells(), floor.bound)
    return _without_plan(result, floor.impossible_testers())


def _check_options(time_limit: float, solver: str, seed: int, effort: float | None) -> None:
    for name, amount in (("time limit", time_limit), ("effort", 1 if effort is None else effort)):
        if not isinstance(amount, Real) or not 0 < amount < math.inf:
            raise InputError(f"The {name} must be a number above 0, not {amount!r}.")
    if solver not in SPECS["solver"].words:
        raise InputError(f"The solver must be auto, gurobi or highs, not {solver!r}.")
    if not isinstance(seed, Integral):
        raise InputError(f"The seed must be a whole number, not {seed!r}.")


def _check_size(problem: Problem) -> None:
    releases = int(problem.dedication.sum())
    if releases * problem.horizon > MOST_RELEASE_PERIODS:
        raise InputError(
            f"The dedication table has {releases:,} releases, and over {problem.horizon} periods that is more than the "
            f"{MOST_RELEASE_PERIODS:,} releases × periods that can be planned at once. Plan fewer periods or products."
        )


def _solver_name(choices: Iterable[Choice]) -> str | None:
    names = {choice.solver for choice in choices}
    return "mixed" if len(names) > 1 else next(iter(names), None)


def _checked(result: Result, cells: Iterable[Cell], bound: float) -> Result:
    problem = result.problem
    plan = tuple(sorted(cells, key=lambda cell: (problem.tester_index[cell.tester], cell.period)))
    verdict = check(problem, plan)
    if not verdict.valid:
        reason = (
            f"The plan that was found failed its check, which is a fault in xlplan. {verdict.violations[0].message}"
        )
        return replace(result, reasons=(reason,))
    return with_plan(replace(result, bound=bound), Priced(plan, verdict))


def _without_plan(result: Result, impossible: list[str] | None) -> Result:
    result = replace(result, warnings=(*result.warnings, *frozen_cells(result.problem)[1]))
    advice = "Give late_cost and unmet_cost a number, or lift pins and frozen periods, to see what does not fit."
    if impossible is not None:
        where = f" for the testers {', '.join(impossible)}" if impossible else ""
        reason = f"No valid plan exists{where}, but no single cause is proven. {advice}"
        return replace(result, status="infeasible", reasons=(reason,))
    when = "before the solve was stopped" if result.stopped else "in the time allowed"
    return replace(
        result, reasons=(f"No valid plan was found {when}, though one may exist. Allow more time. {advice}",)
    )
