"""Yardsticks taken from a set's own costs, so that the search behaves alike in any currency."""

import numpy as np

from xlplan.engine.period.instance import Instance


def cost_unit(instance: Instance) -> float:
    """What one decision about a cell is typically worth: mostly a setup."""
    products, needs = instance.empty, instance.needs
    between = instance.changes["cost"][:products, :products][~np.eye(products, dtype=bool)]
    setup = np.mean(between if between.size else instance.changes["cost"][products, :products]) if products else 0
    lots_per_cell = needs["most"][:, -1].sum() / max(instance.cells.size, 1)
    unit = setup + max(instance.stock_cost, instance.waiting_cost) * max(lots_per_cell, 1)
    others = [instance.backlog_cost, instance.overtime_cost, *needs["late_cost"][:, -1]]
    return float(unit or min((rate for rate in others if 0 < rate < np.inf), default=1.0))


def dearest_plan(instance: Instance) -> float:
    """More than any valid plan costs. A broken rule is charged this much."""
    needs, cells = instance.needs, instance.cells.size
    lots = np.abs(needs["due"]) + needs["arrived"] + needs["most"]
    rates = instance.stock_cost + instance.waiting_cost + instance.backlog_cost + _finite(needs["late_cost"])
    minutes = (
        needs["most"][:, -1].sum() * instance.lot_minutes.max(initial=0) + cells * instance.changes["minutes"].max()
    )
    per_cell = instance.changes["cost"].max() + _finite(instance.state_cost).max(initial=0)
    total = instance.fixed_cost + (lots * rates).sum() + minutes * instance.overtime_cost + cells * per_cell
    return float(2 * total + 1000 * cost_unit(instance))


def _finite(costs: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(costs), costs, 0)
