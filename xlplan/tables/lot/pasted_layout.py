"""Finds a pasted list's header, what each of its columns means, and its rows of data."""

import re
from bisect import bisect_right
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import takewhile

from xlplan.book.addresses import letters
from xlplan.book.cells import Value
from xlplan.book.values import is_blank, is_nothing, shown
from xlplan.tables.choice import is_there
from xlplan.tables.headers import header_key
from xlplan.tables.known import Known
from xlplan.tables.layout import TITLE_ROWS, best_row, is_someone_elses, open_table, set_header
from xlplan.tables.lot.mapping import HOW_TO_MAP
from xlplan.tables.lot.pasted import PastedList
from xlplan.tables.lot.vocabulary import FACTOR, HEADERS, HINTS, NO_COLUMN, plain
from xlplan.tables.names import display, key, may_be_total, nearest
from xlplan.tables.reading import ColumnRead
from xlplan.tables.rows import take_rows

QUANTITIES = ("wafers", "open", "dies")
_NEEDED = {
    "lots": (("lot",), ("product",)),
    "orders": (("order",), ("product",), QUANTITIES, ("due",)),
}  # one column of each group
_GROUPED = ("order", "product", "next_pass", "status", "priority", "due")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_TIME_HEADERS = frozenset({"time", "uhrzeit", "zeit", "heure", "ora", "hora"})
_RULE = re.compile(r"[-=_+*| ]+")
_WORDS = {name: {word for words in fields.values() for word in words} for name, fields in HEADERS.items()}


def open_pasted(known: Known, name: str) -> PastedList | None:
    """The list `lots` or `orders`, laid out. None if it is absent, or lacks a column that it needs."""
    found = open_table(known.reading, name)
    if not found:
        return None
    table = PastedList(known.reading, name, found.location)
    if above := _header_above(table):
        location = replace(found.location, area=replace(found.location.area, top=above))
        table = PastedList(known.reading, name, location)
    header = _header(table, known)
    if header is None:
        return None
    set_header(table, header)
    headed = [column for column in table.span if key(table.value(table.header, column))]
    _take_columns(table, headed)
    missing = [group[0] for group in _NEEDED[name] if table.columns.keys().isdisjoint(group)]
    _offer_headers(table, headed, missing)
    if missing:
        _report_missing(table, missing)
        describe_columns(table)
        return None
    table.label = table.columns[_NEEDED[name][0][0]]
    _spread_merged(table)
    table.rows = [row for row in table.rows if not _is_total_or_heading(table, row)]
    take_rows(table)
    return table


def _header_above(table: PastedList) -> int | None:
    """A whole sheet that is pasted at A1 has its header above the named range, where our title was."""
    top = table.location.area.top
    free = takewhile(lambda row: not table.is_foreign(row, table.label), range(top - 1, max(0, top - TITLE_ROWS), -1))
    inside = max(_known_headers(table, table.line(row)) for row in table.rows[:TITLE_ROWS])
    least = max(inside, len(_NEEDED[table.name]))
    above = [row for row in free if _known_headers(table, table.line(row)) >= least]
    return above[0] if above and _lacks_columns(table, table.rows[0]) else None


def _header(table: PastedList, known: Known) -> int | None:
    """None for a sheet that only shares the list's name."""
    header = best_row(table, lambda line: _known_headers(table, line))
    filled = {row: sum(not is_blank(cell) for cell in table.line(row)) for row in table.rows[:TITLE_ROWS]}
    widest = max(filled, key=filled.__getitem__)
    if header is None:
        return widest if _names_products(table, known) or not is_someone_elses(table) else None
    if header < widest and filled[header] <= 2 and _lacks_columns(table, header):
        return widest  # the other is a title
    for row in filled:  # an export that was pasted under our own header brings its own
        if row > header and any(map(known.products.find, table.line(row))):
            break
        if row > header and _known_headers(table, table.line(row)) > len(_NEEDED["lots"]):
            return row
    return header


def _spellings(header: Value) -> tuple[str, str]:
    """With and without what stands in brackets, which may be a unit or may be the point, as in "Qty (open)"."""
    return (plain(header), plain(header_key(header))) if isinstance(header, str) else ("", "")


