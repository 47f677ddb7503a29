"""Keeps the stops that have left the downtime export, for as long as a lot that stood through one is running.

Most exports list only open stops. Without an ended one, its hours would count as work on the lot.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from xlplan.book.cells import Book, Value
from xlplan.book.dates import lacks_time, parse_moment
from xlplan.book.values import BadValue
from xlplan.features.exports.memory import Taken, place
from xlplan.features.exports.pasting import Listed, listed_in
from xlplan.features.exports.reading import Exports
from xlplan.tables.catalog import TABLES
from xlplan.tables.cells.names import key
from xlplan.tables.lists.reader import open_list
from xlplan.tables.table import Reading


def with_ended_stops(book: Book, exports: Exports, last: Taken | None, now: datetime) -> Listed:
    """The fresh downtime export, and then those stops of the `last` one. None of them ends after `now`."""
    fresh, since = exports.lists["downtime"], _running_since(exports)
    listed = {place(*pair) for pair in zip(*(exports.column("downtime", f) for f in ("resource", "from")), strict=True)}
    rows, labels, columns = list(fresh.rows), list(fresh.labels), list(zip(fresh.headers, fresh.fields, strict=True))
    for stop in _exported_stops(book, exports, last):
        start, started = _moment(stop["from"]), since.get(key(stop["resource"]))
        if start and started and started <= start < now and place(stop["resource"], stop["from"]) not in listed:
            end = min(_end(stop.get("to")) or now, now)
            stop |= {"to": f"{end:%Y-%m-%d %H:%M}", "repeat": None, "weekdays": None}
            rows.append([stop.get(field or key(header)) for header, field in columns])
            labels.append(place(stop["resource"], stop["from"], stop["to"]))
    return fresh._replace(rows=rows, labels=labels)


def _exported_stops(book: Book, exports: Exports, last: Taken | None) -> Iterator[dict[str, Any]]:
    """The workbook's stops that came from an export, by field or else by header."""
    table = open_list(Reading(book, "lot"), TABLES["downtime"], mapping=exports.mapping)
    if not table or not last or "to" not in exports.lists["downtime"].fields:
        return
    old, exported = listed_in(table), set(last.labels)
    names = [field or key(header) for header, field in zip(old.headers, old.fields, strict=True)]
    for row, label in zip(old.rows, old.labels, strict=True):
        if label in exported:
            yield dict(zip(names, row, strict=True))


def _running_since(exports: Exports) -> dict[str, datetime]:
    """When the running lots began, by the key of their tester and of its group."""
    groups, since = {key(tester): key(group) for tester, group in exports.groups().items()}, dict[str, datetime]()
    for tester, cell in zip(exports.column("lots", "running_on"), exports.column("lots", "started"), strict=False):
        if started := _moment(cell):
            for name in filter(None, (key(tester), groups.get(key(tester)))):
                since[name] = min(started, since.get(name, started))
    return since


def _end(cell: Value) -> datetime | None:
    """A day takes that day in."""
    end = _moment(cell)
    return end + timedelta(days=1) if end and lacks_time(cell) else end


def _moment(cell: Value) -> datetime | None:
    with suppress(BadValue):
        return parse_moment(cell)
    return None
