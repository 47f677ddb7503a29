"""Late lots in short rows: those of a product that are due in one period, when they are tested, and why so late."""

import re
from typing import NamedTuple

import numpy as np

from xlplan.model.period.result import Result

NEVER = "not in the horizon"
_FIRST_SENTENCE = re.compile(r".*?\.(?: That explains [^.]*\.)?(?= |$)")
LONGEST_REASON = 130  # characters, which two lines of a column hold


class LateRow(NamedTuple):
    """The lots of a product that are due in a period and not tested by then."""

    product: str
    period: int
    lots: int
    tested_by: int | str  # the period in which the last of them is tested
    reason: str


def late_rows(result: Result) -> list[LateRow]:
    """Each late lot is in one row. Lots are taken to be tested in the order in which they are due."""
    problem, verdict, rows = result.problem, result.verdict, []
    for product, period, owed, reason in result.late_lots if verdict else ():
        assert verdict
        index = problem.product_index[product]
        if lots := min(owed, int(problem.demand[index, period - 1])):
            covered = verdict.stock[index, period:] + problem.demand[index, period:].cumsum() >= 0
            tested_by = period + 1 + int(np.argmax(covered)) if covered.any() else NEVER
            rows.append(LateRow(product, period, lots, tested_by, _in_short(reason)))
    return rows


def _in_short(reason: str) -> str:
    first = found[0] if (found := _FIRST_SENTENCE.match(reason)) else reason
    cause, colon, _ = first.partition(": ")
    return f"{cause}." if colon and len(first) > LONGEST_REASON and "That explains" not in first else first