def _known_headers(table: PastedList, line: list[Value]) -> int:
    texts = {cell for cell in line if isinstance(cell, str)}
    return sum(bool(_WORDS[table.name].intersection(_spellings(t)) or table.answer("header", t)) for t in texts)


def _lacks_columns(table: PastedList, row: int) -> bool:
    return _known_headers(table, table.line(row)) < len(_NEEDED[table.name])


def _names_products(table: PastedList, known: Known) -> bool:
    cells = (cell for row in table.rows[:TITLE_ROWS] for cell in table.line(row))
    return bool(known.products.names) and any(map(known.products.find, cells))


def _choices(table: PastedList) -> str:
    return f"{', '.join(HEADERS[table.name])}, {FACTOR} or {NO_COLUMN}"


def _take_columns(table: PastedList, headed: list[int]) -> None:
    """The mapping counts first, then the words that we know."""
    words, free, unmapped = HEADERS[table.name], {}, {}
    for column in headed:
        header = table.value(table.header, column)
        if not _take_mapped(table, column):
            whole, short = _spellings(header)
            free[column] = unmapped[column] = whole if whole in _WORDS[table.name] else short
    for field, spellings in words.items():
        fitting = sorted((spellings.index(word), column) for column, word in free.items() if word in spellings)
        dated = [column for _, column in fitting if field not in ("due", "arrival") or not _is_clock(table, column)]
        if field not in table.columns and (dated or fitting):
            table.columns[field] = dated[0] if dated else fitting[0][1]
            del free[table.columns[field]]
    for field in filter(table.columns.__contains__, ("due", "arrival")):
        for column, word in list(free.items()):
            beside = column == table.columns[field] + 1 and word in _TIME_HEADERS
            if field not in table.clocks and (beside or word in words[field]) and _is_clock(table, column):
                table.clocks[field] = column
                del free[column]
    table.own_columns = [n for n in headed if n not in (*table.columns.values(), *table.clocks.values())]
    table.is_clean = "status" not in table.columns and all(table.is_own(str(field)) for field in table.columns)
    for column, word in free.items():
        _warn_if_input(table, column, word, unmapped)


def _take_mapped(table: PastedList, column: int) -> bool:
    header = table.value(table.header, column)
    answer = table.answer("header", header)
    if not answer:
        return False
    fields = {plain(field): field for field in HEADERS[table.name]}
    fields |= {plain(FACTOR): "priority", "operation": "next_pass", "equipment": "running_on"}
    field = fields.get(plain(answer.means))
    if field not in HEADERS[table.name]:
        is_for_other_list = any(plain(answer.means) == plain(other) for words in HEADERS.values() for other in words)
        if is_for_other_list and answer == table.mapping.answer("", "header", header):
            return False
        if plain(answer.means) not in (NO_COLUMN, "notours", "ignore"):
            table.refuse_answer(answer, _choices(table))
    elif table.columns.setdefault(field, column) == column:
        table.mapped[field] = plain(answer.means)
    else:
        both = f"{shown(table.heading(field))} and {shown(header)} are both mapped to {field}"
        table.reading.fault(answer.cell, f"{both}. Type {NO_COLUMN} for one of them, or rename one if they are alike.")
    return True


def _is_clock(table: PastedList, column: int) -> bool:
    """Whether a column holds times of day and no dates."""
    cells = [cell for row in table.rows[:TITLE_ROWS] if not is_nothing(cell := table.value(row, column))]
    times = [cell for cell in cells if cell != table.value(table.header, column)]
    return bool(times) and all(clock_minutes(cell) is not None for cell in times)


def clock_minutes(value: Value) -> int | None:
    """A time of day in minutes from midnight, or None if the value is none."""
    if isinstance(value, time) or (isinstance(value, datetime) and value.year <= 1900):
        return value.hour * 60 + value.minute
    if isinstance(value, timedelta):
        return round(value.total_seconds() / 60)
    if isinstance(value, str) and _CLOCK.fullmatch(value.strip()):
        hours, minutes, *_ = map(int, value.split(":"))
        return hours * 60 + minutes
    return None


