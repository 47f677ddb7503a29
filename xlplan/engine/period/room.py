"""How many lots a cell takes, for the search and the bound."""

from xlplan.engine.jit import inlined
from xlplan.engine.period.instance import FREE, MINUTE_SLACK, Instance, fitting_lots

whole_lots = inlined(fitting_lots)


@inlined
def room(
    instance: Instance, tester: int, period: int, product: int, setup: bool, spare: float, overtime: float
) -> tuple[int, int, int, float, float]:
    """For a cell with `spare` minutes after its setup, and up to `overtime` more:

    the least lots it must take, how many more are free, how many more again fit in overtime (negative if even the
    least do not fit), the overtime minutes of the least lots, and those of the first lot that is not free.
    """
    lot_minutes = instance.lot_minutes[instance.qualification[tester, product]]
    least = 1 if setup or not instance.hold_setups else 0
    most = instance.needs[product, period]["most"]
    pinned = instance.cells[tester, period]["pinned_lots"]
    if pinned != FREE:
        least, most = max(least, pinned), min(most, pinned)
    spare -= least * lot_minutes
    if most < least:
        return least, 0, -1, 0.0, 0.0
    free = max(whole_lots(spare, lot_minutes, most - least), 0)
    first = min((free + 1) * lot_minutes - spare, lot_minutes)
    paid = 0
    if spare < 0 or first <= overtime + MINUTE_SLACK:
        paid = whole_lots(spare + overtime, lot_minutes, most - least) - free
    return least, free, paid, -spare if spare < -MINUTE_SLACK else 0.0, first
