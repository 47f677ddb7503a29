"""Lot times and setups from history."""

from collections.abc import Sequence
from dataclasses import replace

from xlplan.book.builder import Column, Figure
from xlplan.book.page import Page
from xlplan.book.styles import DECIMAL, TENTHS, WHOLE
from xlplan.features.common.pages import frame_table, notes, skipped_rows, start_page
from xlplan.features.history.fill import NewTime
from xlplan.features.history.summary import HistorySummary

_TIMES = {
    "test_minutes": Column("Test minutes", TENTHS),
    "lots": Column("Lots", WHOLE),
    "lower_quartile": Column("Lower quartile", TENTHS),
    "upper_quartile": Column("Upper quartile", TENTHS),
    "shortest": Column("Shortest", TENTHS),
    "longest": Column("Longest", TENTHS),
}
TESTERS: dict[str, Column | str] = {
    "tester": "Tester",
    "runs_per_setup": Column("R/S", DECIMAL),
    "lots": Column("Lots", WHOLE),
    "setups": Column("Setups", WHOLE),
}


def history_page(summary: HistorySummary, filled: Sequence[NewTime], alerts: Sequence[str]) -> Page:
    """The Lot times sheet."""
    page, runs = start_page("history", "Lot times", "Lot times and setups from history", alerts), summary.runs
    lots = summary.log.lots
    page.note(f"Lots tested from {lots['start'].min():%Y-%m-%d} to {lots['end'].max():%Y-%m-%d}.")
    page.fact("Lots", Figure(runs.lots, WHOLE))
    page.fact("Setups", Figure(runs.setups, WHOLE))
    page.fact("Runs per setup (R/S)", Figure(runs.runs_per_setup, DECIMAL))
    page.fact("Plain lots per setup", Figure(runs.lots_per_setup, DECIMAL))
    page.fact("Rows skipped", Figure(len(summary.log.skipped), WHOLE))
    notes(page, "Warnings", summary.log.warnings)

    page.heading("Setups that were run")
    page.note(
        "A setup is a tester's first lot, a change of product, or a lot after a whole idle period. "
        f"A period is {summary.clock}."
    )
    page.chart("column", "Runs per setup by tester", frame_table(page, summary.testers, TESTERS))

    page.heading("Lot times by product")
    page.note(
        f"The median minutes per wafer, times {summary.lot_size} wafers. Half of the lots lie between the quartiles."
    )
    frame_table(page, summary.products, {"product": "Product", **_TIMES})

    page.heading("Lot times by tester")
    too_few = f"No product has {summary.enough_lots} lots on one tester."
    page.note(f"Where a tester ran at least {summary.enough_lots} lots of the product.")
    frame_table(page, summary.test_times, {"product": "Product", "tester": "Tester", **_TIMES}, empty=too_few)
    if filled:
        page.heading("Times that were filled in")
        page.table(["Product", "Tester", Column("Before", TENTHS), Column("Now", TENTHS)], filled)
    skipped_rows(page, summary.log.skipped)
    return replace(page.finish(), landscape=False)  # its tables are long
