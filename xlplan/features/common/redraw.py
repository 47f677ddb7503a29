"""Draws the result sheets again after the inputs were edited, and keeps their stamp true."""

from dataclasses import replace
from typing import NamedTuple

from xlplan.book.cells import Book
from xlplan.book.page import Page
from xlplan.book.placement import our_pages
from xlplan.features.common.books import with_page
from xlplan.model.period.checker import check
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.report.period.results import ON_REQUEST, result_pages
from xlplan.report.period.review import review
from xlplan.report.period.stored import ALLOCATION, PeriodRecord, inputs_fingerprint
from xlplan.report.stamps import cleared_pages


class Shown(NamedTuple):
    """The plan in a workbook's grid, and where it came from."""

    plan: Plan
    record: PeriodRecord | None  # of the solve that it goes back to
    edited: bool
    overrides: list[str]


def solved_with(book: Book) -> list[str]:
    """The last solve's --set settings, which go with its plan for as long as the inputs stay as they were."""
    record = PeriodRecord.read(book)
    return record.overrides if record and record.overrides and not record.inputs_changed(book) else []


def shown_in(book: Book, plan: Plan) -> Shown:
    """The grid's plan, with what the book remembers of its solve."""
    return Shown(plan, PeriodRecord.read(book), ALLOCATION.edited(book), solved_with(book))


def still_current(shown: Shown, before: Problem, after: Problem) -> Shown:
    """For a change that only writes the plan's own cells into the inputs, which is no reason to solve again."""
    record = shown.record
    if record is None or record.inputs != inputs_fingerprint(before):
        return shown
    facts = record.facts | {"warnings": [*after.warnings, *check(after, record.plan).warnings]}
    if before.previous_plan or not set(before.pins) <= set(after.pins):
        facts |= {"status": "feasible", "bound": None}  # some plan may have become cheaper or valid
    return shown._replace(record=replace(record, inputs=inputs_fingerprint(after), facts=facts))


def redraw(book: Book, problem: Problem, shown: Shown) -> list[Page]:
    """`book` has the edits already, and `problem` is what it now says."""
    record = shown.record and replace(shown.record, failed="")
    stored = (
        [record.page()] if record else [replace(page, hidden=True) for page in cleared_pages(book, [PeriodRecord.KEY])]
    )
    book = with_page(book, stored[0]) if stored else book
    found = review(book, problem, shown.plan, shown.overrides, untouched=not shown.edited)
    pages = result_pages(found.view)
    if record and found.state and not found.state.grid_edited:
        stored = [record.with_grid(ALLOCATION.drawn_rows(pages)).page()]
    if ALLOCATION.name in our_pages(book):
        # Excel shows the first page, and the planner works in the grid.
        pages.sort(key=lambda page: page.key != ALLOCATION.name)
    return [*pages, *cleared_pages(book, ON_REQUEST), *stored]
