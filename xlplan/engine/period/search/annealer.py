"""Drives the compiled search for one set."""

import math
import time
from typing import NamedTuple

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.period.instance import Grid, Instance, Solution
from xlplan.engine.period.search.anneal import BATCH, Pressure, anneal
from xlplan.engine.period.search.chain import Chain, new_chain
from xlplan.engine.period.search.dispatch import dispatch
from xlplan.engine.period.search.grids import shared_overtime
from xlplan.engine.period.search.pricing import price_grid
from xlplan.engine.period.search.scales import cost_unit, dearest_plan
from xlplan.model.arrays import Flags, Floats

SECONDS_PER_MOVE = 6e-7
MOVES_PER_STEP = 10_000  # between two looks at the clock
COLD, LEAST_PRESSURE = 0.07, 0.8  # in cost units
PRESSURE_GROWTH, PRESSURE_RELIEF = 15, -3  # logarithms, over a whole run
# A state's odds are multiplied by its share in the guide to the power of PULL, which fades out before the run ends.
PULL, PULL_ENDS, LEAST_SHARE = 2.0, 0.9, 0.004


class Recipe(NamedTuple):
    """One annealing run."""

    seed: int
    states: Grid
    extra: float  # shared overtime
    heat: float  # the first temperature, in cost units
    moves: int
    guide: Floats | None = None  # by release and period: how likely a good plan is to have that state
    focus: Flags | None = None  # the cells that moves start from


class Annealer:
    """Holds nothing that a run changes, so runs can share it across threads."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.unit, self.penalty = instance, cost_unit(instance), dearest_plan(instance)

    def price(self, states: Grid, extra: float = 0.0) -> Solution | None:
        """The grid with its best lots, or None if no lots make it valid."""
        chain = self._chain(states, extra, searching=False)
        cost = price_grid(self.instance, chain)
        # A cell pays on its own for overtime past `extra`, so the cost is exact only once that is what the lots use.
        for _ in range(20):
            used = shared_overtime(self.instance, states, chain.lots)
            if used == extra:
                break
            chain.status["extra"] = extra = used
            cost = price_grid(self.instance, chain)
        return Solution(cost, chain.states, chain.lots, extra) if cost < self.penalty else None

    def dispatched(self, blank: Grid) -> Grid:
        states = blank.copy()
        tested, cards = np.zeros((2, self.instance.empty + 1), dtype=np.int64)
        dispatch(self.instance, states, tested, cards)
        return states

    def run(self, recipe: Recipe, budget: Budget) -> Solution | None:
        """Cools faster than the recipe says if time would run out."""
        chain = self._chain(recipe.states, recipe.extra, searching=True)
        status = chain.status[0]
        status["random"] = recipe.seed
        if recipe.guide is not None:
            chain.dislike[:] = -np.log(recipe.guide + LEAST_SHARE)
        price_grid(self.instance, chain)
        focus = np.argwhere(np.ones(chain.states.shape) if recipe.focus is None else recipe.focus).copy()
        steps = max(recipe.moves // MOVES_PER_STEP, 10)
        batches = max(round(recipe.moves / steps / BATCH), 1)
        growth, relief = (math.exp(rate / steps / batches) for rate in (PRESSURE_GROWTH, PRESSURE_RELIEF))
        pressure = Pressure(LEAST_PRESSURE * self.unit, growth, relief)
        began, left, share = time.monotonic(), budget.seconds_left(), 0.0
        while share < 1 and not budget.halted():
            temperature = recipe.heat * (COLD / recipe.heat) ** share * self.unit
            status["pull"] = PULL * temperature * max(1 - share / PULL_ENDS, 0)
            if share < 0.3:
                status["best_cost"] = math.inf  # what is still close to the start is no news
            if share > 0.85 and status["best_cost"] >= self.penalty:
                pressure = pressure._replace(least=self.penalty)  # the last chance of a valid plan
            anneal(self.instance, chain, batches, temperature, focus, pressure)
            share = max(share + 1 / steps, (time.monotonic() - began) / max(left, 1e-9))
        return self.price(chain.best_states, recipe.extra)

    def _chain(self, states: Grid, extra: float, searching: bool) -> Chain:
        chain = new_chain(self.instance, searching)
        chain.states[:] = chain.best_states[:] = states
        chain.status["penalty"], chain.status["extra"], chain.status["best_cost"] = self.penalty, extra, math.inf
        chain.products["pressure"] = LEAST_PRESSURE * self.unit
        return chain
