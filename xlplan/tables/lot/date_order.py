"""What comes first in the dates of one of the lot model's lists, which all of them settle together."""

from datetime import datetime, timedelta

from xlplan.book.cells import Place, Value
from xlplan.book.dates import DateOrder, date_order, is_date_text, is_open_end, parse_moment
from xlplan.book.values import Ambiguous, BadValue
from xlplan.tables.table import Table

HALF_SWAPPED = (
    "Excel seems to have swapped day and month here, as other dates are text. "
    "Format the column as text, and paste the list again."
)
_NEAR = timedelta(days=31)
_FEWEST_DAYS = 3  # one or two may be near by chance


def settled_order(table: Table, cells: dict[Place, Value], origin: datetime) -> DateOrder:
    """Warns of an order that only the dates' distance from each other, or from `origin`, tells."""
    places = {value: place for place, value in reversed(cells.items()) if isinstance(value, str)}
    order = date_order(places, origin)
    if order == "year":
        place = min(place for text, place in places.items() if is_date_text(text))
        table.warn(*place, "The dates here are read with the year first, as only then are they near the others.")
    if order is not None:
        return order
    doubtful = [text for text in places if _is_ambiguous(text) and not is_open_end(text)]
    fitting = [day_first for day_first in (True, False) if _are_near(doubtful, day_first, origin)]
    if len(fitting) != 1:
        return None
    message = f"The dates here are read with the {'day' if fitting[0] else 'month'} first"
    table.warn(*min(map(places.__getitem__, doubtful)), f"{message}, as only then are they near the first period.")
    return fitting[0]


def _is_ambiguous(text: str) -> bool:
    try:
        parse_moment(text)
    except BadValue as bad:
        return isinstance(bad, Ambiguous)
    return False


def _are_near(texts: list[str], day_first: bool, origin: datetime) -> bool:
    try:
        days = {parse_moment(text, day_first).date() for text in texts}
    except BadValue:
        return False
    return len(days) >= _FEWEST_DAYS and all(abs(day - origin.date()) <= _NEAR for day in days)
