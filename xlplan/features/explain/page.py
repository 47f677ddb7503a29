"""All reasons on one sheet, to read out in a meeting or to send upstream."""

from xlplan.book.page import Page
from xlplan.features.common.pages import notes, start_page
from xlplan.features.explain.explanation import Explanation
from xlplan.model.calendar import periods_name
from xlplan.model.period.problem import Problem
from xlplan.text import count


def late_lines(problem: Problem, explanation: Explanation) -> list[str]:
    """The late lots in sentences, joining periods that have the same reason."""
    alike = explanation.late.groupby(["product", "lots", "reason"], sort=False)["period"].agg(list).reset_index()
    return [
        f"{count(lots, 'lot')} of {product} late in {periods_name(problem, periods)}. {reason}"
        for product, lots, reason, periods in alike.itertuples(index=False)
    ]


def sections(problem: Problem, explanation: Explanation) -> dict[str, list[str]]:
    """The sentences under each heading."""
    if explanation.reasons:
        return {"There is no valid plan": list(explanation.reasons)}
    return {
        "Late lots": late_lines(problem, explanation) or ["No lot is late."],
        "Rush list for the upstream area": list(explanation.rush["request"]) or ["No lot needs to be rushed."],
        "Overtime": list(explanation.overtime["advice"]) or ["No overtime is needed."],
    }


def explain_page(said: dict[str, list[str]], origin: str) -> Page:
    """The Reasons sheet."""
    page = start_page("reasons", "Reasons", "Reasons")
    page.note(origin)
    for heading, lines in said.items():
        notes(page, heading, lines)
    return page.finish()
