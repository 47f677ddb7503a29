"""Exports that keep a date and its time of day in two columns."""

import re
from datetime import datetime, time, timedelta
from typing import NamedTuple

from xlplan.book.cells import Value
from xlplan.book.dates import parse_moment
from xlplan.book.values import BadValue, is_nothing, shown
from xlplan.tables.headers import header_key
from xlplan.tables.table import Table

DAY_SECONDS = 86_400
_ROWS_GLANCED_AT = 30
_STEMS = {"start": "start|begin|beginn", "end": "end|ende|finish|stop", "arrived": "arrived|arrival"}
_DATE, _TIME = "(date|day|datum|tag)", "(time|zeit|uhrzeit)"
_MIDNIGHT = datetime(2000, 1, 1)


class Apart(NamedTuple):
    """The two columns of one time stamp."""

    day: int
    clock: int


def columns_apart(table: Table) -> dict[str, Apart]:
    """For each field that has them. Start and end may share one column, headed "Date"."""
    headers = {column: header_key(table.value(table.header, column)) for column in table.span}

    def headed(pattern: str) -> list[int]:
        return [column for column, header in headers.items() if re.fullmatch(pattern, header)]

    found = {}
    for field, stem in _STEMS.items():
        if field in table.columns:
            own = [table.columns[field], *headed(f"({stem})({_DATE}|{_TIME})?|({_DATE}|{_TIME})({stem})")]
            clocks = [column for column in own if _holds_clocks(table, column, bool(re.search(_TIME, headers[column])))]
            days = [column for column in (*own, *headed(_DATE)) if column not in clocks]
            if clocks and days:
                found[field] = Apart(days[0], clocks[0])
    return found


def _holds_clocks(table: Table, column: int, headed_time: bool) -> bool:
    cells = [cell for row in table.rows[:_ROWS_GLANCED_AT] if not is_nothing(cell := table.value(row, column))]
    readable = 0
    for cell in cells:
        try:
            seconds_of_day(cell)
            readable += headed_time or not str(cell).isdecimal()
        except BadValue:
            continue
    return 2 * readable > len(cells)


def seconds_of_day(value: Value) -> int:
    """From 22:00, 10:00 PM, 220000 or a cell shown as a time. Raises BadValue."""
    if isinstance(value, datetime) and value.year <= 1904:  # how a running Excel hands over a time
        value = value.time()
    if isinstance(value, time):
        value = datetime.combine(_MIDNIGHT, value) - _MIDNIGHT
    if isinstance(value, int | float) and 0 <= value < 1:
        value = timedelta(days=value)
    if isinstance(value, timedelta) and 0 <= value.total_seconds() <= DAY_SECONDS:
        return round(value.total_seconds())
    if isinstance(value, str) and value.strip():
        try:
            return round((parse_moment(f"{_MIDNIGHT:%Y-%m-%d} {value}") - _MIDNIGHT).total_seconds())
        except BadValue:
            pass
    raise BadValue(f"{shown(value)} is not a time of day. Type one such as 14:30.")
