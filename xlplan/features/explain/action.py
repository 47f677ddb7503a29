"""Gives the reasons for the late lots, backlog and overtime of the workbook's plan."""

from xlplan.engine.solver import solve
from xlplan.features.base import NO_VALID_PLAN, Outcome, Request
from xlplan.features.common.requests import problem_of, solve_options
from xlplan.features.explain.explanation import explain
from xlplan.features.explain.page import explain_page, sections
from xlplan.features.options import SolveOptions
from xlplan.model.period.checker import check
from xlplan.model.period.result import Result
from xlplan.report.period.stored import grid_plan
from xlplan.text import first_of, warning_lines


def run_explain(request: Request[SolveOptions]) -> Outcome:
    """Explains the plan in the workbook if it is valid, and otherwise a new one."""
    result, origin = _plan_at_hand(request)
    problem, explanation = result.problem, explain(result)
    lines = [origin, *(line for lines in sections(problem, explanation).values() for line in first_of(lines))]
    data = {"status": result.status, **explanation.to_dict(), "warnings": list(result.warnings)}
    message, status = "\n".join([*lines, *warning_lines(result.warnings)]), 0 if result.verdict else NO_VALID_PLAN
    return Outcome(message, data, [explain_page(problem, explanation, origin)], exit_status=status)


def _plan_at_hand(request: Request[SolveOptions]) -> tuple[Result, str]:
    problem = problem_of(request)
    plan = grid_plan(request.book, problem)
    if plan is not None and (verdict := check(problem, plan)).valid:
        result = Result(problem, "feasible", plan, verdict, warnings=problem.warnings + verdict.warnings)
        return result, "This is about the plan in the workbook."
    why = "The workbook holds no plan" if plan is None else "The plan in the workbook breaks a rule"
    return solve(problem, **solve_options(request)), f"{why}, so this is about a new solve, which is not kept."
