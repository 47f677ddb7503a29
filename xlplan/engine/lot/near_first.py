"""A rolling horizon: the lots of the next `focus_hours` are scheduled by themselves, before the later ones join.

Only a schedule's first hours are ever run, so they get most of the search, and are not bent to suit far forecasts.
"""

from collections.abc import Callable
from dataclasses import replace

from xlplan.engine.budget import Budget
from xlplan.engine.job_pool import JobPool
from xlplan.engine.lot.all_sets import AllSets, WarmStart
from xlplan.engine.lot.search.crossing import MOST_PASSES
from xlplan.engine.lot.set_solver import share_done
from xlplan.model.lot.minutes import HOUR
from xlplan.model.lot.records import Schedule

NEAR_SHARE = 0.6  # of the time limit
SETTLED_SHARE = 0.5  # of `focus_hours`. What starts before then keeps its place when the later lots join
LEAST_LATER_SHARE = 0.15  # of the passes. With fewer, all are scheduled at once


def near_first(
    sets: AllSets, start: Schedule, budget: Budget, seed: int, wants_stop: Callable[[float], bool]
) -> tuple[WarmStart, bool]:
    """What the search of all lots sets out from, and whether the user has stopped it.

    `wants_stop` is told how far the solve has come.
    """
    problem, pinned = sets.problem, {name for name, _ in sets.floor.pins.tester_of}
    minutes = HOUR * problem.settings.focus_hours
    near_lots = tuple(lot for lot in problem.lots if lot.available < problem.now + minutes or lot.name in pinned)
    near_problem, passes = replace(problem, lots=near_lots), [key for one in sets.sets for key in one.passes]
    later = sum(name not in near_problem.lot_named for name, _ in passes)
    afresh = WarmStart(start, stay_near=False)
    if len(passes) <= MOST_PASSES or later < LEAST_LATER_SHARE * len(passes):
        return afresh, False
    near = AllSets(near_problem, sets.hurried)
    if (dispatched := near.latest_start()) is None:
        return afresh, False
    part = budget.part(NEAR_SHARE)
    solvers = near.solvers(dispatched, afresh, part, seed, None)
    stopped = JobPool(solvers, part).run(lambda: wants_stop(NEAR_SHARE * share_done(solvers)))
    kept = (row for row in start if row.lot not in near_problem.lot_named and row.start >= problem.now + minutes)
    return WarmStart((*near.schedule(one.best for one in solvers), *kept), settled=SETTLED_SHARE * minutes), stopped
