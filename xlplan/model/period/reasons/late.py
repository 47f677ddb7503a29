"""Why each late lot is late: a cause that binds every plan, or else what took its testers and cards in this one."""

from collections import defaultdict
from functools import cached_property
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from xlplan.model.calendar import period_name, periods_name
from xlplan.model.minutes import lot_minutes, setup_minutes
from xlplan.model.period.plan import Cell, Plan
from xlplan.model.period.problem import Problem, most_minutes
from xlplan.model.period.reasons.causes import proven_cause
from xlplan.model.period.reasons.fixed import fixed_cells
from xlplan.model.period.reasons.product_limits import ProductLimits, lots_within, tested_by
from xlplan.model.period.result import Late
from xlplan.model.period.verdict import Verdict
from xlplan.text import count, listed

# A reason must fit in a cell, and an overloaded floor can have a late row for every product and period.
TOLD_PERIODS, TOLD_TESTERS, TOLD_ROWS = 31, 12, 2000


def lots_ever_late(problem: Problem, verdict: Verdict) -> int:
    """Each lot counts once, when it is due, however late it is."""
    return int(np.minimum(problem.demand, (-verdict.stock).clip(min=0)).sum())


def late_reasons(problem: Problem, plan: Plan, verdict: Verdict) -> tuple[Late, ...]:
    """One row for each row of `verdict.late`."""
    if not verdict.late:
        return ()
    fixed = fixed_cells(problem)
    cells = {(cell.tester, cell.period): cell for cell in plan if cell.product in problem.product_index}
    late: list[Late] = []
    for product, rows in groupby(verdict.late, lambda row: row.product):
        late_product = _LateProduct(
            ProductLimits(problem, product, fixed), cells, verdict, detailed=len(late) < TOLD_ROWS
        )
        late += [Late(*row, late_product.reason(row.period, row.lots)) for row in rows]
    return tuple(late)


class _Use(NamedTuple):
    """What a cell did, as seen from the late product."""

    words: str
    had_room: bool = False
    lacked_card: bool = False


class _LateProduct:
    def __init__(
        self, limits: ProductLimits, cells: dict[tuple[str, int], Cell], verdict: Verdict, detailed: bool
    ) -> None:
        self.limits, self.cells, self.verdict, self.detailed = limits, cells, verdict, detailed
        self.problem, self.product = limits.problem, limits.product

    def reason(self, period: int, lots: int) -> str:
        unavoidable = self.limits.short(period)
        if not unavoidable:
            return self._taken(period)
        cause = proven_cause(self.limits, period)
        if unavoidable >= lots:
            return f"{cause}."
        return f"{cause}. That explains {unavoidable} of the {lots} late lots. {self._taken(period)}"

    def _taken(self, period: int) -> str:
        first = self._first_available(period)
        room, lacked_card = (latest[period] >= first for latest in self._latest)
        if room:
            lead = "No single cause is proven: there was room that this plan leaves unused."
        else:
            cards = " or probe cards" if lacked_card else ""
            lead = f"The testers{cards} of {self.product} were taken."
        if first > 1:
            lead += f" No further lot can have arrived before {period_name(self.problem, first)}."
        first = max(first, period - TOLD_PERIODS + 1)
        if first > period or not self.detailed:
            return lead
        testers = self.limits.testers
        told = [
            self._tester_sentence(one, self._uses[one][first - 1 : period], first) for one in testers[:TOLD_TESTERS]
        ]
        if len(testers) > TOLD_TESTERS:
            told.append(f"See the grid for its {count(len(testers) - TOLD_TESTERS, 'other tester')}.")
        return " ".join([lead, *told])

    @cached_property
    def _latest(self) -> list[list[int]]:
        """By period: the last period up to it in which a tester had room, and in which one lacked a card."""
        periods = list(enumerate(zip(*self._uses.values(), strict=True), 1))
        room = [period if any(use.had_room for use in uses) else 0 for period, uses in periods]
        cards = [period if any(use.lacked_card for use in uses) else 0 for period, uses in periods]
        return [list(accumulate(marked, max, initial=0)) for marked in (room, cards)]

    def _first_available(self, period: int) -> int:
        """The first period from which one more lot would be there to be tested."""
        tested = tested_by(self.problem, self.verdict, self.limits.index)
        starved = (tested >= self.limits.supply)[:period].nonzero()[0]
        return int(starved[-1]) + 2 if starved.size else 1

    def _tester_sentence(self, tester: str, uses: list[_Use], first: int) -> str:
        periods = defaultdict(list)
        for period, use in enumerate(uses, first):
            periods[use.words].append(period)
        parts = (f"{words} in {periods_name(self.problem, when)}" for words, when in periods.items())
        return f"{tester} {'; '.join(parts)}."

    @cached_property
    def _uses(self) -> dict[str, list[_Use]]:
        periods = range(1, self.problem.horizon + 1)
        return {tester: [self._use(tester, period) for period in periods] for tester in self.limits.testers}

    def _use(self, tester: str, period: int) -> _Use:
        cell, pin = self.cells.get((tester, period)), self.limits.pin(tester, period)
        own = cell is not None and cell.product == self.product
        if not most_minutes(self.problem, tester, period):
            return _Use("was down")
        if pin and (pin.product != self.product or pin.lots is not None):
            return _Use(f"was {'frozen' if pin.frozen else 'pinned'} ({pin.content})")
        if cell and cell.lots and not own:
            return _Use(f"ran {cell.product}")
        carrying = [other for other in self.limits.testers if self._state(other, period) == self.product]
        if not own and len(carrying) >= self.limits.cards:
            return _Use(f"had no card ({count(self.limits.cards, 'card')}, on {listed(carrying)})", lacked_card=True)
        return self._room(tester, period, cell.lots if cell and own else 0)

    def _room(self, tester: str, period: int, lots: int) -> _Use:
        problem = self.problem
        per_lot = lot_minutes(problem, self.product, tester)
        setup = setup_minutes(problem, self._state(tester, period - 1), self.product)
        if lots_within(problem.capacity[problem.tester_index[tester], period - 1] - setup, per_lot) > lots:
            return _Use("had room", had_room=True)
        if lots_within(most_minutes(problem, tester, period) - setup, per_lot) > lots:
            return _Use("had room only with overtime", had_room=True)
        return _Use(f"was full with {self.product}" if lots else "had too few minutes for a lot")

    def _state(self, tester: str, period: int) -> str | None:
        cell = self.cells.get((tester, period))
        return cell.product if cell else self.problem.mounted.get(tester) if period == 0 else None
