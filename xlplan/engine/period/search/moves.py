"""Random changes to the grid of states."""

from xlplan.engine.jit import inlined
from xlplan.engine.period.instance import Instance
from xlplan.engine.period.search.chain import Chain
from xlplan.engine.period.search.grid_edits import fill, mark, rotate, run_at, squeeze_in
from xlplan.engine.random import below, chance, weight_table

# How often each move is tried, and each way of making one. The code tests a draw against them in this order.
MOVE = weight_table(grow=3, reorder=2, place=1, vacate=1, vacate_and_grow=2, swap=2, relocate=3, ejection_chain=2)
PIECE = weight_table(tail=1, head=1, whole_run=3)
VACATE = weight_table(to_run_before=2, to_run_after=1, to_empty=1)
PLACE = weight_table(over_run=2, at_head=2, at_tail=2, at_cell=1, squeezed_in=1)
GROW = weight_table(earlier=2, later=2, donor_near_head=1, donor_near_tail=1)
SWAP = weight_table(from_start=1, to_end=1, to_other_runs_end=2, from_other_runs_start=2, piece_only=2)
# Chances, in percent.
EVEN, GROW_EARLIER_RUN, REORDER_TWO_RUNS = 50, 70, 25


@inlined
def _few(chain: Chain) -> int:
    """Mostly 1, sometimes up to 4."""
    return 1 + below(chain.status, 1 + below(chain.status, 4))


@inlined
def _near(chain: Chain, period: int, reach: int) -> int:
    first, last = max(period - reach, 0), min(period + reach, chain.states.shape[1] - 1)
    return first + below(chain.status, last - first + 1)


