"""Schedules by the dispatch rules that floors use, to start the search from and to compare it with."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from xlplan.engine.warmup import warm_up
from xlplan.errors import InputError
from xlplan.model.lot.checker import check
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.lot.verdict import LotVerdict

if TYPE_CHECKING:
    from xlplan.engine.lot.all_sets import AllSets

RuleName = Literal["least_slack", "apparent_tardiness_cost"]


def dispatched(problem: LotProblem, rule: RuleName = "least_slack", loyalty_days: float | None = None) -> Schedule:
    """The schedule of a dispatch rule, at the best of a few values of its parameters. It keeps pins and frozen rows.

    `loyalty_days` sets the credit that least slack gives a lot that needs no setup.
    """
    if rule not in ("least_slack", "apparent_tardiness_cost"):
        raise InputError(f"The dispatch rule must be least_slack or apparent_tardiness_cost, not {rule!r}.")
    sets = _all_sets(problem)
    loyalties: Iterable[float] | None = None if loyalty_days is None else [loyalty_days]
    solutions = sets.least_slack(loyalties) if rule == "least_slack" else sets.apparent_tardiness_cost()
    if solutions is None:
        raise InputError(" ".join(sets.reasons))
    return sets.schedule(solutions)


def dispatch_verdict(problem: LotProblem) -> LotVerdict | None:
    """The checker's verdict on least slack at its best loyalty. None if the problem has no valid schedule."""
    sets = _all_sets(problem)
    solutions = sets.least_slack()
    return None if solutions is None else check(problem, sets.schedule(solutions))


def _all_sets(problem: LotProblem) -> "AllSets":
    warm_up(models=["lot"])
    from xlplan.engine.lot.all_sets import AllSets  # only now, as it loads numba

    return AllSets(problem)
