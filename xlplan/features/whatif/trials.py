"""Measures ideas fairly: in each round, the base and every idea get the same seed and the same amount of search."""

import math
from typing import Any, NamedTuple

from xlplan.features.common.shared_budget import Portion, SharedBudget
from xlplan.features.whatif.ideas import Idea
from xlplan.features.whatif.scope import Scope
from xlplan.model.period.best_plan import COST_DIGITS, Priced, cheapest
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem

FINALIST_SHARE = 1 / 3  # of the ideas get a second round
FINAL_TURNS = 2  # a solve in the first round takes one turn


class Trial(NamedTuple):
    """The best plans with and without an idea."""

    idea: Idea
    best: Priced  # with the idea
    base: Priced  # without it, after as much search

    @property
    def saving(self) -> float:
        return round(self.base.verdict.cost - self.best.verdict.cost, COST_DIGITS)

    def figures(self) -> dict[str, Any]:
        new, old = self.best.verdict, self.base.verdict
        savings = {part: old.costs[part] - cost for part, cost in new.costs.items()}
        return {
            "change": str(self.idea),
            **self.idea._asdict(),
            "saving": self.saving,
            "cost": new.cost,
            "base_cost": old.cost,
            "setups_saved": old.setups - new.setups,
            "mainly": max(savings, key=savings.__getitem__) if self.saving > 0 else None,
        }


def turns_for(ideas: int) -> int:
    """For so many ideas on one machine set, with their base."""
    return ideas + 1 + (math.ceil(ideas * FINALIST_SHARE) + 1) * FINAL_TURNS


def try_ideas(problem: Problem, current: Priced, ideas: list[Idea], budget: SharedBudget) -> list[Trial]:
    """An idea that Stop or the time limit cuts short is left out."""
    by_scope: dict[Scope, list[Idea]] = {}
    for idea in ideas:
        by_scope.setdefault(Scope.of(problem, idea), []).append(idea)
    turns_left, trials = sum(turns_for(len(its_ideas)) for its_ideas in by_scope.values()), []
    for scope, its_ideas in by_scope.items():
        bench, finalists = _Bench(problem, scope, current, budget), math.ceil(len(its_ideas) * FINALIST_SHARE)
        bench.play(its_ideas, budget.portion(1, of=turns_left))
        turns_left -= len(its_ideas) + 1
        bench.play(bench.leaders()[:finalists], budget.portion(FINAL_TURNS, of=turns_left))
        turns_left -= (finalists + 1) * FINAL_TURNS
        trials += bench.trials()
    return trials


class _Bench:
    """The ideas that touch the same machine sets share one base."""

    def __init__(self, problem: Problem, scope: Scope, current: Priced, budget: SharedBudget) -> None:
        self.problem, self.scope, self.base, self.budget = problem, scope, current, budget
        self.found: dict[Idea, Priced] = {}

    def play(self, ideas: list[Idea], portion: Portion) -> None:
        plans = [self._polished(self.problem, self.base.plan, portion, "The base, with no change")]
        for idea in ideas:
            variant, start = idea.applied_to(self.problem), self._best_with(idea) or self.base
            plans.append(self._polished(variant, start.plan, portion, str(idea)))
            if priced := cheapest(variant, plans[-1:]):
                self.found[idea] = priced
        # An idea's search may stumble on a better plan that needs no change. That is the base's gain, not a saving.
        self.base = cheapest(self.problem, [self.base.plan, *plans]) or self.base

    def leaders(self) -> list[Idea]:
        """Ideas that their plan makes use of come first, and then those with the cheaper plan."""

        def merit(idea: Idea) -> tuple[bool, float]:
            plan, verdict = self.found[idea]
            without = cheapest(self.problem, [plan])
            return without is not None and without.verdict.cost <= verdict.cost, verdict.cost

        return sorted(self.found, key=merit)

    def trials(self) -> list[Trial]:
        return [Trial(idea, self._best_with(idea) or found, self.base) for idea, found in self.found.items()]

    def _best_with(self, idea: Idea) -> Priced | None:
        own = self.found.get(idea)
        return cheapest(idea.applied_to(self.problem), [self.base.plan, own.plan if own else None])

    def _polished(self, variant: Problem, start: Plan, portion: Portion, note: str) -> Plan | None:
        if self.budget.spent:
            return None
        result = self.budget.solve(self.scope.cut(variant), note, portion, self.scope.part(start), polish=True)
        return self.scope.spliced(start, result.plan) if result.verdict and not result.stopped else None
