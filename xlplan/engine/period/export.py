"""The whole MIP with readable names, for another solver to read."""

from xlplan.engine.mip.linear import LinearModel
from xlplan.engine.mip.text import EMPTY, safe_names
from xlplan.engine.period.formulation import Formulation, Labels, count_arcs
from xlplan.engine.period.instance import build_instance, state_names
from xlplan.errors import InputError
from xlplan.model.period.frozen import frozen_cells
from xlplan.model.period.problem import Problem
from xlplan.model.sets import machine_sets

MOST_ARCS = 3_000_000


def whole_model(problem: Problem) -> LinearModel:
    """Every machine set in one model."""
    pins = [*problem.pins, *frozen_cells(problem)[0]]
    instances = {group: build_instance(problem, group, pins) for group in machine_sets(problem.dedication)}
    arcs = sum(map(count_arcs, instances.values()))
    if arcs > MOST_ARCS:
        raise InputError(
            f"The model would have about {arcs:,} variables, and export stops at {MOST_ARCS:,}. "
            "Export fewer periods, or one machine set at a time."
        )
    testers, products = safe_names(problem.testers), safe_names(problem.products)
    model = LinearModel()
    for group, instance in instances.items():
        states = [EMPTY if name is None else products[name] for name in state_names(problem, group)]
        Formulation(model, instance, labels=Labels([testers[problem.testers[row]] for row in group.testers], states))
    return model
