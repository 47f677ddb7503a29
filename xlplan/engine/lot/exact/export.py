"""The lot model's whole MIP with readable names, for another solver to read."""

from xlplan.engine.lot.exact.data import SetData
from xlplan.engine.lot.exact.formulation import MOST_MINUTES, Formulation
from xlplan.engine.lot.floor import Floor
from xlplan.engine.lot.lot_set import LotSet
from xlplan.engine.mip.linear import LinearModel
from xlplan.errors import InputError
from xlplan.model.lot.problem import LotProblem

MOST_PASSES = 100  # of one set
COVERED = "The exact model covers every table of the lot model"


def whole_model(problem: LotProblem) -> LinearModel:
    """Every independent set in one model, whose optimum is the cost of the cheapest valid schedule."""
    floor = Floor(problem)
    if floor.pins.reasons:
        raise InputError(" ".join(floor.pins.reasons))
    model = LinearModel(fixed_cost=floor.fixed_cost)
    model.variable(("unused", 0), upper=0)  # a file needs a variable, also where no lot is left to place
    for data in [_exact_data(LotSet(floor, lots)) for lots in floor.independent_lots()]:
        Formulation(model, data)
    return model


def _exact_data(lot_set: LotSet) -> SetData:
    if len(lot_set.passes) > MOST_PASSES:
        raise InputError(
            f"{COVERED}, for up to {MOST_PASSES} passes that share testers, cards or a crew. "
            f"Here {len(lot_set.passes):,} do. Export fewer lots."
        )
    data = SetData(lot_set)
    if data.is_relaxed:
        raise InputError(
            f"{COVERED}, except max_wait_minutes after a pass on a tester whose capacity differs between its "
            "working periods. Clear max_wait_minutes, or give such a tester one capacity and list its downtime."
        )
    if max(data.latest) > MOST_MINUTES:
        raise InputError(
            f"{COVERED}, for schedules that are sure to end within {MOST_MINUTES:,} minutes. "
            "Export fewer lots, or leave out arrivals, periods and downtime that lie far ahead."
        )
    return data
