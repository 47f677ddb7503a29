"""The plain edits of the grid that moves are made of. A run is a longest stretch of one state on one tester."""

from xlplan.engine.jit import inlined
from xlplan.engine.period.search.chain import Chain


@inlined
def mark(chain: Chain, tester: int, first: int, last: int) -> None:
    """Notes a stretch as written. Each tester has one span."""
    status = chain.status[0]
    for index in range(status["spans"]):
        span = chain.spans[index]
        if span["tester"] == tester:
            span["first"], span["last"] = min(span["first"], first), max(span["last"], last)
            return
    span = chain.spans[status["spans"]]
    span["tester"], span["first"], span["last"] = tester, first, last
    status["spans"] += 1


@inlined
def fill(chain: Chain, tester: int, first: int, last: int, state: int) -> None:
    """Gives a stretch one state. What lies outside the horizon is left out."""
    first, last = max(first, 0), min(last, chain.states.shape[1] - 1)
    if first <= last:
        mark(chain, tester, first, last)
        for period in range(first, last + 1):
            chain.states[tester, period] = state


@inlined
def _reverse(chain: Chain, tester: int, first: int, last: int) -> None:
    states = chain.states
    while first < last:
        states[tester, first], states[tester, last] = states[tester, last], states[tester, first]
        first, last = first + 1, last - 1


@inlined
def rotate(chain: Chain, tester: int, first: int, middle: int, last: int) -> None:
    """Swaps the stretch from `first` with the one from `middle` to `last`."""
    mark(chain, tester, first, last)
    _reverse(chain, tester, first, middle - 1)
    _reverse(chain, tester, middle, last)
    _reverse(chain, tester, first, last)


@inlined
def run_at(chain: Chain, tester: int, period: int) -> tuple[int, int]:
    """The first and last period of the run that a cell is in."""
    states = chain.states
    first = last = period
    while first > 0 and states[tester, first - 1] == states[tester, period]:
        first -= 1
    while last + 1 < states.shape[1] and states[tester, last + 1] == states[tester, period]:
        last += 1
    return first, last


@inlined
def squeeze_in(chain: Chain, tester: int, edge: int, donor: int, state: int) -> None:
    """Adds a cell of `state` just before `edge`. The cells up to `donor` shift, and the donor is lost."""
    chain.states[tester, donor] = state
    if donor >= edge:
        rotate(chain, tester, edge, donor, donor)
    else:
        rotate(chain, tester, donor, donor + 1, edge - 1)
