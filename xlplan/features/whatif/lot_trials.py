"""Trials on a floor of lots, whose search is rarely proven best: so its noise is measured too."""

from dataclasses import replace
from typing import Any, NamedTuple

from xlplan.features.common.shared_budget import Portion, SharedBudget
from xlplan.features.sets.loads import lot_machine_sets
from xlplan.features.whatif.lot_ideas import LotIdea
from xlplan.features.whatif.trials import FINAL_TURNS, Bench, Trial, finalists_of
from xlplan.model.lot.best_schedule import COST_DIGITS, PricedSchedule, cheapest_schedule
from xlplan.model.lot.calendar import FloorCalendar
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Row, Schedule

MORE_SEEDS = 2  # for the base in each round, beside the seed that the ideas get


class LotScope(NamedTuple):
    """The lots of the machine sets that an idea touches."""

    lots: frozenset[str]

    @classmethod
    def of(cls, problem: LotProblem, idea: LotIdea) -> "LotScope":
        """All lots if the crew is limited, since that serves every set."""
        if FloorCalendar(problem).crew_is_limited:
            return cls(frozenset(problem.lot_named))
        products = set[str]()
        for group in lot_machine_sets(problem):
            names = {problem.products[index] for index in group.products}
            kinds = {step.card_type for name in names for step in problem.passes[name]}
            testers = {problem.testers[index] for index in group.testers}
            if idea.product in names or idea.card_type in kinds or idea.tester in testers:
                products |= names
        return cls(frozenset(lot.name for lot in problem.lots if lot.product in products))

    def cut(self, problem: LotProblem) -> LotProblem:
        """Without the other lots. They have taken their due times from the orders already."""
        return replace(
            problem,
            lots=tuple(lot for lot in problem.lots if lot.name in self.lots),
            lot_pins=tuple(pin for pin in problem.lot_pins if pin.lot in self.lots),
            previous_schedule=self.part(problem.previous_schedule),
            orders=(),
        )

    def part(self, schedule: Schedule) -> Schedule:
        """A schedule's rows of these lots."""
        return tuple(row for row in schedule if row.lot in self.lots)

    def spliced(self, schedule: Schedule, part: Schedule) -> Schedule:
        """The schedule with `part` in place of its rows of these lots."""
        return (*part, *(row for row in schedule if row.lot not in self.lots))


class LotBench(Bench):
    """Also solves the base with other seeds, and from the schedules of the leading ideas."""

    scope_of = staticmethod(LotScope.of)
    cheapest = staticmethod(cheapest_schedule)

    def __init__(self, problem: LotProblem, scope: LotScope, current: PricedSchedule, budget: SharedBudget) -> None:
        super().__init__(problem, scope, current, budget)
        self.noise = 0.0
        self._priced: dict[tuple[LotIdea | None, frozenset[Row]], PricedSchedule | None] = {}

    def best_of(self, idea: LotIdea | None, plans: list[Schedule | None]) -> PricedSchedule | None:
        """Prices each schedule once, since timing one again can take longer than a turn of search."""
        found = []
        for plan in (plan for plan in plans if plan is not None):
            if (pair := (idea, frozenset(plan))) not in self._priced:
                self._priced[pair] = super().best_of(idea, [plan])
            if priced := self._priced[pair]:
                found.append(priced)
        return min(found, key=lambda each: round(each.verdict.cost, COST_DIGITS), default=None)

    @classmethod
    def turns(cls, ideas: int) -> tuple[int, int]:
        finalists = finalists_of(ideas)
        return ideas + 1 + MORE_SEEDS + finalists, (finalists + 1 + MORE_SEEDS) * FINAL_TURNS

    def first_round(self, ideas: list[LotIdea], portion: Portion) -> None:
        """Much of what an idea's search gains may need no change, so the base gets the chance to copy it."""
        super().first_round(ideas, portion)
        for idea in self.leaders()[: finalists_of(len(ideas))]:
            plan = self.polished(self.problem, self.found[idea].plan, portion, f"The base, learning from: {idea}")
            self.keep_for_base([plan])

    def base_plans(self, portion: Portion) -> list[Any]:
        note = "The base, with no change"
        plans = [self.polished(self.problem, self.base.plan, portion, note, seed) for seed in range(1 + MORE_SEEDS)]
        costs = [priced.verdict.cost for plan in plans if (priced := self.best_of(None, [plan]))]
        if costs:
            self.noise = max(self.noise, round(max(costs) - min(costs), COST_DIGITS))
        return plans

    def trials(self) -> list[Trial]:
        return [trial._replace(noise=self.noise) for trial in super().trials()]
