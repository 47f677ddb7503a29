"""What the user's Gurobi licence allows."""

from functools import cache
from typing import Literal, NamedTuple

FREE_SIZE = 2000  # variables, and constraints


class Licence(NamedTuple):
    """The kind of Gurobi licence that was found, and a sentence about it."""

    kind: Literal["full", "restricted", "unusable", "missing"]
    description: str


@cache
def gurobi_licence() -> Licence:
    """Gurobi does not say whether a licence limits size, so this offers it a model that is just too large."""
    try:
        import gurobipy
    except ImportError as error:
        return Licence("missing", f"gurobipy could not be loaded ({error})")
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            model.addVars(FREE_SIZE + 1)
            model.optimize()
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            return Licence(
                "restricted",
                f"Gurobi's free licence takes {FREE_SIZE:,} variables and constraints and is not for production use",
            )
        return Licence("unusable", f"Gurobi's licence is missing, expired or out of reach ({error})")
    return Licence("full", "Gurobi's licence has no size limit")