@inlined
def _donor(chain: Chain, period: int) -> int:
    return _near(chain, period, 3 + below(chain.status, 1 + chain.states.shape[1] // 3))


@inlined
def _any_product(instance: Instance, chain: Chain, tester: int) -> int:
    first = instance.first_qualification[tester]
    return int(
        instance.qualification_state[first + below(chain.status, instance.first_qualification[tester + 1] - first - 1)]
    )


@inlined
def _any_tester(instance: Instance, chain: Chain, product: int) -> int:
    first = instance.first_tester[product]
    return int(instance.product_testers[first + below(chain.status, instance.first_tester[product + 1] - first)])


@inlined
def _piece(chain: Chain, tester: int, period: int) -> tuple[int, int]:
    """The run at a cell, or its head or tail."""
    first, last = run_at(chain, tester, period)
    kind = below(chain.status, PIECE.total)
    return period if kind < PIECE.tail else first, period if PIECE.tail <= kind < PIECE.head else last


@inlined
def _vacate(instance: Instance, chain: Chain, tester: int, first: int, last: int) -> None:
    """Leaves a stretch empty, or gives it to the run before or after it."""
    kind, state = below(chain.status, VACATE.total), instance.empty
    if kind < VACATE.to_run_before and first > 0:
        state = chain.states[tester, first - 1]
    elif VACATE.to_run_before <= kind < VACATE.to_run_after and last + 1 < chain.states.shape[1]:
        state = chain.states[tester, last + 1]
    fill(chain, tester, first, last, state)


@inlined
def _place(instance: Instance, chain: Chain, tester: int, period: int, length: int, product: int) -> int:
    """Puts a product at an end of the run at a cell. Gives the state that it overwrote."""
    first, last = run_at(chain, tester, period)
    victim, kind = chain.states[tester, period], below(chain.status, PLACE.total)
    if kind < PLACE.over_run:
        fill(chain, tester, first, last, product)
    elif kind < PLACE.at_head:
        fill(chain, tester, first, first + length - 1, product)
    elif kind < PLACE.at_tail:
        fill(chain, tester, last - length + 1, last, product)
    elif kind < PLACE.at_cell:
        fill(chain, tester, period, period + length - 1, product)
    else:
        edge = first if chance(chain.status, EVEN) else last + 1
        for _ in range(min(length, 2)):
            squeeze_in(chain, tester, edge, _donor(chain, period), product)
    return int(victim)


@inlined
def _grow(chain: Chain, tester: int, period: int, length: int) -> None:
    first, last = run_at(chain, tester, period)
    state, kind = chain.states[tester, period], below(chain.status, GROW.total)
    if kind < GROW.earlier:
        fill(chain, tester, first - length, first - 1, state)
    elif kind < GROW.later:
        fill(chain, tester, last + 1, last + length, state)
    else:
        squeeze_in(chain, tester, period, _donor(chain, first if kind < GROW.donor_near_head else last), state)


@inlined
def _grow_elsewhere(instance: Instance, chain: Chain, product: int, period: int, length: int) -> None:
    """Lengthens the nearest run of a product, mostly an earlier one."""
    step = -1 if chance(chain.status, GROW_EARLIER_RUN) else 1
    first, count = instance.first_tester[product], instance.first_tester[product + 1] - instance.first_tester[product]
    turn = below(chain.status, count)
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
    if last + 1 < periods and chance(chain.status, REORDER_TWO_RUNS):
        last = run_at(chain, tester, last + 1)[1]
    hops = _few(chain)
    if chance(chain.status, EVEN):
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
    """Swaps a stretch between two testers. A product that is not qualified on its new tester drops out."""
    states, periods = chain.states, chain.states.shape[1]
    first, last = _piece(chain, tester, period)
    kind = below(chain.status, SWAP.total)
    if kind < SWAP.from_start:
        first = 0
    elif kind < SWAP.to_end:
        last = periods - 1
    elif kind < SWAP.to_other_runs_end:
        last = run_at(chain, other, min(last + below(chain.status, 2), periods - 1))[1]
    elif kind < SWAP.from_other_runs_start:
        first = run_at(chain, other, max(first - below(chain.status, 2), 0))[0]
    mark(chain, tester, first, last)
    mark(chain, other, first, last)
    for when in range(first, last + 1):
        mine, theirs = states[tester, when], states[other, when]
        if instance.qualification[other, mine] >= 0 and instance.qualification[tester, theirs] >= 0:
            states[tester, when], states[other, when] = theirs, mine


@inlined
def _relocate(instance: Instance, chain: Chain, tester: int, period: int, chained: bool) -> None:
    """Moves a piece of a run. The product that it overwrites may move on in turn."""
    product = chain.states[tester, period]
    first, last = _piece(chain, tester, period)
    _vacate(instance, chain, tester, first, last)
    length = max(last - first + 1 - below(chain.status, 2) * below(chain.status, last - first + 1), 1)
    for link in range(2):
        period = _near(chain, first if chance(chain.status, EVEN) else period, 1 + below(chain.status, 4))
        victim = _place(instance, chain, _any_tester(instance, chain, product), period, length, product)
        if not chained or link or victim == product or victim == instance.empty:
            return
        if instance.qualification[tester, victim] >= 0 and chance(chain.status, EVEN):
            fill(chain, tester, first, last, victim)
            return
        product = victim


@inlined
def make_move(instance: Instance, chain: Chain, tester: int, period: int) -> None:
    """Writes one random move from this cell into `chain.states`, for `settle_move` to keep or undo."""
    chain.status[0]["spans"] = 0
    state, kind = chain.states[tester, period], below(chain.status, MOVE.total)
    if kind < MOVE.grow:
        _grow(chain, tester, period, _few(chain))
    elif kind < MOVE.reorder:
        _reorder(chain, tester, period)
    elif kind < MOVE.place or state == instance.empty:
        _place(instance, chain, tester, period, _few(chain), _any_product(instance, chain, tester))
    elif kind < MOVE.vacate_and_grow:
        first, last = _piece(chain, tester, period)
        _vacate(instance, chain, tester, first, last)
        if kind >= MOVE.vacate:
            _grow_elsewhere(instance, chain, state, period, _few(chain))
    elif kind < MOVE.swap:
        _swap_testers(instance, chain, tester, period, _any_tester(instance, chain, state))
    else:
        _relocate(instance, chain, tester, period, kind >= MOVE.relocate)
