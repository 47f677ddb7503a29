"""Fits new lots into a schedule, by solving problems whose due times and priorities say what must not suffer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from xlplan.features.common.shared_budget import Portion, SharedBudget
from xlplan.model.lot.calendar import DAY
from xlplan.model.lot.checker import check
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Lot, PassKey, Schedule
from xlplan.model.lot.timer import Timer, TypedRow
from xlplan.model.lot.verdict import LotVerdict, usual_card_change_cost
from xlplan.model.plant import machine_sets

SETUP_WORTH = 60  # the minutes by which a new lot must end sooner to be worth one more setup
URGENCY = 20  # of a minute that booked work is late, against a minute that a new lot ends sooner
PULL = 1000  # the priority of a new lot, against 1 for the others
BARRIER = 100_000  # the setups that it costs to end a lot after its limit
PRECEDENCE = 100  # of a lot with a wanted date, as a factor on the highest priority


class Limits(NamedTuple):
    """What no lot may exceed."""

    ends: dict[str, int]  # at which neither it nor an order of its becomes late, or later
    overlong_waits: dict[PassKey, float]
    lots: frozenset[str]  # that are protected

    @classmethod
    def of(cls, problem: LotProblem, base: LotVerdict) -> Self:
        """Those that a schedule sets. An order that lacks some lots still limits those that it has."""
        ends = {
            lot.name: max(lot.due, base.ends[lot.name])
            for lot in problem.lots
            if lot.due is not None and lot.name in base.ends
        }
        for order in problem.orders:
            scheduled = [name for name in order.lots if name in base.ends]
            latest = max([order.due, *(base.ends[name] for name in scheduled)])
            ends |= {name: min(ends.get(name, latest), latest) for name in scheduled}
        return cls(ends, base.overlong_waits, frozenset(base.ends))

    def with_lots(self, lots: Sequence[Lot], verdict: LotVerdict) -> "Limits":
        """These are protected too, as that schedule has them."""
        ends = {lot.name: max(lot.due or 0, verdict.ends[lot.name]) for lot in lots}
        waits = {key: minutes for key, minutes in verdict.overlong_waits.items() if key[0] in ends}
        return Limits(self.ends | ends, self.overlong_waits | waits, self.lots.union(ends))

    def harmed(self, verdict: LotVerdict) -> list[str]:
        """The lots that have become late or later, or that wait longer beyond their max_wait_minutes."""
        waits = {key[0] for key, minutes in verdict.overlong_waits.items() if minutes > self.overlong_waits.get(key, 0)}
        waits &= self.lots
        return [lot for lot, end in verdict.ends.items() if end > self.ends.get(lot, end) or lot in waits]


class Fitting:
    """A valid schedule, and new lots for it. `problem` has both."""

    def __init__(
        self, before: LotProblem, base: LotVerdict, new: Sequence[Lot], limits: Limits, budget: SharedBudget
    ) -> None:
        self.before, self.base, self.new, self.budget = before, base, tuple(new), budget
        self.problem = replace(before, lots=(*before.lots, *new))
        self.limits = limits.ends
        self._setup_cost = max(usual_card_change_cost(before), 1)
        self._near = _sharing_with(self.problem, {lot.product for lot in new})

    def at_the_end(self) -> LotVerdict:
        """The new lots after all the others, which keep their times. So this always harms no lot."""
        timer = Timer(self.problem)
        for row in self.base.rows:
            timer.add(row)
        for lot in self.new:
            for number in self.problem.passes_left(lot):
                testers = self.problem.lot_choices(lot, number).testers
                rows = (timer.best_row(TypedRow(lot.name, number, tester)) for tester in testers)
                timer.add(min(rows, key=lambda row: row.end))
        return check(self.problem, timer.rows.values())

    def by_their_due(self, start: LotVerdict, portion: Portion) -> LotVerdict | None:
        """Makes the new lots as punctual as it can, while the others keep their limits.

        As in `sooner`, a safety margin draws them. It begins at their due time, and lasts past the schedule's end.
        """
        margin = max(start.ends.values()) - min(lot.due or 0 for lot in self.new)
        if margin <= 0 or all(start.ends[lot.name] <= (lot.due or 0) for lot in self.new):
            return start
        new = [lot._replace(due=(lot.due or 0) + margin) for lot in self.new]
        return self._drawn(new, margin, URGENCY, start, portion, "leaving room for booked orders")

    def sooner(self, start: LotVerdict, portion: Portion) -> LotVerdict | None:
        """Draws the new lots forward, while the others keep their limits.

        The pull is the cost of a safety margin that spans the whole schedule. Had they been made late instead, the
        search would run as hot as it does on an overloaded floor, and scatter the other lots.
        """
        last = max(start.ends.values())
        new = [lot._replace(due=last) for lot in self.new]
        return self._drawn(new, last - self.before.now, 1, start, portion, "looking for the earliest finish")

    def _drawn(
        self, new: Sequence[Lot], margin: int, urgency: float, start: LotVerdict, portion: Portion, note: str
    ) -> LotVerdict | None:
        lots = [lot._replace(due=self.limits.get(lot.name), priority=1) for lot in self.before.lots]
        lots += [lot._replace(priority=PULL) for lot in new]
        a_minute = urgency * self._setup_cost / SETUP_WORTH / PULL * self.before.period_minutes
        rates = {"safety_hours": margin / 60, "safety_cost": a_minute, "late_cost": a_minute, "hot_waiting_cost": 0}
        rates |= {"idle_cost": 0, "postpone_cost": 0}
        return self._solved(self._protecting(lots, rates), start.rows, portion, note)

    def cheaper(self, limits: Mapping[str, int], start: Schedule, portion: Portion) -> LotVerdict | None:
        """Saves setups and wins back safety margins, while the new lots keep their limits too."""
        limits = self.limits | dict(limits)
        lots = [lot._replace(due=limits.get(lot.name), priority=max(lot.priority, 1)) for lot in self.problem.lots]
        return self._solved(self._protecting(lots, {}), start, portion, "saving setups")

    def _protecting(self, lots: Sequence[Lot], rates: dict[str, Any]) -> LotProblem:
        settings = replace(self.before.settings, miss_cost=BARRIER * self._setup_cost, **rates)
        return replace(self.before, lots=tuple(lots), settings=settings)

    def forced(self, targets: Mapping[str, int], start: Schedule, portion: Portion) -> LotVerdict | None:
        """Puts the new lots that have a target first, and lets the others be late at their own cost."""
        weight = PRECEDENCE * max(1, *(lot.priority for lot in self.problem.lots))
        new = [lot._replace(due=targets.get(lot.name), priority=weight) for lot in self.new]
        settings = self.before.settings
        rates = replace(settings, safety_hours=0, late_cost=settings.late_cost or settings.miss_cost or DAY)
        return self._solved(
            replace(self.before, lots=(*self.before.lots, *new), settings=rates),
            start,
            portion,
            "trying the wanted date",
        )

    def _solved(self, problem: LotProblem, start: Schedule, portion: Portion, note: str) -> LotVerdict | None:
        """Only the lots that share something with the new ones are searched. The others keep their rows."""
        lots = tuple(lot for lot in problem.lots if lot.product in self._near)
        names = {lot.name for lot in lots}
        part = replace(
            problem, lots=lots, orders=(), lot_pins=tuple(pin for pin in problem.lot_pins if pin.lot in names)
        )
        found = self.budget.solve(part, note, portion, tuple(row for row in start if row.lot in names), polish=True)
        verdict = check(self.problem, [*found.plan, *(row for row in self.base.rows if row.lot not in names)])
        return verdict if verdict.valid else None


def _sharing_with(problem: LotProblem, products: set[str]) -> set[str]:
    """The products that are joined to these by testers, card types or a limited crew."""
    if problem.crew or problem.settings.setup_crew is not None:
        return set(problem.products)
    kinds = {kind: number for number, kind in enumerate(problem.cards_of_type, len(problem.testers))}
    uses = np.zeros((len(problem.products), len(problem.testers) + len(kinds)), dtype=bool)
    for index, product in enumerate(problem.products):
        for step in problem.passes[product]:
            uses[index, [problem.tester_index[tester] for tester in step.testers]] = True
            if step.card_type in kinds:
                uses[index, kinds[step.card_type]] = True
    groups = ({problem.products[index] for index in group.products} for group in machine_sets(uses))
    return {product for group in groups if group & products for product in group}
