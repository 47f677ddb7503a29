"""Sharpens the relaxation's averaged plan into a nearly whole one, by making what it favours cheaper, step by step.

The costs are bent, so this proves nothing. It guides the search to a different good plan for each seed.
"""

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.period.bound.lagrangian import Guide
from xlplan.engine.period.bound.testers import measure_rooms
from xlplan.engine.period.bound.volume import ascend, copy_ascent, restart, shares_of
from xlplan.engine.period.instance import Instance
from xlplan.model.arrays import Floats

STEPS, ROUNDS = 7, 40
NOISE, REWARD, STEP = 0.01, 0.06, 0.04  # in cost units
BLEND = 0.05
ROOT_WEIGHT = 0.2  # of the first averaged plan in the answer, so that the search can undo the dive's mistakes


def dive_seconds(guide: Guide) -> float:
    """An estimate of a dive's time that is the same on every machine."""
    return STEPS * ROUNDS * guide.parts.seconds


def dive(instance: Instance, guide: Guide, unit: float, seed: int, budget: Budget) -> Floats:
    """A nearly whole plan, as shares by qualification and period."""
    parts, ascent = guide.parts.for_another_thread(), copy_ascent(guide.ascent)
    measure_rooms(instance, parts, guide.extra)
    costs = instance.state_cost + NOISE * unit * np.random.default_rng(seed).normal(size=instance.state_cost.shape)
    give_up = budget.seconds_left() / 2  # the search needs time too
    for _ in range(STEPS):
        restart(ascent, STEP, BLEND)
        for _ in range(0, ROUNDS, parts.rounds_at_once):
            if budget.halted() or budget.seconds_left() < give_up:
                break
            ascend(instance._replace(state_cost=costs), parts, ascent, parts.rounds_at_once, unit)
        costs = costs - REWARD * unit * shares_of(ascent)
    return (1 - ROOT_WEIGHT) * shares_of(ascent) + ROOT_WEIGHT * guide.shares
