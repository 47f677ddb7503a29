"""Picks the best of the schedules that several solves have found."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from xlplan.model.lot.advance import timed_again
from xlplan.model.lot.checker import check
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.lot.result import LotResult
from xlplan.model.lot.verdict import LotVerdict

COST_DIGITS = 6


class PricedSchedule(NamedTuple):
    """A schedule with the checker's verdict."""

    plan: Schedule
    verdict: LotVerdict


def cheapest_schedule(problem: LotProblem, schedules: Iterable[Schedule | None]) -> PricedSchedule | None:
    """The first of the cheapest that are valid. One whose times or cards do not fit is timed again in its order."""
    priced = (_fitted(problem, schedule) for schedule in dict.fromkeys(schedules) if schedule is not None)
    valid = (each for each in priced if each.verdict.valid)
    return min(valid, key=lambda each: round(each.verdict.cost, COST_DIGITS), default=None)


def _fitted(problem: LotProblem, schedule: Schedule) -> PricedSchedule:
    verdict = check(problem, schedule)
    if not verdict.valid and not any(rule.rule == "qualification" for rule in verdict.violations):
        verdict = check(problem, timed_again(problem, schedule))
    rows_priced = sorted(verdict.rows, key=lambda row: (problem.tester_index[row.tester], row.start))
    return PricedSchedule(tuple(rows_priced), verdict)


def with_cheapest_schedule(own: LotResult, schedules: Iterable[Schedule]) -> LotResult:
    """`own`, with the cheapest of these in place of its schedule if that gains anything."""
    best = cheapest_schedule(own.problem, schedules)
    if best is None or (own.cost is not None and round(own.cost - best.verdict.cost, COST_DIGITS) <= 0):
        return own
    warnings = (*own.problem.warnings, *best.verdict.warnings)
    return replace(own, status="feasible", plan=best.plan, verdict=best.verdict, reasons=(), warnings=warnings)
