"""A printed page for each tester, and the crew's list of card changes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from xlplan.book import styles
from xlplan.book.builder import Column, PageBuilder
from xlplan.book.page import Page
from xlplan.model.lot.listings import TIME_COLUMNS, Listing
from xlplan.report.lot.results import CARD_CHANGES, DISPATCH_LISTS
from xlplan.report.lot.view import TIME

HEADERS = {
    "sequence": "No.",
    "setup_start": "Set up at",
    "start": "Test starts",
    "end": "Test ends",
    "temperature": "°C",
    "action": "What to do",
}
NARROW = dict.fromkeys(TIME_COLUMNS, 16) | {"sequence": 5, "pass": 7, "wafers": 8, "temperature": 6, "action": 28}


def dispatch_page(testers: Sequence[str], listing: Listing, stamp: str, alerts: Sequence[str]) -> Page:
    """The listing's first column is the tester. The head is repeated on each page, as each goes to another tester."""
    builder = _builder(DISPATCH_LISTS, "Dispatch lists", stamp, alerts)
    builder.page.frozen, starts = (builder.row - 1, 0), []
    rows = defaultdict(list)
    for tester, *cells in listing.rows:
        rows[tester].append(cells)
    for tester in testers:
        starts.append(builder.row)
        builder.heading(tester)
        builder.table(_columns(listing.columns[1:]), rows[tester], empty="Nothing to test.")
    page, last = builder.page, len(listing.columns) - 1
    page.page_breaks = starts[1:]
    for column, name in enumerate(listing.columns[1:], 1):
        if name in NARROW:
            page.widths[column] = NARROW[name]
    page.styles |= {place: replace(look, wrap=True) for place, look in page.styles.items() if place[1] == last}
    return builder.finish()


def card_changes_page(listing: Listing, stamp: str, alerts: Sequence[str]) -> Page:
    """One list for all testers, in time order."""
    builder = _builder(CARD_CHANGES, "Card changes", stamp, alerts)
    builder.table(_columns(listing.columns), listing.rows, empty="No card is changed.", freeze=True)
    return builder.finish()


def _builder(key: str, title: str, stamp: str, alerts: Sequence[str]) -> PageBuilder:
    builder = PageBuilder(key, title, title)
    builder.text(stamp, styles.STAMP)
    for alert in alerts:
        builder.text(alert, styles.ALERT)
    return builder


def _columns(names: Sequence[str]) -> list[Column]:
    return [
        Column(HEADERS.get(name, name.replace("_", " ").capitalize()), TIME if name in TIME_COLUMNS else "General")
        for name in names
    ]
