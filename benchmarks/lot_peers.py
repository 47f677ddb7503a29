"""What else could schedule lots. Each gives its schedules with the seconds at which it had them."""

import time
from collections.abc import Callable
from functools import partial

from xlplan.engine.lot.dispatching import dispatched
from xlplan.engine.warmup import warm_up
from xlplan.model.lot.calendar import FloorCalendar
from xlplan.model.lot.checker import check
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule

Found = list[tuple[float, Schedule]]
RULES = {"least-slack": "least_slack", "tardiness-cost": "apparent_tardiness_cost"}


def by_rule(rule: str, problem: LotProblem, seconds: float) -> Found:
    warm_up(models=["lot"])
    began = time.monotonic()
    schedule = dispatched(problem, rule)
    return [(time.monotonic() - began, schedule)]


def beyond_pyjobshop(problem: LotProblem) -> list[str]:
    """What the problem has that our formulation for PyJobShop cannot state."""
    calendar = FloorCalendar(problem)
    has = {
        "a crew": calendar.crew_is_limited,
        "downtime or a varying pace": problem.downtime or any(len(c.stretches) != 1 for c in calendar.testers.values()),
        "running lots": any(lot.running_on for lot in problem.lots),
        "longest waits": any(step.max_wait_minutes is not None for steps in problem.passes.values() for step in steps),
        "a safety margin": problem.settings.safety_hours,
        "pins or a previous schedule": problem.lot_pins or problem.previous_schedule,
    }
    return [what for what, present in has.items() if present]


def by_pyjobshop(problem: LotProblem, seconds: float) -> Found:
    """It starts from the cheaper rule's schedule. Neither that nor building the model counts towards its time."""
    from benchmarks.job_shop import JobShop

    start = min((dispatched(problem, rule) for rule in RULES.values()), key=lambda rows: check(problem, rows).cost)
    return JobShop(problem).solve(start, seconds)


LOT_PEERS: dict[str, Callable[[LotProblem, float], Found]] = {
    **{name: partial(by_rule, rule) for name, rule in RULES.items()},
    "pyjobshop": by_pyjobshop,
}


def priced(problem: LotProblem, found: Found) -> list[tuple[float, float]]:
    """The checker's cost of the cheapest valid schedule so far, over time."""
    trace: list[tuple[float, float]] = []
    for seconds, schedule in found:
        if (verdict := check(problem, schedule)).valid:
            trace.append((seconds, min([verdict.cost, *(cost for _, cost in trace[-1:])])))
    return trace
