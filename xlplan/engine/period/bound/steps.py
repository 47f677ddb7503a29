"""The steps of a product's dynamic programme within one period, as data, so that one compiled loop runs any of them.

A row holds the least cost of each number of lots tested so far. The first rows are the period's opening states, and
every step makes one more: the minimum of row `keep` and of row `source` after `action` on one of the product's testers.
"""

from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from xlplan.engine.period.instance import Records

NONE = -1
HOLD, SET_UP, COPY = 0, 1, 2
STEP = np.dtype([("keep", "i4"), ("source", "i4"), ("tester", "i4"), ("action", "i4")])
MOST_COUNTED = 4


class Programme(NamedTuple):
    """State 0 has no tester in use."""

    steps: Records
    closing_rows: list[int]  # by state


class _Writer:
    def __init__(self, states: int) -> None:
        self.states = states
        self.steps: list[tuple[int, int, int, int]] = []

    def step(self, keep: int, source: int, tester: int, action: int) -> int:
        self.steps.append((keep, source, tester, action))
        return self.states + len(self.steps) - 1

    def finish(self, closing_rows: list[int]) -> Programme:
        return Programme(np.array(self.steps, dtype=STEP), closing_rows)


def exact_steps(testers: int, cards: int) -> int:
    """How many steps `exact` would make."""
    return 3 * testers * sum(comb(testers - 1, others) for others in range(min(cards, testers)))


@cache
def exact(testers: int, cards: int) -> Programme:
    """A state is the set of testers in use. Taking testers one at a time avoids pairing every set with every other."""
    sets = [frozenset(some) for size in range(min(cards, testers) + 1) for some in combinations(range(testers), size)]
    row = {in_use: state for state, in_use in enumerate(sets)}
    writer = _Writer(len(sets))
    for tester in range(testers):
        for in_use in (in_use for in_use in sets if tester in in_use):
            without = in_use - {tester}
            row[without] = writer.step(row[without], row[in_use], tester, COPY)
    for tester in range(testers):
        for in_use in (in_use for in_use in sets if tester in in_use):
            held = writer.step(NONE, row[in_use], tester, HOLD)
            row[in_use] = writer.step(held, row[in_use - {tester}], tester, SET_UP)
    return writer.finish([row[in_use] for in_use in sets])


@cache
def counted(testers: int, cards: int) -> Programme:
    """A relaxation for products with many testers: a state is only how many are in use, so a card may hop for free."""
    top = min(cards, testers, MOST_COUNTED)
    open_ended = top < min(cards, testers)  # then `top` stands for "that many or more"
    writer = _Writer(top + 1)
    rows = {(0, mounted): mounted for mounted in range(top + 1)}  # cards in use now, cards still mounted from before
    for tester in range(testers):
        for (in_use, mounted), source in list(rows.items()):
            if in_use < top or open_ended:
                more = min(in_use + 1, top)
                rows[more, mounted] = writer.step(rows.get((more, mounted), NONE), source, tester, SET_UP)
                if mounted:
                    left = mounted if open_ended and mounted == top else mounted - 1
                    rows[more, left] = writer.step(rows.get((more, left), NONE), source, tester, HOLD)
    closing = [NONE] * (top + 1)
    for (in_use, _), source in rows.items():
        closing[in_use] = source if closing[in_use] == NONE else writer.step(closing[in_use], source, 0, COPY)
    return writer.finish(closing)
