"""Solves a problem of the lot model, set by set, and has the checker price the schedule."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Literal

import numpy as np

from xlplan.engine.budget import Budget, RunOptions
from xlplan.engine.cache import warm_up
from xlplan.engine.job_pool import JobPool
from xlplan.engine.lot.exact.coverage import declined
from xlplan.engine.lot.floor import Floor
from xlplan.engine.lot.lot_set import LotSet
from xlplan.engine.lot.opening import opening_of
from xlplan.engine.lot.search.anneal import Step
from xlplan.engine.lot.search.annealer import Annealer
from xlplan.engine.lot.search.dispatch import Dispatcher, Rule
from xlplan.engine.mip.choice import ask_for_licence, licence_warnings, solver_name, solver_reason
from xlplan.errors import InputError
from xlplan.model.lot.checker import check
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Card, Lot, Pass, Schedule
from xlplan.model.lot.result import LotResult
from xlplan.model.lot.verdict import LotVerdict
from xlplan.text import listed

if TYPE_CHECKING:
    from xlplan.engine.lot.all_sets import AllSets

DISPATCH_SHARE = 0.3  # of the time limit. Only a very large problem's dispatch rules need that long
NO_SOLVER = "No MIP solver ran: no set was both left unproven and small enough to prove in the time."


def solve_lots(
    problem: LotProblem, options: RunOptions, start: Schedule | None = None, polish: bool = False
) -> LotResult:
    """Finds a checked schedule, from `start` or else the previous schedule.

    Where that is still valid, it is given back unchanged unless a cheaper one is found. Where it is not, the
    lots of the next `focus_hours` are scheduled afresh, unless the search is to `polish` it.
    """
    warm_up(options.announce, ["lot"])
    from xlplan.engine.lot.all_sets import AllSets, WarmStart  # only now, as these load numba
    from xlplan.engine.lot.bound import lower_bounds
    from xlplan.engine.lot.near_first import near_first
    from xlplan.engine.lot.set_solver import is_gain, share_done

    start = tuple(start or problem.previous_schedule)
    kept = verdict if start and (verdict := check(problem, start)).valid else None
    budget, stopped, done = Budget(options.time_limit, options.effort), False, 0.0

    def wants_stop(share: float, cost: float | None = None) -> bool:
        nonlocal done
        done = max(done, share)
        return options.wants_stop(budget.elapsed(), done, cost, 0.0)

    def hurried() -> bool:
        nonlocal stopped
        stopped = stopped or wants_stop(0.0)
        return stopped or budget.elapsed() > DISPATCH_SHARE * budget.seconds

    sets = AllSets(problem, hurried)
    if (dispatched := sets.latest_start()) is None:
        return LotResult(problem, "infeasible", reasons=sets.reasons, warnings=problem.warnings)
    relaxed = None if stopped else lower_bounds(sets.sets, dispatched, budget)
    warm = WarmStart(start)
    if problem.settings.focus_hours and not (kept or polish or stopped):
        warm, stopped = near_first(sets, start, budget, options.seed, wants_stop)
    solvers = sets.solvers(dispatched, warm, budget, options.seed, options.solver)
    if any(solver.may_prove for solver in solvers):
        with budget.paused():
            ask_for_licence(options.solver)
    pool = JobPool(solvers, budget)
    stopped = stopped or pool.run(lambda: wants_stop(share_done(solvers), sets.cost(one.best for one in solvers)))
    seconds = budget.elapsed()
    verdict = check(problem, sets.schedule(sets.with_hot_first([solver.best for solver in solvers])))
    if kept and not (verdict.valid and _is_better(problem, verdict, kept)):
        verdict = kept
    choices = [solver.choice for solver in solvers if solver.choice]
    result = LotResult(
        problem,
        "unknown",
        solver=solver_name(choices),
        solver_reason=solver_reason(choices) if choices else _why_no_solver(sets.sets),
        seconds=seconds,
        stopped=stopped,
        warnings=(*problem.warnings, *licence_warnings(choices)),
    )
    if not verdict.valid:
        fault = verdict.violations[0].message
        return replace(
            result, reasons=(f"The schedule that was found failed its check, which is a fault in xlplan. {fault}",)
        )
    exact = [solver.bound for solver in solvers]
    bound = sets.floor.fixed_cost + sum(map(max, exact, relaxed or exact))
    proven = all(solver.proven for solver in solvers) or not is_gain(bound, verdict.cost)
    return replace(
        result,
        status="optimal" if proven else "feasible",
        plan=tuple(sorted(verdict.rows, key=lambda row: (problem.tester_index[row.tester], row.start))),
        verdict=verdict,
        bound=verdict.cost if proven else bound if relaxed or choices else None,
        dispatch=_priced_for_comparison(problem, sets.schedule(dispatched)),
        warnings=(*result.warnings, *verdict.warnings),
    )


def _is_better(problem: LotProblem, found: LotVerdict, kept: LotVerdict) -> bool:
    """Cheaper, or as cheap with the hot lots earlier."""
    from xlplan.engine.lot.search.hot_first import hot_minutes
    from xlplan.engine.lot.set_solver import is_gain

    if is_gain(found.cost, kept.cost) or is_gain(kept.cost, found.cost):
        return found.cost < kept.cost
    return hot_minutes(problem, found) < hot_minutes(problem, kept)


def _why_no_solver(lot_sets: Iterable[LotSet]) -> str:
    rules = list(dict.fromkeys(rule for lot_set in lot_sets for rule in declined(lot_set)))
    return f"{NO_SOLVER} The exact model does not cover {listed(rules)}." if rules else NO_SOLVER


def load_kernels() -> None:
    """Compiles the lot model's kernels, or loads them from the cache."""
    one, lot = np.ones(1), Lot("lot", "product", 1, 0)
    problem = LotProblem(
        testers=("tester",), products=("product",), periods=(1,), capacity=np.ones((1, 1)), temperatures=one,
        test_minutes=one, lot_start_minutes=one, changeover_minutes=one, probe_cards=np.ones(1, dtype=np.int64),
        priority=one, dedication=np.ones((1, 1), dtype=bool), origin=datetime(2000, 1, 1), period_spans=((0, 1),),
        period_minutes=1, lots=(lot,), passes={"product": (Pass("1", 1, 1, "type", ("tester",)),)},
        cards={"card": Card("card", "type")},
    )  # fmt: skip
    lot_set = LotSet(Floor(problem), [lot])
    if solution := Dispatcher(lot_set.instance).run(Rule(), opening_of(lot_set)):
        Annealer(lot_set.instance, solution, 0).step(Step(1, 1.0, 1.0, 1.0))


