"""Why no plan at all can test a product's lots in time."""

from xlplan.model.calendar import period_name, periods_name
from xlplan.model.minutes import lot_minutes
from xlplan.model.period.problem import most_minutes
from xlplan.model.period.reasons.product_limits import ProductLimits
from xlplan.text import count, listed, number


def proven_cause(limits: ProductLimits, period: int) -> str:
    """A sentence without its full stop, for a period in which `limits` is short."""
    product, most = limits.product, limits.most_tested[period - 1]
    if not limits.testers:
        return f"No tester is qualified for {product}"
    if not limits.cards:
        return f"{product} has no probe card"
    unpinned = limits.unpinned if limits.pins else limits
    if not any(unpinned.best_cells[:period]):
        return _no_lot_fits(unpinned, period)
    due = f"{count(limits.due[period - 1], 'lot')} of {product} must be tested by {period_name(limits.problem, period)}"
    if most == limits.supply[period - 1]:
        rushed = ", even if rushed" if limits.problem.settings.rush_periods else ""
        return f"Lots have not yet arrived: {due}, and only {most} can be there{rushed}"
    if unpinned.most_tested[period - 1] > most:
        return f"{due}, and at most {most} can be, given {_pins_in_the_way(limits, period)}"
    return f"{due}, and {_resources(unpinned, period)} can test at most {most}{_late_start(unpinned, period)}"


def _no_lot_fits(limits: ProductLimits, period: int) -> str:
    problem = limits.problem
    periods = range(1, period + 1)
    most = {tester: max(most_minutes(problem, tester, earlier) for earlier in periods) for tester in limits.testers}
    if not any(most.values()):
        return (
            f"Every tester qualified for {limits.product} ({listed(most)}) is down in {periods_name(problem, periods)}"
        )
    parts = []
    for tester, longest in most.items():
        minutes = lot_minutes(problem, limits.product, tester)
        setup = " plus its setup" if minutes <= longest else ""
        needs = f"it needs {count(minutes, 'minute')}{setup} on {tester}, which has at most {number(longest)}"
        parts.append(f"{needs} with overtime" if longest else f"{tester} is down")
    until = f" up to {period_name(problem, period)}" if any(limits.best_cells) else ""
    return f"A lot of {limits.product} needs more minutes than any period{until} has: {'; '.join(parts)}"


def _pins_in_the_way(limits: ProductLimits, period: int) -> str:
    """Earlier pins take its cells or cards; its own later ones keep lots back."""
    pins = [
        pin for pin in limits.pins if pin.period <= period or (pin.product == limits.product and limits.least_lots(pin))
    ]
    return listed((pin.name(limits.problem) for pin in pins or limits.pins), most=6)


def _resources(limits: ProductLimits, period: int) -> str:
    problem = limits.problem
    testers = []
    for tester in limits.testers:
        down = [earlier for earlier in range(1, period + 1) if not most_minutes(problem, tester, earlier)]
        testers.append(f"{tester} (down in {periods_name(problem, down)})" if down else tester)
    if limits.cards < len(testers):
        return f"its {count(limits.cards, 'probe card')} on {listed(testers)}"
    return f"its {'only tester' if len(testers) == 1 else 'testers'} {listed(testers)}"


def _late_start(limits: ProductLimits, period: int) -> str:
    """Names the arrivals where they hold the testers back."""
    if limits.most_tested[period - 1] == sum(map(sum, limits.best_cells[:period])):
        return ""
    starved = max(earlier for earlier in range(period) if limits.most_tested[earlier] == limits.supply[earlier])
    there = count(limits.supply[starved], "lot")
    return f", as only {there} can have arrived by {period_name(limits.problem, starved + 1)}"
