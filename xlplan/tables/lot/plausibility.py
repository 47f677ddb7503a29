"""Warnings about inputs of the lot model that are legal, but unlikely to be meant."""

from collections import Counter

from xlplan.model.lot.problem import LotProblem
from xlplan.tables import limits
from xlplan.tables.table import Table
from xlplan.text import count


def warn_about(problem: LotProblem, tables: dict[str, Table]) -> None:
    """Notes each warning at the cell that it is about."""
    products, capacity = tables["products"], tables["capacity"]
    stuck = Counter(
        (lot.product, problem.unscheduled[lot.name])
        for lot in problem.lots
        if not lot.hold and lot.name in problem.unscheduled
    )
    for (product, reason), lots in stuck.most_common(limits.WARNINGS_OF_A_KIND):
        message = f"{count(lots, 'lot')} of {product} cannot be scheduled. {reason}"
        products.warn(products.row_of[product], products.label, message)
    allowed = {tester for steps in problem.passes.values() for step in steps for tester in step.testers}
    for tester in problem.testers:
        if tester not in allowed and tester not in tables["dedication"].columns:
            message = f"{tester} has no column in dedication, so nothing is planned on it."
            capacity.warn(capacity.row_of[tester], capacity.label, message)
    longest = max(step.test_minutes for steps in problem.passes.values() for step in steps)
    if longest <= 12 and problem.capacity.max() >= 400:
        message = f"The longest test takes {longest:g}, which looks like hours. It is read as minutes per lot."
        products.warn(products.header, products.columns["test_minutes"], message)
    if not problem.lots:
        source = tables.get("demand") or tables.get("lots") or products
        source.warn(source.header, source.label, "There are no lots, so there is nothing to schedule.")
