"""What jobs find, and what is known from them about one closed machine set: its best plans, and the bound."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from xlplan.engine.mip.choice import Choice
from xlplan.engine.period.bound.lagrangian import Proof
from xlplan.engine.period.instance import Solution
from xlplan.engine.period.search.annealer import Annealer


class Findings(NamedTuple):
    """What a job found: any of a plan, a bound and the Lagrangian bound's progress."""

    solution: Solution | None = None
    bound: float = 0.0  # on every valid plan of the set; infinite if there is none
    proof: Proof | None = None
    ran_on: Choice | None = None  # the MIP solver, if one ran


Tell: TypeAlias = Callable[[Findings], None]


class Job(NamedTuple):
    """A piece of work. `run` suits any thread, leaves its SetSolver alone, and may tell of findings on the way."""

    kind: str
    seconds: float  # an estimate that is the same on every machine
    run: Callable[[Tell], Findings]
    parent: Solution | None = None  # the plan that it changes a part of


FIRST_SPACING = 0.15  # of the cells
DEAREST = 1.1  # times the best cost


class Incumbents:
    """A set's best plans so far, and its bound.

    Good plans are kept apart from each other, less and less so, so that the search does not settle too soon.
    """

    def __init__(self, annealer: Annealer, size: int) -> None:
        self.annealer, self.size = annealer, size
        self.plans: list[Solution] = []  # cheapest first
        self.bound = 0.0
        self.ran_on: Choice | None = None

    @property
    def best(self) -> Solution | None:
        """The cheapest valid plan so far."""
        return self.plans[0] if self.plans else None

    @property
    def cost(self) -> float:
        """The best plan's cost, or infinity."""
        return self.plans[0].cost if self.plans else math.inf

    @property
    def proven(self) -> bool:
        """That the best plan is optimal, or that there is none."""
        return self.bound >= min(self.cost * (1 - 1e-9) - 1e-6 * self.annealer.unit, self.annealer.max_penalty)

    def pick(self, random: np.random.Generator) -> Solution:
        """The cheaper of two plans."""
        return self.plans[random.integers(len(self.plans), size=2).min()]

    def take(self, findings: Findings, share: float, parent: Solution | None = None) -> None:
        """`share` is the part of the budget that is used. A plan made from `parent` takes its place, or is dropped."""
        self.ran_on = findings.ran_on or self.ran_on
        self.bound = max(self.bound, findings.bound)
        plan, spacing = findings.solution, FIRST_SPACING * max(1 - share / 0.9, 0.05)
        if plan is None or (parent and plan.cost > parent.cost):
            return
        grafted = self._graft(plan, parent) if parent else None
        self.plans = [other for other in self.plans if other is not parent]
        for newcomer in filter(None, (plan, grafted)):
            self._add(newcomer, spacing * plan.states.size)

    def _graft(self, plan: Solution, parent: Solution) -> Solution | None:
        """What improved one plan may improve the best too."""
        best = self.plans[0]
        if best is parent or plan.cost >= parent.cost:
            return None
        grafted = self.annealer.price(np.where(plan.states != parent.states, plan.states, best.states), best.extra)
        return grafted if grafted and grafted.cost < best.cost else None

    def _add(self, plan: Solution, spacing: float) -> None:
        ranked = sorted([plan, *self.plans], key=lambda each: each.cost)
        self.plans = ranked[:1]
        for each in ranked[1:]:
            apart = all(np.count_nonzero(each.states != kept.states) > spacing for kept in self.plans)
            if apart and len(self.plans) < self.size and each.cost <= DEAREST * self.cost:
                self.plans.append(each)
