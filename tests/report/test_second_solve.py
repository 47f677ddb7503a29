"""With a fixed effort the search does not see the plan in the workbook, which is kept only if it is cheaper."""

import pytest

from tests.report.planner import PLAN, result_of, small_problem
from xlplan.engine import solver
from xlplan.features.check.action import check
from xlplan.features.solve.action import solve
from xlplan.model.period.best_plan import PLAN_KEPT, no_worse_than
from xlplan.model.period.plan import Cell
from xlplan.model.period.result import Result

ONE_LATE = (*PLAN[:3], Cell("T1", 4, "B", 2), PLAN[4])
EQUAL = tuple(cell._replace(tester={"T1": "T2", "T2": "T1"}[cell.tester]) for cell in PLAN)


@pytest.mark.parametrize(
    ("bound", "status", "gap"), [(None, "feasible", None), (240, "feasible", 0.2), (300, "optimal", 0)]
)
def test_a_cheaper_plan_is_kept_with_its_own_figures(planner, monkeypatch, bound, status, gap):
    planner.solve()
    monkeypatch.setattr(solver, "solve", lambda problem, **_: result_of(problem, ONE_LATE, bound=bound))
    found = planner.run(solve, effort=0.05).data
    assert found["allocation"] == [cell._asdict() for cell in PLAN] and found["warnings"] == [PLAN_KEPT]
    assert (found["cost"], found["lots"], found["late"]) == (300, 10, [])
    assert (found["status"], found["bound"], found["gap"]) == (status, bound, gap)
    assert planner.run(check).data["cost"] == 300


def test_a_valid_plan_is_kept_with_its_late_lots_if_the_search_finds_none():
    failed = Result(small_problem(), "unknown", reasons=("No time.",), warnings=("Odd input.",))
    kept = no_worse_than(ONE_LATE, failed)
    assert (kept.status, kept.plan, kept.reasons) == ("feasible", ONE_LATE, ())
    assert [late[:3] for late in kept.late_lots] == [("B", 4, 1)] and kept.late_lots[0].reason
    assert kept.warnings == (PLAN_KEPT, "Odd input.")


@pytest.mark.parametrize("plan", [None, EQUAL, ONE_LATE])
def test_a_plan_that_is_no_cheaper_changes_nothing(plan):
    result = result_of(small_problem(), PLAN)
    assert no_worse_than(plan, result) is result


def test_a_cheaper_plan_that_breaks_a_rule_is_not_kept():
    result = result_of(small_problem(), ONE_LATE)
    assert no_worse_than((*PLAN[:4], Cell("T9", 2, "C", 4)), result) is result