def _warn_if_input(table: PastedList, column: int, word: str, unmapped: dict[int, str]) -> None:
    """Names a column that is not read though it looks as if it should be."""
    header = table.value(table.header, column)
    for field, spellings in HEADERS[table.name].items():
        taken = table.columns.get(field)
        if taken and unmapped.get(taken) == word and key(header) == key(table.heading(field)):
            table.fault(table.header, column, f"{shown(header)} heads column {letters(taken)} too. Rename one.")
            return
        if taken in unmapped and word in spellings and list(table.down(column)) != list(table.down(taken)):
            why = f"{shown(table.heading(field))} is"
        elif not taken and (re.search(HINTS.get(field, "^$"), word) or nearest(word, [plain(field)], 0.8)):
            why = "Its header is not known"
        else:
            continue
        table.warn(table.header, column, f"The column {shown(header)} is not read as {field}. {why}. To change that: "
                   + HOW_TO_MAP)  # fmt: skip
        table.offer("header", header, None, _choices(table))
        return


def _offer_headers(table: PastedList, headed: list[int], missing: list[str]) -> None:
    """A quantity is offered by its reader, which knows whether its unit is in doubt."""
    field_of = {column: str(field) for field, column in table.columns.items()}
    for column in headed:
        field = field_of.get(column)
        if column in table.clocks.values() or (field and table.is_own(field) and table.is_clean):
            continue
        # These are read with more caution than a mapping would leave them.
        means = None if field in ("running_on", *QUANTITIES) or (missing and not field) else field or NO_COLUMN
        choices = f"A blank is {field}. Or: {_choices(table)}" if field and not means else _choices(table)
        table.offer("header", table.value(table.header, column), means, choices, bool(missing) and not field)


def _report_missing(table: PastedList, missing: list[str]) -> None:
    lack = f"no column that is known as {' or '.join(missing)}"
    if table.location.kind == "sheet" and is_there(table.reading.book, "demand"):
        advice = f"If it is the list of {table.name}: {HOW_TO_MAP}"
        table.warn(table.header, table.label, f"This sheet is not read, as it has {lack}. {advice}")
    else:
        table.fault(table.header, table.label, f"The table {table.name} has {lack}. {HOW_TO_MAP}")


def _spread_merged(table: PastedList) -> None:
    """A report that groups its lots merges their product or operation. A merged quantity is not each row's."""
    columns = {table.columns[field] for field in _GROUPED if field in table.columns}
    shared = {
        (row, merge.left): table.value(merge.top, merge.left)
        for merge in table.merges()
        if merge.left == merge.right and merge.left in columns and merge.top > table.header
        for row in table.rows[bisect_right(table.rows, merge.top) : bisect_right(table.rows, merge.bottom)]
    }
    if shared:
        table.put_in_place(shared)
        table.form = "a list with merged labels"


def _is_total_or_heading(table: PastedList, row: int) -> bool:
    """Also a repeated header. A subtotal lacks a name or a product, and SAP marks one with stars alone."""
    name, product = (table.value(row, column) for column in (table.label, table.columns["product"]))
    if (name, product) == (table.value(table.header, table.label), table.heading("product")):
        return True
    if not is_blank(name) and not is_blank(product) and not _RULE.fullmatch(str(name)):
        return False
    cells = [cell for cell in table.line(row) if not is_blank(cell)]
    marks = [cell for cell in cells if isinstance(cell, str) and _RULE.fullmatch(cell)]
    if len(marks) == len(cells) or any("*" in mark for mark in marks) or any(map(may_be_total, cells)):
        return True
    amounts = [table.value(row, table.columns[f]) for f in (*QUANTITIES, "delivered") if f in table.columns]
    if is_total := all(cell in amounts for cell in cells):
        table.remark(row, "wafers", "This row holds only a quantity, and is read as a total.")
    return is_total


def describe_columns(table: PastedList) -> None:
    """Notes how each column was read, and then the list's faults and warnings."""
    field_of = {column: str(field) for field, column in table.columns.items()}
    notes = {column: table.notes.get(field, "") for column, field in field_of.items()}
    for field, column in table.clocks.items():
        field_of[column], notes[column] = field, "Its time of day."
    for column in sorted({*field_of, *table.own_columns}):
        field = field_of.get(column, "")
        note = notes.get(column, "Not read. It is carried to the results.")
        note = f"By the mapping. {note}".strip() if field in table.mapped else note
        header, cell = display(table.value(table.header, column)), table.address(table.header, column)
        table.reading.columns_read.append(ColumnRead(table.name, cell, header, field or None, note))
    table.report()
