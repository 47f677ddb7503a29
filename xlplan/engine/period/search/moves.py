"""Random changes to the grid of states."""

from xlplan.engine.jit import inlined
from xlplan.engine.period.instance import Instance
from xlplan.engine.period.search.chain import Chain
from xlplan.engine.period.search.grid_edits import fill, mark, rotate, run_at, squeeze_in
from xlplan.engine.random import below, chance


@inlined
def _few(chain: Chain) -> int:
    """Mostly 1, sometimes up to 4."""
    return 1 + below(chain, 1 + below(chain, 4))


@inlined
def _near(chain: Chain, period: int, reach: int) -> int:
    first, last = max(period - reach, 0), min(period + reach, chain.states.shape[1] - 1)
    return first + below(chain, last - first + 1)


@inlined
def _donor(chain: Chain, period: int) -> int:
    return _near(chain, period, 3 + below(chain, 1 + chain.states.shape[1] // 3))


@inlined
def _any_product(instance: Instance, chain: Chain, tester: int) -> int:
    first = instance.first_release[tester]
    return int(instance.release_state[first + below(chain, instance.first_release[tester + 1] - first - 1)])


@inlined
def _any_tester(instance: Instance, chain: Chain, product: int) -> int:
    first = instance.first_tester[product]
    return int(instance.product_testers[first + below(chain, instance.first_tester[product + 1] - first)])


@inlined
def _piece(chain: Chain, tester: int, period: int) -> tuple[int, int]:
    """The run at a cell, or its head or tail."""
    first, last = run_at(chain, tester, period)
    kind = below(chain, 5)
    return period if kind == 0 else first, period if kind == 1 else last


@inlined
def _vacate(instance: Instance, chain: Chain, tester: int, first: int, last: int) -> None:
    """Leaves a stretch empty, or gives it to the run before or after it."""
    kind, state = below(chain, 4), instance.empty
    if kind <= 1 and first > 0:
        state = chain.states[tester, first - 1]
    elif kind == 2 and last + 1 < chain.states.shape[1]:
        state = chain.states[tester, last + 1]
    fill(chain, tester, first, last, state)


@inlined
def _place(instance: Instance, chain: Chain, tester: int, period: int, length: int, product: int) -> int:
    """Puts a product at an end of the run at a cell. Gives the state that it overwrote."""
    first, last = run_at(chain, tester, period)
    victim, kind = chain.states[tester, period], below(chain, 8)
    if kind < 2:
        fill(chain, tester, first, last, product)
    elif kind < 4:
        fill(chain, tester, first, first + length - 1, product)
    elif kind < 6:
        fill(chain, tester, last - length + 1, last, product)
    elif kind < 7:
        fill(chain, tester, period, period + length - 1, product)
    else:
        edge = first if chance(chain, 50) else last + 1
        for _ in range(min(length, 2)):
            squeeze_in(chain, tester, edge, _donor(chain, period), product)
    return int(victim)


@inlined
def _grow(chain: Chain, tester: int, period: int, length: int) -> None:
    first, last = run_at(chain, tester, period)
    state, kind = chain.states[tester, period], below(chain, 6)
    if kind < 2:
        fill(chain, tester, first - length, first - 1, state)
    elif kind < 4:
        fill(chain, tester, last + 1, last + length, state)
    else:
        squeeze_in(chain, tester, period, _donor(chain, first if kind == 4 else last), state)


@inlined
def _grow_elsewhere(instance: Instance, chain: Chain, product: int, period: int, length: int) -> None:
    """Lengthens the nearest run of a product, mostly an earlier one."""
    step = -1 if chance(chain, 70) else 1
    first, count = instance.first_tester[product], instance.first_tester[product + 1] - instance.first_tester[product]
    turn = below(chain, count)
    while 0 <= period < chain.states.shape[1]:
        for index in range(count):
            tester = instance.product_testers[first + (index + turn - (count if index + turn >= count else 0))]
            if chain.states[tester, period] == product:
                _grow(chain, tester, period, length)
                return
        period += step


@inlined
def _reorder(chain: Chain, tester: int, period: int) -> None:
    """Moves a piece of a run, or a few runs, past their neighbours."""
    periods = chain.states.shape[1]
    first, last = _piece(chain, tester, period)
    if last + 1 < periods and chance(chain, 25):
        last = run_at(chain, tester, last + 1)[1]
    hops = _few(chain)
    if chance(chain, 50):
        end = last
        for _ in range(hops):
            end = run_at(chain, tester, min(end + 1, periods - 1))[1]
        rotate(chain, tester, first, last + 1, end)
    else:
        start = first
        for _ in range(hops):
            start = run_at(chain, tester, max(start - 1, 0))[0]
        rotate(chain, tester, start, first, last)


@inlined
def _swap_testers(instance: Instance, chain: Chain, tester: int, period: int, other: int) -> None:
    """Swaps a stretch between two testers. A product that is not released on its new tester drops out."""
    states, periods = chain.states, chain.states.shape[1]
    first, last = _piece(chain, tester, period)
    kind = below(chain, 8)
    if kind == 0:
        first = 0
    elif kind == 1:
        last = periods - 1
    elif kind < 4:
        last = run_at(chain, other, min(last + below(chain, 2), periods - 1))[1]
    elif kind < 6:
        first = run_at(chain, other, max(first - below(chain, 2), 0))[0]
    mark(chain, tester, first, last)
    mark(chain, other, first, last)
    for when in range(first, last + 1):
        mine, theirs = states[tester, when], states[other, when]
        if instance.release[other, mine] >= 0 and instance.release[tester, theirs] >= 0:
            states[tester, when], states[other, when] = theirs, mine


@inlined
def _relocate(instance: Instance, chain: Chain, tester: int, period: int, chained: bool) -> None:
    """Moves a piece of a run. The product that it overwrites may move on in turn."""
    product = chain.states[tester, period]
    first, last = _piece(chain, tester, period)
    _vacate(instance, chain, tester, first, last)
    length = max(last - first + 1 - below(chain, 2) * below(chain, last - first + 1), 1)
    for link in range(2):
        period = _near(chain, first if chance(chain, 50) else period, 1 + below(chain, 4))
        victim = _place(instance, chain, _any_tester(instance, chain, product), period, length, product)
        if not chained or link or victim == product or victim == instance.empty:
            return
        if instance.release[tester, victim] >= 0 and chance(chain, 50):
            fill(chain, tester, first, last, victim)
            return
        product = victim


@inlined
def make_move(instance: Instance, chain: Chain, tester: int, period: int) -> None:
    chain.status[0]["spans"] = 0
    state, kind = chain.states[tester, period], below(chain, 16)
    if kind < 3:
        _grow(chain, tester, period, _few(chain))
    elif kind < 5:
        _reorder(chain, tester, period)
    elif kind < 6 or state == instance.empty:
        _place(instance, chain, tester, period, _few(chain), _any_product(instance, chain, tester))
    elif kind < 9:
        first, last = _piece(chain, tester, period)
        _vacate(instance, chain, tester, first, last)
        if kind > 6:
            _grow_elsewhere(instance, chain, state, period, _few(chain))
    elif kind < 11:
        _swap_testers(instance, chain, tester, period, _any_tester(instance, chain, state))
    else:
        _relocate(instance, chain, tester, period, kind >= 14)
