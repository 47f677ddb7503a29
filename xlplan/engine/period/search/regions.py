"""Picks a part of the grid whose cells depend on each other, to be planned afresh."""

import numpy as np

from xlplan.engine.period.instance import Grid, Instance
from xlplan.model.arrays import Flags


def random_region(instance: Instance, states: Grid, cells: float, random: np.random.Generator) -> Flags:
    """About `cells` cells: some periods of a tester, and of others that could run what it runs then."""
    testers, periods = states.shape
    length = int(np.clip(max(random.uniform(5, 20), min(cells / testers, 40)), 1, periods))
    first = int(np.clip(random.integers(-length // 2, periods - length // 2), 0, periods - length))
    chosen = [int(random.integers(testers))]
    for pick, offset, other in random.random((100, 3)):
        if len(chosen) * length >= cells or len(chosen) == testers:
            break
        product = states[chosen[int(pick * len(chosen))], first + int(offset * length)]
        if product != instance.empty:
            released = instance.product_testers[instance.first_tester[product] : instance.first_tester[product + 1]]
            chosen = sorted({*chosen, int(released[int(other * len(released))])})
    region = np.zeros(states.shape, dtype=bool)
    region[chosen, first : first + length] = True
    return region


def by_release(instance: Instance, region: Flags) -> Flags:
    return np.repeat(region, np.diff(instance.first_release), axis=0)
