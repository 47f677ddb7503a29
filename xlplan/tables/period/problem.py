"""Makes the period model's problem of the tables that were read."""

from xlplan.model.period.problem import Problem
from xlplan.tables.known import Known


def problem_of(known: Known) -> Problem:
    """`known` must be complete. Optional tables that it lacks are empty."""
    periods = known.horizon.periods if known.horizon else ()
    return Problem(known.testers.names, known.products.names, periods, **known.fields)
