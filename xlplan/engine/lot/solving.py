"""Solves a problem of the lot model, set by set, and has the checker price the schedule."""

from dataclasses import replace

from xlplan.engine.budget import Budget
from xlplan.engine.job_pool import JobPool
from xlplan.engine.options import RunOptions
from xlplan.engine.warmup import warm_up
from xlplan.model.lot.checker import check
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.lot.result import LotResult

DISPATCH_SHARE = 0.3  # of the time limit. Only a very large problem's dispatch rules need that long


def solve_lots(problem: LotProblem, options: RunOptions, start: Schedule | None = None) -> LotResult:
    """Finds a checked schedule, from `start` or else the previous schedule.

    Where that is still valid, it is given back unchanged unless a cheaper one is found.
    """
    warm_up(options.announce, ["lot"])
    from xlplan.engine.lot.all_sets import AllSets  # only now, as these load numba
    from xlplan.engine.lot.set_solver import is_gain

    budget, start = Budget(options.time_limit, options.effort), tuple(start or problem.previous_schedule)
    stopped = False

    def hurried() -> bool:
        nonlocal stopped
        stopped = stopped or options.wants_stop(budget.elapsed(), 0.0, None, 0.0)
        return stopped or budget.elapsed() > DISPATCH_SHARE * budget.seconds

    sets = AllSets(problem, hurried)
    if (dispatched := sets.least_slack()) is None:
        return LotResult(problem, "infeasible", reasons=sets.reasons, warnings=problem.warnings)
    solvers = sets.solvers(dispatched, start, budget, options.seed)

    def wants_stop() -> bool:
        share = min((solver.share for solver in solvers if not solver.done), default=1.0)
        return options.wants_stop(budget.elapsed(), share, sets.cost(solver.best for solver in solvers), 0.0)

    stopped = stopped or JobPool(solvers, budget).run(wants_stop)
    seconds = budget.elapsed()
    verdict = check(problem, sets.schedule(solver.best for solver in solvers))
    if start and (kept := check(problem, start)).valid and not (verdict.valid and is_gain(verdict.cost, kept.cost)):
        verdict = kept
    result = LotResult(problem, "unknown", seconds=seconds, stopped=stopped, warnings=problem.warnings)
    if not verdict.valid:
        fault = verdict.violations[0].message
        return replace(
            result, reasons=(f"The schedule that was found failed its check, which is a fault in xlplan. {fault}",)
        )
    proven = all(solver.proven for solver in solvers)
    return replace(
        result,
        status="optimal" if proven else "feasible",
        plan=tuple(sorted(verdict.rows, key=lambda row: (problem.tester_index[row.tester], row.start))),
        verdict=verdict,
        bound=verdict.cost if proven else None,
        dispatch=check(problem, sets.schedule(dispatched)),
        warnings=(*problem.warnings, *verdict.warnings),
    )
