"""Measures ideas fairly: in each round, the base and every idea get the same seed and the same amount of search."""

import math
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from xlplan.features.common.shared_budget import Portion, SharedBudget
from xlplan.features.whatif.scope import Scope
from xlplan.model.period.best_plan import COST_DIGITS, cheapest

FINALIST_SHARE = 1 / 3  # of the ideas get a second round
FINAL_TURNS = 2  # a solve in the first round takes one turn


class Trial(NamedTuple):
    """The best plans with and without an idea."""

    idea: Any  # an Idea, or a LotIdea
    best: Any  # the priced plan with the idea
    base: Any  # that without it, after at least as much search
    noise: float | None = None  # of lots: by how much solves with no change differed in cost

    @property
    def helps(self) -> bool:
        """Whether it saves more than the luck of the search could."""
        return self.saving > (self.noise or 0)

    @property
    def saving(self) -> float:
        return round(self.base.verdict.cost - self.best.verdict.cost, COST_DIGITS)

    def figures(self) -> dict[str, Any]:
        new, old = self.best.verdict, self.base.verdict
        savings = {part: old.costs[part] - cost for part, cost in new.costs.items()}
        figures = {
            "change": str(self.idea),
            **self.idea._asdict(),
            "saving": self.saving,
            "cost": new.cost,
            "base_cost": old.cost,
            "setups_saved": old.setups - new.setups,
            "mainly": max(savings, key=savings.__getitem__) if self.saving > 0 else None,
        }
        if self.noise is not None:
            figures |= {"late_lots_saved": len(old.late) - len(new.late), "noise": self.noise, "helps": self.helps}
        return figures


def finalists_of(ideas: int) -> int:
    """How many of so many ideas get a second round."""
    return math.ceil(ideas * FINALIST_SHARE)


class Bench:
    """The ideas that touch the same machine sets share one base. This is the period model's; lots have a subclass."""

    scope_of: ClassVar[Callable[..., Any]] = staticmethod(Scope.of)
    cheapest: ClassVar[Callable[..., Any]] = staticmethod(cheapest)

    def __init__(self, problem: Any, scope: Any, current: Any, budget: SharedBudget) -> None:
        self.problem, self.scope, self.base, self.budget = problem, scope, current, budget
        self.found: dict[Any, Any] = {}

    @classmethod
    def turns(cls, ideas: int) -> tuple[int, int]:
        """Those of the first and of the second round, for so many ideas on one machine set, with their base."""
        return ideas + 1, (finalists_of(ideas) + 1) * FINAL_TURNS

    @classmethod
    def try_ideas(cls, problem: Any, current: Any, ideas: list[Any], budget: SharedBudget) -> list[Trial]:
        """An idea that Stop or the time limit cuts short is left out."""
        by_scope: dict[Any, list[Any]] = {}
        for idea in ideas:
            by_scope.setdefault(cls.scope_of(problem, idea), []).append(idea)
        turns_left, trials = sum(sum(cls.turns(len(its_ideas))) for its_ideas in by_scope.values()), []
        for scope, its_ideas in by_scope.items():
            bench, (first, second) = cls(problem, scope, current, budget), cls.turns(len(its_ideas))
            bench.first_round(its_ideas, budget.portion(1, of=turns_left))
            finalists = bench.leaders()[: finalists_of(len(its_ideas))]
            bench.play(finalists, budget.portion(FINAL_TURNS, of=turns_left - first))
            turns_left -= first + second
            trials += bench.trials()
        return trials

    def first_round(self, ideas: list[Any], portion: Portion) -> None:
        self.play(ideas, portion)

    def play(self, ideas: list[Any], portion: Portion) -> None:
        plans = self.base_plans(portion)
        for idea in ideas:
            variant, start = idea.applied_to(self.problem), self._best_with(idea) or self.base
            plans.append(self.polished(variant, start.plan, portion, str(idea)))
            if priced := self.best_of(idea, plans[-1:]):
                self.found[idea] = priced
        self.keep_for_base(plans)

    def best_of(self, idea: Any, plans: list[Any]) -> Any:
        """The cheapest that is valid with an idea, or with none."""
        return type(self).cheapest(idea.applied_to(self.problem) if idea else self.problem, plans)

    def base_plans(self, portion: Portion) -> list[Any]:
        return [self.polished(self.problem, self.base.plan, portion, "The base, with no change")]

    def keep_for_base(self, plans: list[Any]) -> None:
        """An idea's search may stumble on a better plan that needs no change. That is the base's gain, not a saving."""
        self.base = self.best_of(None, [self.base.plan, *plans]) or self.base

    def leaders(self) -> list[Any]:
        """Ideas that their plan makes use of come first, and then those with the cheaper plan."""

        def merit(idea: Any) -> tuple[bool, float]:
            plan, verdict = self.found[idea]
            without = self.best_of(None, [plan])
            return without is not None and without.verdict.cost <= verdict.cost, verdict.cost

        return sorted(self.found, key=merit)

    def trials(self) -> list[Trial]:
        return [Trial(idea, self._best_with(idea) or found, self.base) for idea, found in self.found.items()]

    def _best_with(self, idea: Any) -> Any:
        own = self.found.get(idea)
        return self.best_of(idea, [self.base.plan, own.plan if own else None])

    def polished(self, variant: Any, start: Any, portion: Portion, note: str, seed: int = 0) -> Any:
        """The plan after a search of the scope, or None if that was cut short."""
        if self.budget.spent:
            return None
        result = self.budget.solve(self.scope.cut(variant), note, portion, self.scope.part(start), True, seed)
        return self.scope.spliced(start, result.plan) if result.verdict and not result.stopped else None
