"""Why no plan at all can test a product's lots in time."""

from xlplan.model.period.minutes import lot_minutes, most_minutes
from xlplan.model.period.period_names import period_name, periods_name
from xlplan.model.period.reasons.reach import Reach
from xlplan.text import count, listed, number


def proven_cause(reach: Reach, period: int) -> str:
    """A sentence without its full stop, for a period in which `reach` is short."""
    product, most = reach.product, reach.most_tested[period - 1]
    if not reach.testers:
        return f"No tester is released for {product}"
    if not reach.cards:
        return f"{product} has no probe card"
    unpinned = Reach(reach.problem, product, {}) if reach.pins else reach
    if not any(unpinned.best_cells[:period]):
        return _no_room(unpinned, period)
    due = f"{count(reach.due[period - 1], 'lot')} of {product} must be tested by {period_name(reach.problem, period)}"
    if most == reach.supply[period - 1]:
        rushed = ", even if rushed" if reach.problem.settings.rush_periods else ""
        return f"Lots have not yet arrived: {due}, and only {most} can be there{rushed}"
    if unpinned.most_tested[period - 1] > most:
        return f"{due}, and at most {most} can be, given {_pins_in_the_way(reach, period)}"
    return f"{due}, and {_means(unpinned, period)} can test at most {most}{_late_start(unpinned, period)}"


def _no_room(reach: Reach, period: int) -> str:
    problem = reach.problem
    periods = range(1, period + 1)
    most = {tester: max(most_minutes(problem, tester, earlier) for earlier in periods) for tester in reach.testers}
    if not any(most.values()):
        return f"Every tester released for {reach.product} ({listed(most)}) is down in {periods_name(problem, periods)}"
    parts = []
    for tester, longest in most.items():
        minutes = lot_minutes(problem, reach.product, tester)
        setup = " plus its setup" if minutes <= longest else ""
        needs = f"it needs {count(minutes, 'minute')}{setup} on {tester}, which has at most {number(longest)}"
        parts.append(f"{needs} with overtime" if longest else f"{tester} is down")
    until = f" up to {period_name(problem, period)}" if any(reach.best_cells) else ""
    return f"A lot of {reach.product} needs more minutes than any period{until} has: {'; '.join(parts)}"


def _pins_in_the_way(reach: Reach, period: int) -> str:
    """Earlier pins take its cells or cards; its own later ones keep lots back."""
    pins = [
        pin for pin in reach.pins if pin.period <= period or (pin.product == reach.product and reach.least_lots(pin))
    ]
    return listed((pin.name(reach.problem) for pin in pins or reach.pins), most=6)


def _means(reach: Reach, period: int) -> str:
    problem = reach.problem
    testers = []
    for tester in reach.testers:
        down = [earlier for earlier in range(1, period + 1) if not most_minutes(problem, tester, earlier)]
        testers.append(f"{tester} (down in {periods_name(problem, down)})" if down else tester)
    if reach.cards < len(testers):
        return f"its {count(reach.cards, 'probe card')} on {listed(testers)}"
    return f"its {'only tester' if len(testers) == 1 else 'testers'} {listed(testers)}"


def _late_start(reach: Reach, period: int) -> str:
    """Names the arrivals where they hold the testers back."""
    if reach.most_tested[period - 1] == sum(map(sum, reach.best_cells[:period])):
        return ""
    starved = max(earlier for earlier in range(period) if reach.most_tested[earlier] == reach.supply[earlier])
    there = count(reach.supply[starved], "lot")
    return f", as only {there} can have arrived by {period_name(reach.problem, starved + 1)}"
