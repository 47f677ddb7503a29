"""Causes that prove that a problem has no valid plan."""

from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.causes import proven_cause
from xlplan.model.period.reasons.crowding import crowding
from xlplan.model.period.reasons.fixed import fixed_cells
from xlplan.model.period.reasons.pin_obstacles import misplaced_pins, product_pin_obstacles
from xlplan.model.period.reasons.reach import Reach
from xlplan.model.sets import machine_sets


def obstacles(problem: Problem) -> tuple[str, ...]:
    """Each sentence is a proof by itself. None at all does not prove that a plan exists."""
    fixed = fixed_cells(problem)
    deadlines, rule = _deadlines(problem)
    found = list(misplaced_pins(problem, fixed))
    for group in machine_sets(problem.dedication):
        possible = []
        for index in group.products:
            reach = Reach(problem, problem.products[index], fixed)
            found += product_pin_obstacles(reach)
            if missed := next((period for period in deadlines if reach.short(period)), None):
                found.append(f"{proven_cause(reach, missed)}. {rule}")
            elif deadlines:
                possible.append(reach)
        found += [f"{cause} {rule}" for cause in crowding(problem, possible, deadlines)]
    return tuple(found)


def _deadlines(problem: Problem) -> tuple[range, str]:
    """The periods that may not end with late lots, and the setting that says so."""
    if problem.settings.late_cost is None:
        return range(1, problem.horizon + 1), "No lot may be late, as late_cost is forbidden."
    if problem.settings.unmet_cost is None:
        last = range(problem.horizon, problem.horizon + 1)
        return last, "No lot may be missing at the end, as unmet_cost is forbidden."
    return range(0), ""
