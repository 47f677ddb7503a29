"""A product's best lots, given the grid of states.

Its cost is convex in the lots tested so far, so one pass with a sorted curve of marginal costs finds the optimum.
Positions on the curve count the lots beyond those that cells are forced to take. The curve is made of segments, so
the work does not grow with the number of lots.
"""

import math
from typing import Any

from xlplan.engine.jit import compiled, inlined
from xlplan.engine.period.instance import Instance, Records
from xlplan.engine.period.search.chain import Chain


@inlined
def _split(curve: Records, head: int, tail: int, taken: int, position: int) -> tuple[int, int]:
    """Makes a segment end at `position`. Gives the first segment past it, and the new tail."""
    if position <= taken:
        return head, tail
    index = head
    while index < tail and curve[index]["end"] < position:
        index += 1
    if index == tail:
        return tail, tail
    if curve[index]["end"] > position:
        for later in range(tail, index, -1):
            curve[later] = curve[later - 1]
        curve[index]["end"] = position
        tail += 1
    return index + 1, tail


@inlined
def _insert(curve: Records, head: int, tail: int, taken: int, slope: float, lots: int) -> int:
    """Adds lots in order of their marginal cost, and gives their position."""
    index = tail
    while index > head and curve[index - 1]["slope"] > slope:
        curve[index]["slope"] = curve[index - 1]["slope"]
        curve[index]["end"] = curve[index - 1]["end"] + lots
        index -= 1
    position = curve[index - 1]["end"] if index > head else taken
    curve[index]["slope"] = slope
    curve[index]["end"] = position + lots
    return position


@inlined
def _list_offers(instance: Instance, chain: Chain, product: int, period: int, count: int) -> tuple[int, int, int]:
    """Appends the period's offers. Gives their new count, the forced lots and the cards in use."""
    forced = cards = 0
    for index in range(instance.first_tester[product], instance.first_tester[product + 1]):
        tester = instance.product_testers[index]
        if chain.states[tester, period] != product:
            continue
        cell = chain.cells[tester, period]
        cards += 1
        forced += cell["least"]
        chain.lots[tester, period] = cell["least"]
        if cell["free"] > 0:
            count = _offer(chain.offers, count, tester, period, cell["free"], 0.0)
        if cell["paid"] > 0:
            count = _offer(chain.offers, count, tester, period, 1, cell["first_price"])
        if cell["paid"] > 1:
            price = instance.lot_minutes[instance.qualification[tester, product]] * instance.overtime_cost
            count = _offer(chain.offers, count, tester, period, cell["paid"] - 1, price)
    return count, forced, cards


@inlined
def _offer(offers: Records, count: int, tester: int, period: int, lots: int, price: float) -> int:
    offer = offers[count]
    offer["tester"], offer["period"], offer["lots"], offer["price"] = tester, period, lots, price
    return count + 1


@inlined
def _build_curve(instance: Instance, chain: Chain, product: int) -> tuple[int, int, int]:
    """Gives the best number of optional lots, the number of offers, and the cards used beyond those there are."""
    curve, periods = chain.curve, chain.states.shape[1]
    max_penalty = chain.status[0]["max_penalty"]
    steepest = instance.stock_cost + instance.backlog_cost
    head = tail = offers = forced = excess_cards = 0
    taken = 0  # lots before the head, which no later cost can make a loss
    for period in range(periods):
        first = offers
        offers, least, cards = _list_offers(instance, chain, product, period, offers)
        excess_cards += max(cards - instance.probe_cards[product], 0)
        forced += least
        chain.forced[period] = forced
        for index in range(first, offers):
            offer = chain.offers[index]
            offer["position"] = _insert(curve, head, tail, taken, offer["price"], offer["lots"])
            tail += 1
        need = instance.needs[product, period]
        ceiling = max(need["most"] - forced, 0)
        if ceiling <= taken:
            taken, tail = ceiling, head
        if head == tail:
            continue
        while tail - 1 > head and curve[tail - 2]["end"] >= ceiling:
            tail -= 1
        curve[tail - 1]["end"] = min(curve[tail - 1]["end"], ceiling)

        due, arrived = need["due"] - forced, need["arrived"] - forced
        _, tail = _split(curve, head, tail, taken, due)
        if arrived < curve[tail - 1]["end"]:
            _, tail = _split(curve, head, tail, taken, arrived)
        late_cost = min(need["late_cost"], max_penalty)
        for index in range(head, tail):
            end = curve[index]["end"]
            slope = -late_cost if end <= due else instance.stock_cost
            curve[index]["slope"] += slope + (-instance.waiting_cost if end <= arrived else instance.backlog_cost)
        while head < tail and curve[head]["slope"] + steepest * (periods - 1 - period) < 0:
            taken = curve[head]["end"]
            head += 1
    return taken, offers, excess_cards


@compiled
def price_product(instance: Instance, chain: Chain, product: int, price: Any) -> None:
    """Fills in `price`, and the product's cells in `chain.lots`."""
    optional, offers, broken = _build_curve(instance, chain, product)
    mild = late = 0.0
    short = float(broken)
    surplus = 0
    for period in range(chain.states.shape[1] - 1, -1, -1):
        need = instance.needs[product, period]
        tested = optional + chain.forced[period]
        stock, waiting = tested - need["due"], need["arrived"] - tested
        mild += max(stock, 0) * instance.stock_cost
        mild += max(waiting, 0) * instance.waiting_cost + max(-waiting, 0) * instance.backlog_cost
        surplus = max(surplus, tested - need["most"])
        if stock < 0:
            short += math.sqrt(-stock) * (2 if period == chain.states.shape[1] - 1 else 1)
            if need["late_cost"] == math.inf:
                broken -= stock
            else:
                late -= stock * need["late_cost"]
        while offers > 0 and chain.offers[offers - 1]["period"] == period:
            offers -= 1
            offer = chain.offers[offers]
            lots = min(max(optional - offer["position"], 0), offer["lots"])
            optional -= lots
            mild += lots * offer["price"]
            chain.lots[offer["tester"], period] += lots
    price["mild"] = mild
    price["harsh"] = late + (broken + surplus) * chain.status[0]["max_penalty"]
    price["short"] = short + surplus
