"""Picks the best of the plans that several solves have found."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from xlplan.model.period.checker import check
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.late import late_reasons
from xlplan.model.period.reasons.whole_periods import LEAD, model_warnings
from xlplan.model.period.result import Result
from xlplan.model.period.verdict import Verdict

COST_DIGITS = 6
PLAN_KEPT = "The solve found no plan as cheap as the one in the workbook, so that one was kept."


class Priced(NamedTuple):
    """A plan with the checker's verdict."""

    plan: Plan
    verdict: Verdict


def cheapest(problem: Problem, plans: Iterable[Plan | None]) -> Priced | None:
    """The cheapest plan that is valid for this problem; among equals, the first with the fewest setup minutes."""
    priced = (Priced(plan, check(problem, plan)) for plan in dict.fromkeys(plans) if plan is not None)
    valid = (each for each in priced if each.verdict.valid)
    return min(
        valid, key=lambda each: (round(each.verdict.cost, COST_DIGITS), each.verdict.setup_minutes), default=None
    )


def no_worse_than(plan: Plan | None, result: Result) -> Result:
    """The result, with this plan in place of its own if it is valid and strictly cheaper. The bound holds for both."""
    kept = cheapest(result.problem, [plan])
    if kept is None or (result.cost is not None and round(result.cost - kept.verdict.cost, COST_DIGITS) <= 0):
        return result
    return with_plan(replace(result, warnings=(PLAN_KEPT, *result.warnings)), kept)


def with_plan(result: Result, valid: Priced, proven: bool | None = None) -> Result:
    """The result with this plan in place of its own. Unless `proven` says, it is optimal if it meets the bound."""
    cost = valid.verdict.cost
    bound = None if result.bound is None else min(result.bound, cost)
    if proven is None:
        proven = bound is not None and math.isclose(bound, cost, rel_tol=1e-7, abs_tol=1e-9)
    of_old_plan = result.verdict.warnings if result.verdict else ()
    warnings = [warning for warning in result.warnings if warning not in of_old_plan and not warning.startswith(LEAD)]
    of_model = model_warnings(result.problem, valid.plan, valid.verdict)
    return replace(
        result,
        status="optimal" if proven else "feasible",
        plan=valid.plan,
        verdict=valid.verdict,
        bound=cost if proven else bound,
        late_lots=late_reasons(result.problem, valid.plan, valid.verdict),
        reasons=(),
        warnings=tuple(dict.fromkeys([*of_model, *warnings, *valid.verdict.warnings])),
    )
