"""Every warning of a plan with its reason, or why there can be no plan."""

from dataclasses import dataclass
from typing import Any, overload

import pandas as pd

from xlplan.features.common.frames import records
from xlplan.features.explain.lot_explanation import LotExplanation
from xlplan.model.lot.result import LotResult
from xlplan.model.period.reasons.advice import OvertimeAdvice, Rush, overtime_advice, rush_list
from xlplan.model.period.reasons.late import late_reasons
from xlplan.model.period.result import Late, Result


@dataclass(frozen=True, eq=False)
class Explanation:
    """The reasons behind a plan's warnings, or why there is no plan."""

    reasons: tuple[str, ...]  # why there is no plan
    late: pd.DataFrame  # product, period, lots, reason
    rush: pd.DataFrame  # product, lots, needed_by, forecast_for, request
    overtime: pd.DataFrame  # tester, period, product, minutes, advice

    def to_dict(self) -> dict[str, Any]:
        tables = {name: records(getattr(self, name)) for name in ("late", "rush", "overtime")}
        return {"reasons": list(self.reasons), **tables}


@overload
def explain(result: Result) -> Explanation: ...
@overload
def explain(result: LotResult) -> LotExplanation: ...
def explain(result: Result | LotResult) -> Explanation | LotExplanation:
    """The reason for each late lot, the rush list for the upstream area, and what to do about overtime."""
    if isinstance(result, LotResult):
        return LotExplanation(result)
    problem, plan, verdict = result.problem, result.plan, result.verdict
    rush = pd.DataFrame(list(rush_list(problem, verdict) if verdict else ()), columns=Rush._fields)
    return Explanation(
        result.reasons,
        pd.DataFrame(list(late_reasons(problem, plan, verdict) if verdict else ()), columns=Late._fields),
        rush.astype({"forecast_for": "Int64"}),
        pd.DataFrame(list(overtime_advice(problem, plan, verdict) if verdict else ()), columns=OvertimeAdvice._fields),
    )
