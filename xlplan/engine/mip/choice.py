"""Chooses the MIP solver for a set. The choice rests on the set's whole model, never on a part of it."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from xlplan.engine.licence import FREE_SIZE, gurobi_licence
from xlplan.engine.mip.linear import Answer, LinearModel, SolverFailed, Task
from xlplan.engine.period.formulation import Formulation, count_arcs
from xlplan.engine.period.instance import Instance
from xlplan.errors import InputError

WAY_OUT = "Set the solver to auto or highs, which needs no licence"


class Choice(NamedTuple):
    solver: str
    reason: str
    free_licence: bool = False
    insisted: bool = False

    @property
    def run(self) -> Callable[[Task], Answer]:
        return import_module(f"xlplan.engine.mip.{self.solver}").run

    def after(self, failure: SolverFailed) -> "Choice":
        if self.insisted:
            raise InputError(f"{failure}. {WAY_OUT}.")
        return Choice("highs", f"{failure}.")


def choose_solver(asked: str, instance: Instance) -> Choice:
    if asked == "highs":
        return Choice("highs", "HiGHS was asked for.")
    licence, insisted = gurobi_licence(), asked == "gurobi"
    if licence.kind == "full":
        return Choice("gurobi", f"{licence.description}.", insisted=insisted)
    if licence.kind == "restricted":
        size = _size(instance)
        if size <= FREE_SIZE:
            reason = f"The model is small enough: {licence.description}."
            return Choice("gurobi", reason, free_licence=True, insisted=insisted)
        if insisted:
            raise InputError(
                f"A machine set's model has about {size:,} variables or constraints, but {licence.description}. "
                f"{WAY_OUT}, or install a full Gurobi licence."
            )
        return Choice("highs", f"The model is too large for Gurobi here: {licence.description}.")
    if insisted:
        mend = "reinstall xlplan" if licence.kind == "missing" else "renew the licence and point GRB_LICENSE_FILE at it"
        raise InputError(f"{licence.description}. {WAY_OUT}, or {mend}.")
    return Choice("highs", f"{licence.description}.")


def _size(instance: Instance) -> int:
    arcs = count_arcs(instance)
    if arcs > 2 * FREE_SIZE:
        return arcs
    model = LinearModel()
    Formulation(model, instance)
    return max(len(model.variables), len(model.constraints))
