"""The most that any valid plan can test of one product. Every figure is an upper bound, so a shortfall
against it is proven."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlplan.model.arrays import Ints
from xlplan.model.minutes import lot_minutes, setup_minutes
from xlplan.model.period.checker import MINUTE_TOLERANCE
from xlplan.model.period.problem import Problem, most_minutes
from xlplan.model.period.reasons.fixed import Fixed, FixedCells
from xlplan.model.period.verdict import Verdict

UNLIMITED = 10**12


class CellLimit(NamedTuple):
    """What a cell offers the product at best."""

    lots: int  # that fit, whatever a pin on the cell asks for
    setup_minutes: float
    continues: bool  # the tester may have the product's card on from the period before
    open: bool  # not fixed to something else, and a probe card may be free


def lots_due(problem: Problem, index: int) -> Ints:
    """The lots of a product to be tested by the end of each period."""
    return (problem.demand[index].cumsum() - problem.tested_stock[index]).clip(min=0)


def tested_by(problem: Problem, verdict: Verdict, index: int) -> Ints:
    """The lots of a product that a plan has tested by the end of each period."""
    return verdict.stock[index] + problem.demand[index].cumsum() - problem.tested_stock[index]


class ProductLimits:
    """Upper bounds on what any valid plan can test of one product."""

    def __init__(self, problem: Problem, product: str, fixed: FixedCells) -> None:
        self.problem, self.product, self.fixed = problem, product, fixed
        self.index = problem.product_index[product]
        self.testers = [problem.testers[tester] for tester in np.flatnonzero(problem.dedication[self.index])]
        self.cards = int(problem.probe_cards[self.index])
        self.due = lots_due(problem, self.index)
        self.pins = [pin for tester in self.testers for pin in fixed.get(tester, {}).values()]
        self.own_pins = [pin for pin in self.pins if pin.product == product]
        self.pinned_cards = Counter(pin.period for pin in self.own_pins)
        self._setups: dict[str | None, float] = {}

    def pin(self, tester: str, period: int) -> Fixed | None:
        return self.fixed.get(tester, {}).get(period)

    @cached_property
    def supply(self) -> Ints:
        """The lots that are there by each period, or can be rushed to be."""
        problem, rush = self.problem, self.problem.settings.rush_periods
        if rush is None:
            return np.full(problem.horizon, UNLIMITED)
        arrived = np.concatenate([[0], problem.arrivals[self.index].cumsum()])
        last = (np.arange(problem.horizon) + min(rush, problem.horizon)).clip(max=problem.horizon)
        return problem.waiting_lots[self.index] + arrived[last]

    @cached_property
    def cells(self) -> dict[str, list[CellLimit]]:
        return {tester: self._cell_limits(tester) for tester in self.testers}

    def cell_lots(self, tester: str, period: int) -> int:
        cell, pin = self.cells[tester][period - 1], self.pin(tester, period)
        if not cell.open:
            return 0
        return cell.lots if pin is None or pin.lots is None else min(cell.lots, pin.lots)

    def least_lots(self, pin: Fixed) -> int:
        """The fewest lots that one of the product's own pins can hold."""
        if pin.lots is not None:
            return pin.lots
        return int(not (self.problem.settings.hold_setups and self.cells[pin.tester][pin.period - 1].continues))

    @cached_property
    def best_cells(self) -> list[list[int]]:
        """By period, the lots of the largest cells that the probe cards can serve at once."""
        periods = []
        for period in range(1, self.problem.horizon + 1):
            pinned = [self.cell_lots(tester, period) for tester in self.testers if self.pin(tester, period)]
            free = [self.cell_lots(tester, period) for tester in self.testers if not self.pin(tester, period)]
            spare = max(self.cards - self.pinned_cards[period], 0)
            cells = sorted(pinned, reverse=True)[: self.cards] + sorted(free, reverse=True)[:spare]
            periods.append([lots for lots in cells if lots])
        return periods

    @cached_property
    def most_tested(self) -> list[int]:
        """By the end of each period. Lots that later pins call for cannot be tested earlier."""
        kept = Counter[int]()
        for pin in self.own_pins:
            kept[pin.period] += self.least_lots(pin)
        ceilings = np.minimum(self.supply, self.due[-1]).tolist()
        for period in range(self.problem.horizon - 1, 0, -1):
            ceilings[period - 1] = max(min(ceilings[period - 1], ceilings[period] - kept[period + 1]), 0)
        tested = [0]
        for ceiling, cells in zip(ceilings, self.best_cells, strict=True):
            tested.append(min(ceiling, tested[-1] + sum(cells)))
        return tested[1:]

    def short(self, period: int) -> int:
        """The lots that are late at the end of the period in every plan."""
        return max(int(self.due[period - 1]) - self.most_tested[period - 1], 0)

    def _cell_limits(self, tester: str) -> list[CellLimit]:
        problem = self.problem
        per_lot, quickest = lot_minutes(problem, self.product, tester), self._quickest_setup(tester)
        mounted = problem.mounted.get(tester)
        continues, setup = mounted == self.product, self._setup_from(mounted)
        cells = []
        for period in range(1, problem.horizon + 1):
            pin = self.pin(tester, period)
            is_open = pin.product == self.product if pin else self.pinned_cards[period] < self.cards
            setup = 0.0 if continues else setup
            lots = lots_within(most_minutes(problem, tester, period) - setup, per_lot)
            cells.append(CellLimit(lots, setup, continues, is_open))
            continues = is_open and (lots > 0 or (continues and problem.settings.hold_setups))
            setup = self._setup_from(pin.product) if pin else quickest
        return cells

    def _quickest_setup(self, tester: str) -> float:
        problem = self.problem
        qualified = np.flatnonzero(problem.dedication[:, problem.tester_index[tester]]).tolist()
        others = [problem.products[index] for index in qualified if index != self.index]
        return min(map(self._setup_from, [None, *others]))

    def _setup_from(self, old: str | None) -> float:
        if old not in self._setups:
            self._setups[old] = setup_minutes(self.problem, old, self.product)
        return self._setups[old]


def lots_within(minutes: float, per_lot: float) -> int:
    """How many whole lots fit in the minutes."""
    minutes += MINUTE_TOLERANCE * 2  # never stricter than the checker, whatever the rounding
    if minutes < 0:
        return 0
    return int(min(minutes / per_lot, UNLIMITED)) if per_lot > 0 else UNLIMITED
