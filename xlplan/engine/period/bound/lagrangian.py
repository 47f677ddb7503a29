"""Drives the compiled Lagrangian bound for one set.

Shared overtime couples every cell, so its possible values are cut into ranges. A range pays for its least value and
may use its greatest, which errs low. The weakest range is worked on, and split once it has had some rounds.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.period.bound.parts import Parts, build_parts
from xlplan.engine.period.bound.testers import SETUP, measure_rooms
from xlplan.engine.period.bound.volume import Ascent, ascend, copy_ascent, new_ascent, shares_of
from xlplan.engine.period.instance import Instance, qualifications_of
from xlplan.model.arrays import Floats

FIRST_STEP, WARM_STEP, LAST_STEP = 0.7, 0.2, 5e-4  # in cost units
BLEND = 0.03
FIRST_RANGE_ROUNDS, SPLIT_ROUNDS, MOST_ROUNDS = 450, 40, 20_000
HAIR = 1e-5  # minutes


class Guide(NamedTuple):
    """The relaxation's averaged plan for one value of shared overtime."""

    bound: float
    extra: float
    shares: Floats  # qualification, period
    ascent: Ascent
    parts: Parts


class Proof(NamedTuple):
    """How far the Lagrangian bound has come."""

    bound: float
    guides: list[Guide]  # the most promising first
    rounds: int
    settled: bool  # more rounds would add nothing


@dataclass(eq=False)
class _Range:
    edges: Floats  # overtime from the first up to the last, and where it may be split
    ascent: Ascent
    bound: float = 0.0

    @property
    def single(self) -> bool:
        return len(self.edges) <= 2

    @property
    def rounds(self) -> int:
        return int(self.ascent.pace[0]["rounds"])

    @property
    def settled(self) -> bool:
        return bool(self.ascent.pace[0]["step"] < LAST_STEP) or self.rounds > MOST_ROUNDS


class LagrangianBound:
    """A lower bound on a set's cost, by Lagrangian decomposition. One thread at a time may use it."""

    def __init__(self, instance: Instance, unit: float) -> None:
        self.instance, self.unit = instance, unit
        self.parts: Parts | None = None
        self.ceiling, self.rounds = math.inf, 0
        self.ranges: list[_Range] = []
        self.untouched: Floats | None = None  # the edges of the ranges that are not yet listed

    def advance(self, seconds: float, ceiling: float, budget: Budget) -> Proof:
        """Does the work estimated to take `seconds`. Plans that cost `ceiling` or more are of no interest."""
        if ceiling < 0.7 * self.ceiling:
            self.parts, self.ceiling = build_parts(self.instance, ceiling), ceiling
        if (parts := self.parts) is None:
            return Proof(0.0, [], self.rounds, settled=True)
        if not self.ranges:
            edges = _overtime_edges(self.instance, ceiling)
            self.ranges = [_Range(edges[:2], new_ascent(_first_prices(self.instance), FIRST_STEP, BLEND))]
            self.untouched = edges[1:] if len(edges) > 2 else None
        while seconds > 0 and not budget.halted() and (weakest := self._next_range(ceiling)):
            self._raise(weakest, parts, parts.rounds_at_once)
            self.rounds += parts.rounds_at_once
            seconds -= parts.rounds_at_once * parts.seconds
        settled = self._next_range(ceiling) is None
        bounds = [each.bound for each in self.ranges]
        if self.untouched is not None:
            bounds.append(self._raise(_Range(self.untouched, self._warm_start(self.ranges[0])), parts, 1))
        return Proof(min(self.ceiling, *bounds), self._guides(parts), self.rounds, settled)

    def _raise(self, chosen: _Range, parts: Parts, rounds: int) -> float:
        measure_rooms(self.instance, parts, max(float(chosen.edges[-1]) - HAIR, 0.0))
        ascend(self.instance, parts, chosen.ascent, rounds, self.unit)
        chosen.bound = max(chosen.bound, self._bound(chosen.edges, chosen.ascent))
        return chosen.bound

    def _guides(self, parts: Parts) -> list[Guide]:
        ripe = [each for each in self.ranges if each.single and each.rounds >= min(SPLIT_ROUNDS, self.rounds)]
        return [
            Guide(each.bound, float(each.edges[0]), shares_of(each.ascent), copy_ascent(each.ascent), parts)
            for each in sorted(ripe, key=lambda each: each.bound)[:4]
            if each.bound < math.inf
        ]

    def _next_range(self, ceiling: float) -> _Range | None:
        if self.untouched is not None:
            # No overtime at all is the usual answer, and its prices are a good start for the other ranges.
            first = self.ranges[0]
            if first.rounds < FIRST_RANGE_ROUNDS and first.bound < ceiling and not first.settled:
                return first
            self.ranges.append(_Range(self.untouched, self._warm_start(first)))
            self.untouched = None
        while True:
            weakest = min(self.ranges, key=lambda each: each.bound)
            if weakest.bound >= min(ceiling, self.ceiling) or weakest.settled:
                return None
            if weakest.single or weakest.rounds < SPLIT_ROUNDS:
                return weakest
            self._split(weakest)

    def _split(self, whole: _Range) -> None:
        middle = max(len(whole.edges) // 3, 1)
        self.ranges.remove(whole)
        for edges in (whole.edges[: middle + 1], whole.edges[middle:]):
            bound = max(whole.bound, self._bound(edges, whole.ascent))
            self.ranges.append(_Range(edges, self._warm_start(whole), bound))

    def _bound(self, edges: Floats, ascent: Ascent) -> float:
        return float(max(edges[0] - HAIR, 0) * self.instance.overtime_cost + ascent.pace[0]["value"])

    def _warm_start(self, parent: _Range) -> Ascent:
        if parent.bound < self.ceiling:
            return new_ascent(parent.ascent.prices, WARM_STEP, BLEND)
        return new_ascent(_first_prices(self.instance), FIRST_STEP, BLEND)


def _first_prices(instance: Instance) -> Floats:
    """Cells are free, and a setup costs the least that it can."""
    prices = np.zeros((*instance.state_cost.shape, 2))
    for tester in range(len(instance.mounted)):
        qualifications = qualifications_of(instance, tester)
        states = instance.qualification_state[qualifications]
        costs = instance.changes["cost"][np.ix_(states, states)]
        np.fill_diagonal(costs, np.inf)
        prices[qualifications, :, SETUP][:-1] = costs.min(axis=0)[:-1, None]
    return prices


def _overtime_edges(instance: Instance, ceiling: float) -> Floats:
    """From 0 to more than any plan uses. Any edges give a valid bound; those where another lot fits, a good one."""
    if not instance.shared_overtime:
        return np.zeros(2)
    most = instance.needs["most"].max() * instance.lot_minutes.max() + instance.changes["minutes"].max()
    if instance.overtime_cost == 0:
        return np.array([most, most + 1])
    most = min(most, ceiling / instance.overtime_cost) + 1
    edges = [np.array([0, most])]
    if instance.changes["minutes"].any():
        edges.append(np.geomspace(1e-3, most, 60))
    for tester, capacity in enumerate(instance.cells["capacity"]):
        lot_minutes = instance.lot_minutes[qualifications_of(instance, tester)]
        lot_minutes = lot_minutes[lot_minutes > 0, None, None]
        lots = np.unique(capacity)[:, None] // lot_minutes + np.arange(1, 9)
        edges.append((lots * lot_minutes - np.unique(capacity)[:, None]).ravel())
    found = np.unique(np.concatenate(edges))
    return found[(found == 0) | (found > 10 * HAIR) & (found <= most)]
