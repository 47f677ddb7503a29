"""The Risk sheet."""

from collections.abc import Sequence

from xlplan.book import styles
from xlplan.book.builder import Column
from xlplan.book.page import Page
from xlplan.features.common.pages import MOST_ROWS_LISTED, notes, start_page
from xlplan.features.risk.chances import MOST_TO_WATCH, LotChance, OrderChance, Risk
from xlplan.text import count

_COLUMNS = ("Product", Column("On time", "0%"), "Due", "Scheduled end", "Nine times in ten by")


def headline(found: Risk) -> str:
    """The answer in two sentences."""
    certain = len(found.verdict.late) + sum(
        lot.due is not None and lot.name in found.problem.unscheduled for lot in found.problem.lots
    )
    return (
        f"In {count(found.runs, 'simulated run')} of this schedule, {found.expected_late:.1f} of "
        f"{count(len(found.problem.lots), 'lot')} were late on average, against {certain:,} as scheduled. "
        f"On time as scheduled, but not nine times in ten: {count(len(found.at_risk), 'lot')}."
    )


def risk_page(found: Risk, alerts: Sequence[str], warnings: Sequence[str]) -> Page:
    """The lots to watch first, then every order and every lot, the least sure first."""
    page = start_page("risk", "Risk", "How sure are the dates?", alerts)
    page.text(headline(found), styles.LEAD)
    page.note(
        f"{found.assumptions} The floor follows this schedule to its end. Solving again each shift wins time back, so "
        "lots that are due far ahead usually do better than this."
    )
    notes(page, "Warnings", warnings)
    page.heading("Lots that need attention")
    page.table(["Lot", *_COLUMNS], found.at_risk[:MOST_TO_WATCH], name="risk_attention")
    tables: dict[str, Sequence[LotChance | OrderChance]] = {"Order": found.order_chances, "Lot": found.lot_chances}
    for noun, chances in tables.items():
        if chances:
            page.heading(f"Every {noun.lower()}")
            rows = sorted(chances, key=lambda chance: chance.on_time)[:MOST_ROWS_LISTED]
            page.table([noun, *_COLUMNS], rows, name=f"risk_{noun.lower()}s")
        if len(chances) > MOST_ROWS_LISTED:
            page.note(f"These are the {MOST_ROWS_LISTED:,} least sure of {len(chances):,}. --json lists them all.")
    return page.finish()