RuleName = Literal["latest_start", "apparent_tardiness_cost"]


def dispatched(problem: LotProblem, rule: RuleName = "latest_start", loyalty_days: float | None = None) -> Schedule:
    """The schedule of a dispatch rule, at the best of a few values of its parameters. It keeps pins and frozen rows.

    `loyalty_days` sets the credit that the latest-start rule gives a lot that needs no setup.
    """
    if rule not in ("latest_start", "apparent_tardiness_cost"):
        raise InputError(f"The dispatch rule must be latest_start or apparent_tardiness_cost, not {rule!r}.")
    sets = _all_sets(problem)
    loyalties: Iterable[float] | None = None if loyalty_days is None else [loyalty_days]
    solutions = sets.latest_start(loyalties) if rule == "latest_start" else sets.apparent_tardiness_cost()
    if solutions is None:
        raise InputError(" ".join(sets.reasons))
    return sets.schedule(solutions)


def dispatch_verdict(problem: LotProblem) -> LotVerdict | None:
    """The checker's verdict on the latest-start rule at its best loyalty. None if the problem has no valid schedule."""
    sets = _all_sets(problem)
    solutions = sets.latest_start()
    return None if solutions is None else _priced_for_comparison(problem, sets.schedule(solutions))


def _priced_for_comparison(problem: LotProblem, schedule: Schedule) -> LotVerdict:
    """A floor that is run by a rule has no release to keep to. Charging it for leaving ours would flatter us."""
    verdict = check(problem, schedule)
    lot_costs = {lot: parts | {"change": 0.0} for lot, parts in verdict.lot_costs.items()}
    return replace(verdict, costs=verdict.costs | {"change": 0.0}, lot_costs=lot_costs)


def _all_sets(problem: LotProblem) -> "AllSets":
    warm_up(models=["lot"])
    from xlplan.engine.lot.all_sets import AllSets  # only now, as it loads numba

    return AllSets(problem)
