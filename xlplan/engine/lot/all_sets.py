"""All the independent sets of a problem, and what their schedules add up to."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.job_pool import usable_cores
from xlplan.engine.lot.calendars import DAY, USUAL_WEEKS
from xlplan.engine.lot.floor import Floor
from xlplan.engine.lot.lot_set import LotSet
from xlplan.engine.lot.opening import opening_of
from xlplan.engine.lot.search.chain import Solution
from xlplan.engine.lot.search.dispatch import Dispatcher, Rule
from xlplan.engine.lot.search.hot_first import has_hot_lots, hot_first
from xlplan.engine.lot.set_solver import SetSolver, Starts, is_gain
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule

LOYALTY_DAYS = (2, 4, 1, 0.5, 0)  # the likeliest to be best come first
LOOK_AHEADS = ((5, 2), (3.5, 1), (2, 1), (3.5, 3), (5, 0.5))  # in usual tests, and usual setups
# One unit of effort: about two core-seconds for the 700 passes of a module.
EFFORT_SECONDS_PER_PASS, LEAST_EFFORT_PASSES = 2 / 700, 350
LEAST_WARM_SHARE = 0.3  # of a set's passes. A start that places fewer is not worth staying near
WEEKS_GROWTH, MOST_WEEKS = 8, 1000  # of the calendars, where the work does not fit in them
REPEATABLE_CORES = 2  # what a fixed effort is laid out for, whatever the machine


class WarmStart(NamedTuple):
    """Rows to set out from. Those that start within `settled` minutes keep their places."""

    rows: Schedule
    stay_near: bool = True
    settled: float = 0


def _cheapest(solutions: Iterable[Solution | None]) -> Solution | None:
    return min(filter(None, solutions), key=lambda solution: solution.cost, default=None)


class AllSets:
    """A problem in its independent sets. A list of solutions has one for each set.

    Once `hurried` says so, no more dispatch rules are tried than it takes to have a schedule.
    """

    def __init__(self, problem: LotProblem, hurried: Callable[[], bool] = lambda: False) -> None:
        self.problem, self.hurried = problem, hurried
        self._build(USUAL_WEEKS)

    def _build(self, weeks: int) -> None:
        self._weeks, self.floor = weeks, Floor(self.problem, weeks)
        self.sets = [LotSet(self.floor, lots) for lots in self.floor.independent_lots()]
        self.dispatchers = [Dispatcher(lot_set.instance) for lot_set in self.sets]
        self.openings = [opening_of(lot_set) for lot_set in self.sets]

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why the dispatch rules gave no schedule."""
        if self.floor.pins.reasons:
            return tuple(self.floor.pins.reasons)
        return ("Some lot could not end within thirty years. Check its arrival, its minutes, the capacity and stops.",)

    def latest_start(self, loyalty_days: Iterable[float] | None = None) -> list[Solution] | None:
        """At the one loyalty that suits the whole floor best."""
        if self.floor.pins.reasons:
            return None
        best = None
        for days in LOYALTY_DAYS if loyalty_days is None else loyalty_days:
            if best is not None and self.hurried():
                break
            runs = zip(self.dispatchers, self.openings, strict=True)
            solutions = [found for dispatcher, opening in runs if (found := dispatcher.run(Rule(days * DAY), opening))]
            if len(solutions) == len(self.sets) and (best is None or self.cost(solutions) < self.cost(best)):
                best = solutions
        if best is None and self.floor.calendars.are_cut and self._weeks < MOST_WEEKS:
            self._build(WEEKS_GROWTH * self._weeks)
            return self.latest_start(loyalty_days)
        return best

    def apparent_tardiness_cost(self) -> list[Solution] | None:
        """At the look-ahead that suits each set best."""
        if self.floor.pins.reasons:
            return None
        solutions = []
        for dispatcher, opening in zip(self.dispatchers, self.openings, strict=True):
            instance = dispatcher.instance
            listed = instance.changeovers[instance.changeovers > 0]
            setups = np.concatenate([listed, instance.nodes["changeover"][instance.nodes["changeover"] > 0]])
            test, setup = dispatcher.test_minutes.mean(), setups.mean() if setups.size else math.inf
            rules = (Rule(0, tests * test, share * setup) for tests, share in LOOK_AHEADS)
            if (found := _cheapest(dispatcher.run(rule, opening) for rule in rules if not self.hurried())) is None:
                return None
            solutions.append(found)
        return solutions

    def warm(self, number: int, start: Schedule) -> tuple[Solution | None, float]:
        """One set's part of a start, with the passes that it lacks at the end, and the share of passes that it has."""
        lot_set = self.sets[number]
        if not any(row.key in lot_set.passes for row in start):
            return None, 0.0
        opening = opening_of(lot_set, start)
        solution = self.dispatchers[number].run(Rule(LOYALTY_DAYS[0] * DAY), opening)
        return solution, len(opening.passes) / len(lot_set.passes)

    def with_hot_first(self, solutions: Sequence[Solution]) -> list[Solution]:
        """None costs more than it did."""
        settled = list(solutions)
        for number, lot_set in enumerate(self.sets):
            # A MIP solver's schedule has rows but no sequences, so each is taken over by its rows.
            if has_hot_lots(lot_set.instance) and (
                same := self.warm(number, (*lot_set.rows(settled[number].slots),))[0]
            ):
                found = hot_first(lot_set.instance, same)
                settled[number] = settled[number] if is_gain(settled[number].cost, found.cost) else found
        return settled

    def solvers(
        self, by_latest_start: Sequence[Solution], start: WarmStart, budget: Budget, seed: int, solver: str | None
    ) -> list[SetSolver]:
        """One for each set, with a part of the budget by its size. With no `solver`, they prove nothing."""
        by_rule = zip(by_latest_start, self.apparent_tardiness_cost() or by_latest_start, strict=True)
        dispatched = [min(pair, key=lambda solution: solution.cost) for pair in by_rule]
        passes = sum(len(lot_set.passes) for lot_set in self.sets)
        cores = REPEATABLE_CORES if budget.repeatable else usable_cores()
        if budget.effort is None:
            seconds = max(budget.seconds_left(), 1e-3) * cores
        else:
            seconds = budget.effort * EFFORT_SECONDS_PER_PASS * max(passes, LEAST_EFFORT_PASSES)
        solvers = []
        for number, lot_set in enumerate(self.sets):
            share, (warm, known) = len(lot_set.passes) / passes, self.warm(number, start.rows)
            starts = Starts(dispatched[number], warm, start.stay_near and known >= LEAST_WARM_SHARE, start.settled)
            chains = max(round(cores * share), 1)
            solvers.append(SetSolver(lot_set, starts, budget, seconds * share, chains, [seed % 2**64, number], solver))
        return solvers

    def cost(self, solutions: Iterable[Solution]) -> float:
        """The engine's own price of the whole schedule."""
        return self.floor.fixed_cost + sum(solution.cost for solution in solutions)

    def schedule(self, solutions: Iterable[Solution]) -> Schedule:
        """With the running passes, by tester and then by start."""
        rows = list(self.floor.running.values())
        for lot_set, solution in zip(self.sets, solutions, strict=True):
            rows += lot_set.rows(solution.slots)
        index = self.problem.tester_index
        return tuple(sorted(rows, key=lambda row: (index[row.tester], row.start)))
