"""All the closed machine sets of a problem, and what their campaigns add up to."""

import math
from collections.abc import Callable, Sequence

from xlplan.engine.budget import Budget
from xlplan.engine.job_pool import Schedule, usable_cores
from xlplan.engine.mip.choice import Choice, choose_solver
from xlplan.engine.period.instance import build_instance, grids_of, plan_of
from xlplan.engine.period.set_solver import Campaign
from xlplan.model.period.frozen import frozen_cells
from xlplan.model.period.plan import Cell, Plan
from xlplan.model.period.problem import Problem
from xlplan.model.sets import machine_sets

# One unit of effort: about two core-seconds for the 231 cells of a module.
EFFORT_SECONDS_PER_CELL = 2 / 231


class Floor:
    def __init__(
        self, problem: Problem, solver: str, budget: Budget, seed: int, starts: Sequence[Plan], polish: bool
    ) -> None:
        self.problem, self.budget = problem, budget
        self.groups = machine_sets(problem.dedication)
        pins = [*problem.pins, *frozen_cells(problem)[0]]
        if budget.effort is None:
            seconds_per_cell = budget.seconds * usable_cores() / problem.capacity.size
        else:
            seconds_per_cell = budget.effort * EFFORT_SECONDS_PER_CELL
        self.campaigns = []
        for number, group in enumerate(self.groups):
            instance = build_instance(problem, group, pins)
            self.campaigns.append(
                Campaign(
                    instance,
                    choose_solver(solver, instance) if group.testers and group.products else None,
                    [grids_of(problem, group, plan) for plan in starts],
                    budget,
                    allowance=seconds_per_cell * max(instance.cells.size, 1),
                    seed=[seed % 2**64, number],
                    polish=polish,
                )
            )
        self.standings = [campaign.standing for campaign in self.campaigns]

    def optimise(self, wants_stop: Callable[[], bool]) -> bool:
        """True if the user stopped it."""
        return Schedule(self.campaigns, self.budget).run(wants_stop)

    @property
    def share(self) -> float:
        return min((campaign.share for campaign in self.campaigns if not campaign.done), default=1.0)

    @property
    def cost(self) -> float | None:
        """None until every set has a plan."""
        cost = sum(standing.cost for standing in self.standings)
        return cost if cost < math.inf else None

    @property
    def bound(self) -> float:
        return sum(standing.cost if standing.proven else standing.bound for standing in self.standings)

    @property
    def choices_run(self) -> set[Choice]:
        return {standing.ran_on for standing in self.standings if standing.ran_on}

    def cells(self) -> list[Cell]:
        plans = zip(self.groups, (standing.best for standing in self.standings), strict=True)
        return [cell for group, best in plans if best for cell in plan_of(self.problem, group, best)]

    def impossible_testers(self) -> list[str] | None:
        """The testers of a set that is proven to have no valid plan, if there is one."""
        for group, standing in zip(self.groups, self.standings, strict=True):
            if standing.proven and standing.best is None:
                return [self.problem.testers[tester] for tester in group.testers]
        return None
