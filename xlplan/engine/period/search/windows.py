"""Anneals a set that is too large to anneal whole: a few weeks at a time, from the first to the last.

A window is a set of its own, so a move costs as little as on a short horizon.
"""

from collections.abc import Callable

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.period.instance import Grid, Instance, Records, Solution
from xlplan.engine.period.search.annealer import Annealer, Recipe
from xlplan.engine.period.search.grids import marks

WINDOW, OVERLAP = 24, 4  # periods
LATE_AFTER = 5  # periods for which a lot that is late at a window's end is taken to stay late


def windows_of(periods: int) -> list[slice]:
    """Stretches of about equal length that cover the horizon. Each starts a little before the last one ends."""
    count = max(round((periods - OVERLAP) / (WINDOW - OVERLAP)), 1)
    starts = np.linspace(0, periods - OVERLAP, count + 1).round().astype(int).tolist()
    return [slice(starts[index], starts[index + 1] + OVERLAP) for index in range(count)]


def anneal_windows(
    annealer: Annealer, recipe: Recipe, budget: Budget, on_plan: Callable[[Solution | None], None]
) -> Solution | None:
    """Shares the recipe's moves between the windows. A window's new states are kept if the whole plan gains."""
    plan, windows = annealer.price_with(recipe.states, recipe.extra), windows_of(recipe.states.shape[1])
    for number, window in enumerate(windows):
        if budget.halted():
            break
        part = recipe._replace(
            seed=recipe.seed + number,
            states=plan.states[:, window],
            moves=recipe.moves // len(windows),
            guide=None if recipe.guide is None else recipe.guide[:, window],
        )
        states = plan.states.copy()
        inside = annealer.for_part(window_instance(annealer.instance, plan, window))
        states[:, window] = inside.search(part, budget, time_share=1 / (len(windows) - number))
        if (changed := annealer.price_with(states, recipe.extra)).cost < plan.cost:
            plan = changed
            on_plan(annealer.settled(plan))
    return annealer.settled(plan)


def window_instance(instance: Instance, plan: Solution, window: slice) -> Instance:
    """The set in these periods alone. If `plan` is valid, it stays so with any valid plan of the window put in."""
    needs, lots = instance.needs.copy(), _by_product(instance, plan.states, plan.lots)
    for name in ("due", "arrived", "most"):
        needs[name] -= lots[:, : window.start].sum(axis=1, keepdims=True)
    needs["arrived"] = needs["arrived"].clip(min=0)
    state_cost = instance.state_cost[:, window].copy()
    if window.stop < needs.shape[1]:
        _leave_room_for_the_rest(instance, plan, lots, needs, window)
        state_cost[~marks(instance, plan.states)[:, window.stop - 1], -1] = np.inf  # later setups stay as they are
    return instance._replace(
        cells=instance.cells[:, window].copy(),
        needs=needs[:, window].copy(),
        mounted=plan.states[:, window.start - 1].copy() if window.start else instance.mounted,
        state_cost=state_cost,
    )


def _leave_room_for_the_rest(instance: Instance, plan: Solution, lots: Grid, needs: Records, window: slice) -> None:
    """Limits the window's lots, so that later cells find their least lots and no lot is late where forbidden."""
    stop = window.stop
    states, rest, last = plan.states[:, stop:], needs[:, stop - 1 :], needs[:, stop - 1]
    starts_run = (states != plan.states[:, stop - 1 : -1]) | (not instance.hold_setups)
    least = np.maximum(starts_run, instance.cells["pinned_lots"][:, stop:])
    forced, planned = (
        np.pad(later, ((0, 0), (1, 0))).cumsum(axis=1)
        for later in (_by_product(instance, states, least), lots[:, stop:])
    )
    room = (rest["most"] - forced).min(axis=1, keepdims=True).clip(min=0)
    needs["most"][:, :stop] = np.minimum(needs["most"][:, :stop], room)
    owed = np.where(np.isinf(rest["late_cost"]), rest["due"] - planned, 0).max(axis=1)
    # What an invalid plan lacks later is left to the later windows.
    owed = np.maximum(np.minimum(owed, lots[:, window].sum(axis=1)), last["due"] * np.isinf(last["late_cost"]))
    late_cost = np.where(np.isinf(rest["late_cost"]), 0, rest["late_cost"])[:, : LATE_AFTER + 1].sum(axis=1)
    last["due"] = np.where(owed > 0, owed, last["due"])
    last["late_cost"] = np.where((owed > 0) | np.isinf(last["late_cost"]), np.inf, late_cost)


def _by_product(instance: Instance, states: Grid, lots: Grid) -> Grid:
    """The cells' lots, summed by product and period."""
    total = np.zeros((instance.empty + 1, states.shape[1]), np.int64)
    np.add.at(total, (states, np.arange(states.shape[1])), lots)
    return total[:-1]
