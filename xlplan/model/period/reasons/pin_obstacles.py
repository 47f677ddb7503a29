"""Pins and frozen cells that cannot hold in any plan."""

from collections.abc import Iterable, Iterator

from xlplan.model.period.minutes import lot_minutes, most_minutes
from xlplan.model.period.period_names import period_name
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.fixed import Fixed, FixedCells
from xlplan.model.period.reasons.reach import Reach
from xlplan.text import count, listed, number


def misplaced_pins(problem: Problem, fixed: FixedCells) -> Iterator[str]:
    """Pins that are wrong whatever else is planned."""
    for given in problem.pins:
        pin, other = Fixed(*given, frozen=False), fixed[given.tester][given.period]
        if pin.product != other.product or (pin.product and pin.lots not in (None, other.lots)):
            yield _cannot_hold(problem, [other, pin], "a cell has one product and one number of lots")
        elif pin.product is None and pin.lots:
            yield _cannot_hold(problem, [pin], f"it has {count(pin.lots, 'lot')} and no product")
        elif pin.product is not None and not problem.released(pin.product, pin.tester):
            yield _cannot_hold(problem, [pin], f"{pin.product} is not released on {pin.tester}")


def product_pin_obstacles(reach: Reach) -> Iterator[str]:
    """What stands in the way of the pins of one product."""
    for period, testers in sorted(reach.pinned_cards.items()):
        if testers > reach.cards:
            has = count(reach.cards, "probe card") if reach.cards else "no probe card"
            pins = [pin for pin in reach.own_pins if pin.period == period]
            yield _cannot_hold(reach.problem, pins, f"{reach.product} has {has}")
    for pin in reach.own_pins:
        if flaw := _cell_flaw(reach, pin):
            yield _cannot_hold(reach.problem, [pin], flaw)
    if reach.own_pins:
        yield from _too_many_lots(reach)


def _cell_flaw(reach: Reach, pin: Fixed) -> str | None:
    problem, product = reach.problem, reach.product
    room, lots = reach.rooms[pin.tester][pin.period - 1], reach.least_lots(pin)
    if pin.lots == 0 and not problem.settings.hold_setups:
        return "a cell needs at least one lot while hold_setups is off"
    if pin.lots == 0 and not room.continues:
        return f"a setup needs at least one lot, and the card of {product} cannot be on {pin.tester} beforehand"
    if lots <= room.lots:
        return None
    most = most_minutes(problem, pin.tester, pin.period)
    if not most:
        return f"{pin.tester} is down"
    minutes = lots * lot_minutes(problem, product, pin.tester) + room.setup_minutes
    setup = " with the setup" if room.setup_minutes else ""
    return f"it needs at least {count(minutes, 'minute')}{setup}, and {pin.tester} has {number(most)} with overtime"


def _too_many_lots(reach: Reach) -> Iterator[str]:
    problem = reach.problem
    calls = sorted(_lots_called_for(reach), key=lambda call: call[0].period)
    pins, total = [pin for pin, _ in calls], sum(lots for _, lots in calls)
    if total > reach.due[-1]:
        what = f"that takes at least {count(total, 'lot')}, and demand leaves {reach.due[-1]} to be tested"
        yield _cannot_hold(problem, pins, what)
        return
    for period in sorted({pin.period for pin in pins}):
        total, there = sum(lots for pin, lots in calls if pin.period <= period), reach.supply[period - 1]
        if total > there:
            what = f"that takes at least {count(total, 'lot')} by {period_name(problem, period)}"
            early = [pin for pin in pins if pin.period <= period]
            yield _cannot_hold(problem, early, f"{what}, and only {there} can have arrived")
            return


def _lots_called_for(reach: Reach) -> Iterator[tuple[Fixed, int]]:
    """Each pin with the lots that it forces by its period. Even a held card was once set up with a lot."""
    for tester, rooms in reach.rooms.items():
        set_up = reach.problem.mounted.get(tester) == reach.product
        for period, room in enumerate(rooms, 1):
            pin, set_up = reach.pin(tester, period), set_up and room.continues
            if pin and pin.product == reach.product:
                if lots := max(reach.least_lots(pin), int(not set_up)):
                    yield pin, lots
                set_up = True


def _cannot_hold(problem: Problem, pins: Iterable[Fixed], why: str) -> str:
    names = [pin.name(problem) for pin in pins]
    together = "" if len(names) == 1 else " together"
    return f"T{listed(names, most=6)[1:]} cannot hold{together}: {why}."
