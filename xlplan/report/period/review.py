"""Prices a plan that did not just come from the solver, and holds it against the last solve."""

from dataclasses import dataclass, replace

from xlplan.book.cells import Book
from xlplan.book.invented import is_invented
from xlplan.model.period.checker import check
from xlplan.model.period.plan import Cell, Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.late import late_reasons
from xlplan.model.period.result import Result
from xlplan.model.period.verdict import Verdict
from xlplan.report.period.record import Record, inputs_fingerprint, now, read_record
from xlplan.report.period.standing import CURRENT, Standing, inputs_changed
from xlplan.report.period.view import View


@dataclass(frozen=True)
class Review:
    view: View
    verdict: Verdict
    record: Record | None = None  # this and the rest are None in a workbook that was never solved
    standing: Standing | None = None
    solvers: Verdict | None = None  # the solver's plan, priced on the same inputs


def review(book: Book, problem: Problem, plan: Plan, overrides: list[str], untouched: bool) -> Review:
    """`untouched` says that the plan is known to be the solver's, though its periods may have moved."""
    verdict, record = check(problem, plan), read_record(book)
    result = _as_result(problem, _drawable(problem, plan), verdict)
    if record is None:
        return Review(View(result, f"{CURRENT}by hand, and checked {now()}.", False, is_invented(book)), verdict)
    same_problem, same_plan = inputs_fingerprint(problem) == record.inputs, sorted(plan) == sorted(record.plan)
    # What the solve proved is repeated only while it is true.
    proof_holds = same_problem and verdict.valid
    if proof_holds and same_plan:
        result = replace(result, **record.facts)
    elif proof_holds:
        result = replace(result, bound=record.facts["bound"])
    elif not same_problem and record.overrides != overrides:
        given = " ".join(f"--set {override}" for override in record.overrides) or "no --set"
        notice = f"The plan was made with {given}, and is priced here with other settings."
        result = replace(result, warnings=(notice, *result.warnings))
    standing = Standing(record.made, not same_problem and inputs_changed(book, record), not (same_plan or untouched))
    view = View(result, standing.stamp, proof_holds and same_plan, is_invented(book))
    theirs = record.plan_for(problem)
    return Review(view, verdict, record, standing, None if theirs is None else check(problem, theirs))


def _as_result(problem: Problem, plan: Plan, verdict: Verdict) -> Result:
    return Result(
        problem,
        "feasible" if verdict.valid else "infeasible",
        plan,
        verdict,
        late_lots=late_reasons(problem, plan, verdict),
        reasons=tuple(rule.message for rule in verdict.violations),
        warnings=(*problem.warnings, *verdict.warnings),
    )


def _drawable(problem: Problem, plan: Plan) -> Plan:
    """Cells that the checker left out of the cost, such as those of an unknown tester, have no place in the grid."""
    known = (cell for cell in plan if cell.tester in problem.tester_index and cell.product in problem.product_index)
    first: dict[tuple[str, int], Cell] = {}
    for cell in known:
        first.setdefault((cell.tester, cell.period), cell)
    return tuple(cell for cell in first.values() if 1 <= cell.period <= problem.horizon)
