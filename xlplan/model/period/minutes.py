"""The minutes that a cell takes, for the checker and for explanations. The engine works out its own."""

from xlplan.model.period.problem import Problem


def lot_minutes(problem: Problem, product: str, tester: str) -> float:
    index = problem.product_index[product]
    test = problem.test_times.get((product, tester), problem.test_minutes[index])
    return float(test + problem.lot_start_minutes[index])


def changeover_minutes(problem: Problem, old: str | None, new: str | None) -> float:
    if new is None or new == old:
        return 0.0
    own = float(problem.changeover_minutes[problem.product_index[new]])
    return own if old is None else problem.changeovers.get((old, new), own)


def degrees_heated(problem: Problem, old: str | None, new: str | None) -> float:
    """Negative when the chuck cools."""
    before, after = (
        problem.settings.idle_temperature if state is None else problem.temperatures[problem.product_index[state]]
        for state in (old, new)
    )
    return float(after - before)


def setup_minutes(problem: Problem, old: str | None, new: str | None) -> float:
    """The capacity that a change of state takes."""
    settings = problem.settings
    if new is None or not settings.changeover_takes_time:
        return 0.0
    rise = degrees_heated(problem, old, new)
    ramp = max(rise, 0) * settings.heating_minutes + max(-rise, 0) * settings.cooling_minutes
    return changeover_minutes(problem, old, new) + ramp


def most_minutes(problem: Problem, tester: str, period: int) -> float:
    """Capacity plus all the overtime allowed, which is infinite when overtime is shared."""
    if problem.settings.overtime == "shared":
        return float("inf")
    capacity = float(problem.capacity[problem.tester_index[tester], period - 1])
    return capacity + problem.settings.max_overtime if capacity > 0 else 0.0
