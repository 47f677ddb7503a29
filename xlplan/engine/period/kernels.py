"""Loads every compiled function by running it on the smallest possible set."""

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.period.bound.lagrangian import LagrangianBound
from xlplan.engine.period.instance import build_instance
from xlplan.engine.period.search.annealer import Annealer, Recipe
from xlplan.engine.period.search.grids import permitted
from xlplan.model.period.problem import Problem
from xlplan.model.sets import MachineSet


def load_kernels() -> None:
    """Compiles the period model's kernels, or loads them from the cache."""
    number, count, lots = np.ones(1), np.ones(1, dtype=np.int64), np.ones((1, 2), dtype=np.int64)
    problem = Problem(
        ("tester",), ("product",), (1, 2), np.ones((1, 2)), lots, lots,
        number, number, number, number, count, count, count, number, np.ones((1, 1), dtype=bool),
    )  # fmt: skip
    instance = build_instance(problem, MachineSet((0,), (0,)), ())
    annealer = Annealer(instance)
    annealer.run(Recipe(0, annealer.dispatched(permitted(instance)), 0.0, 1.0, 1), Budget())
    LagrangianBound(instance, annealer.unit).advance(1e-9, annealer.max_penalty, Budget())
