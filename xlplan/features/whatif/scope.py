"""Cuts out the machine sets that an idea touches, so that the rest of the floor is not solved again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlplan.features.whatif.ideas import Idea
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.sets import machine_sets

_BY_PRODUCT = (
    *("arrivals", "temperatures", "test_minutes", "lot_start_minutes", "changeover_minutes"),
    *("probe_cards", "tested_stock", "waiting_lots", "priority"),
)


class Scope(NamedTuple):
    testers: frozenset[str]
    products: frozenset[str]

    @classmethod
    def of(cls, problem: Problem, idea: Idea) -> "Scope":
        testers, products = set[str](), set[str]()
        for group in machine_sets(problem.dedication):
            its_testers = {problem.testers[index] for index in group.testers}
            its_products = {problem.products[index] for index in group.products}
            if idea.tester in its_testers or idea.product in its_products:
                testers, products = testers | its_testers, products | its_products
        return cls(frozenset(testers), frozenset(products))

    def cut(self, problem: Problem) -> Problem:
        """A card of another set that is mounted here comes along, with no demand, for the cost of taking it off."""
        mounted = {tester: product for tester, product in problem.mounted.items() if tester in self.testers}
        needed = {*self.products, *mounted.values()}
        rows = [index for index, name in enumerate(problem.products) if name in needed]
        columns = [index for index, name in enumerate(problem.testers) if name in self.testers]
        products = tuple(problem.products[index] for index in rows)
        return replace(
            problem,
            testers=tuple(problem.testers[index] for index in columns),
            products=products,
            capacity=problem.capacity[columns],
            demand=problem.demand[rows] * np.array([[name in self.products] for name in products]),
            dedication=problem.dedication[np.ix_(rows, columns)],
            mounted=mounted,
            pins=tuple(pin for pin in problem.pins if pin.tester in self.testers),
            previous_plan=self.part(problem.previous_plan),
            **{name: getattr(problem, name)[rows] for name in _BY_PRODUCT},
        )

    def part(self, plan: Plan) -> Plan:
        return tuple(cell for cell in plan if cell.tester in self.testers)

    def spliced(self, plan: Plan, part: Plan) -> Plan:
        return tuple(sorted([*part, *(cell for cell in plan if cell.tester not in self.testers)]))
