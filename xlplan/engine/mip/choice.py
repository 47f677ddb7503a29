"""Chooses the MIP solver for a model. The choice rests on the whole model, never on a part of it."""

from collections.abc import Callable, Collection
from importlib import import_module
from typing import NamedTuple

from xlplan.engine.licence import FREE_SIZE, gurobi_licence, has_answered
from xlplan.engine.mip.linear import Answer, SolverFailed, Task
from xlplan.errors import InputError

WAY_OUT = "Set the solver to auto or highs, which needs no licence"
MENDS = {
    "missing": "reinstall xlplan (there is no gurobipy for Windows on ARM)",
    "unusable": "renew the licence and point GRB_LICENSE_FILE at it",
}
FREE_LICENCE = (
    "Gurobi ran on its free licence, which is not for production use. "
    "For real plans, set the solver to highs or install a full Gurobi licence."
)


class Choice(NamedTuple):
    """A MIP solver, and why it was chosen. `insisted` means that the user asked for it by name.

    A choice that was made before the licence server answered keeps `model_size`, so that it can be made again.
    """

    solver: str
    reason: str
    free_licence: bool = False
    insisted: bool = False
    model_size: Callable[[], int] | None = None

    def now(self) -> "Choice":
        """The choice for a job that starts now."""
        return choose_solver("auto", self.model_size) if self.model_size and has_answered(0) else self

    @property
    def run(self) -> Callable[[Task], Answer]:
        """The solver's adapter, which is imported only now."""
        return import_module(f"xlplan.engine.mip.{self.solver}").run

    def after(self, failure: SolverFailed) -> "Choice":
        """The solver to fall back on. There is none if the user insisted on this one."""
        if self.insisted:
            raise InputError(f"{failure}. {WAY_OUT}.")
        return Choice("highs", f"{failure}.")


def ask_for_licence(asked: str) -> None:
    """Call it before a solve's clock starts, so that no wait for a licence server is taken from the search."""
    if asked == "gurobi":
        gurobi_licence()
    elif asked == "auto":
        has_answered()


def choose_solver(asked: str, model_size: Callable[[], int]) -> Choice:
    """`model_size` gives the more of its variables and constraints. Only the free licence needs it."""
    if asked == "highs":
        return Choice("highs", "HiGHS was asked for.")
    if asked == "auto" and not has_answered():
        return Choice("highs", "Gurobi's licence server had not answered yet.", model_size=model_size)
    licence, insisted = gurobi_licence(), asked == "gurobi"
    if licence.kind == "full":
        return Choice("gurobi", f"{licence.description}.", insisted=insisted)
    if licence.kind == "restricted":
        size = model_size()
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
        raise InputError(f"{licence.description}. {WAY_OUT}, or {MENDS[licence.kind]}.")
    return Choice("highs", f"{licence.description}.")


def solver_name(choices: Collection[Choice]) -> str | None:
    """The solver that ran, "mixed" if both did, and None if neither did."""
    names = {choice.solver for choice in choices}
    return "mixed" if len(names) > 1 else next(iter(names), None)


def solver_reason(choices: Collection[Choice]) -> str:
    """Why those solvers ran."""
    if not choices:
        return "No MIP solver ran: the solve ended before one was called on."
    return " ".join(sorted({choice.reason for choice in choices}))


def licence_warnings(choices: Collection[Choice]) -> list[str]:
    """What the user must be told about the licence that was used."""
    return [FREE_LICENCE] if any(choice.free_licence for choice in choices) else []
