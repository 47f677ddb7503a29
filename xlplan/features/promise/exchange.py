"""Keeps the orders on time once a promise's order has joined them.

A product's lots serve its orders the earliest due first. So a new lot may come to serve an old order and an old lot
the new one, and the promised schedule may then need them in each other's places.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from xlplan.features.common.shared_budget import SharedBudget
from xlplan.model.lot.checker import check
from xlplan.model.lot.outcomes import order_end
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Order, Schedule
from xlplan.model.lot.verdict import LotVerdict

EFFORT = 0.5  # a fixed amount of work, so that a promise is always accepted in the same way
MISS_COST = 10_000_000


def with_orders_kept(before: LotProblem, after: LotProblem, promised: Schedule) -> tuple[Schedule, list[str]]:
    """A schedule for `after`, and the orders that it has short, late or later, though the promise had not."""
    shown = check(after, promised)
    limits = _order_limits(before, after, shown)
    if not _missed(after, shown, limits):
        return promised, []
    budget = SharedBudget(1, effort=EFFORT, model="lot")
    found = budget.solve(_protecting(before, after, shown, limits), "", budget.portion(), promised)
    valid = [verdict for verdict in (shown, check(after, found.plan)) if verdict.valid] or [shown]
    best = min(valid, key=lambda verdict: len(_missed(after, verdict, limits)))
    return best.rows, _missed(after, best, limits)


def _order_limits(before: LotProblem, after: LotProblem, shown: LotVerdict) -> dict[str, int]:
    """When each order must be out. One that was short, or had a lot that is not scheduled, has no limit."""
    limits = {order.name: order.due for order in after.orders}
    for order in before.orders:
        end = order_end(order, shown)
        if order.uncovered or (order.lots and end is None):
            limits.pop(order.name, None)
        else:
            limits[order.name] = max(order.due, order.due if end is None else end)
    return limits


def _missed(problem: LotProblem, verdict: LotVerdict, limits: Mapping[str, int]) -> list[str]:
    def is_missed(order: Order) -> bool:
        return order.uncovered > 0 or any(verdict.ends.get(lot, math.inf) > limits[order.name] for lot in order.lots)

    return [order.name for order in problem.orders if order.name in limits and is_missed(order)]


def _protecting(before: LotProblem, after: LotProblem, shown: LotVerdict, limits: Mapping[str, int]) -> LotProblem:
    """Each lot is due at the first limit of its orders. One whose due time has stayed may not become later either."""
    dues = {
        lot.name: max(lot.due, shown.ends.get(lot.name, lot.due))
        for lot in before.lots
        if lot.due is not None and lot.due == after.lot_named[lot.name].due
    }
    for order in (order for order in after.orders if order.name in limits):
        limit = limits[order.name]
        dues |= {lot: min(dues.get(lot, limit), limit) for lot in order.lots}
    lots = tuple(lot._replace(due=dues.get(lot.name), priority=max(lot.priority, 1)) for lot in after.lots)
    return replace(after, lots=lots, orders=(), settings=replace(after.settings, miss_cost=MISS_COST))
