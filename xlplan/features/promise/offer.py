"""The last promise, kept on a hidden sheet until it is accepted."""

from typing import NamedTuple

from xlplan.book.cells import Book
from xlplan.book.page import Page
from xlplan.book.placement import STORED
from xlplan.model.lot.records import Lot, Row, Schedule
from xlplan.report.record import json_page, read_json

KEY, SHEET, VERSION = STORED + "promise", "xlplan promise", 1
_STORED_FIELDS = Lot._fields.index("priority") + 1


class Promised(NamedTuple):
    """A request's lots, each due when the request was promised."""

    request: str
    lots: tuple[Lot, ...]


class Offer(NamedTuple):
    """Promises, the schedule that shows them, and the fingerprint of the inputs that they hold for."""

    inputs: str
    promises: tuple[Promised, ...]
    schedule: Schedule

    def page(self) -> Page:
        promises = [(name, [lot[:_STORED_FIELDS] for lot in lots]) for name, lots in self.promises]
        stored = {"version": VERSION, "inputs": self.inputs, "promises": promises, "schedule": self.schedule}
        return json_page(KEY, SHEET, "xlplan keeps the last promise here. Do not edit this sheet.", stored)


def read_offer(book: Book) -> Offer | None:
    """None if there is nothing to accept, or the sheet was tampered with or is of a later version."""
    try:
        stored = read_json(book, KEY)
        promises = tuple(Promised(name, tuple(Lot(*lot) for lot in lots)) for name, lots in stored["promises"])
        offer = Offer(stored["inputs"], promises, tuple(map(Row._make, stored["schedule"])))
        return offer if promises and stored["version"] <= VERSION else None
    except (ValueError, KeyError, TypeError):
        return None
