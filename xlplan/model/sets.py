"""Closed machine sets: groups of testers that share no product with any other group."""

from typing import NamedTuple

import numpy as np

from xlplan.model.arrays import Flags


class MachineSet(NamedTuple):
    """Indices of testers and products. A product qualified nowhere has no testers; an unused tester no products."""

    testers: tuple[int, ...]
    products: tuple[int, ...]


def machine_sets(dedication: Flags) -> list[MachineSet]:
    """The connected components of a product-by-tester matrix, in the order of their first tester."""
    group = np.arange(dedication.shape[1])
    for qualified in dedication:
        joined = group[qualified]
        if joined.size:
            is_joined = np.zeros(len(group), dtype=bool)
            is_joined[joined] = True
            group[is_joined[group]] = joined.min()
    sets = []
    for first in np.unique(group):
        testers = np.flatnonzero(group == first)
        products = np.flatnonzero(dedication[:, testers].any(axis=1))
        sets.append(MachineSet(tuple(testers.tolist()), tuple(products.tolist())))
    nowhere = np.flatnonzero(~dedication.any(axis=1)).tolist()
    return sets + [MachineSet((), (product,)) for product in nowhere]
