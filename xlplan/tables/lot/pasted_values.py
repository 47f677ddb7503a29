"""The columns that lists of lots and of orders share: status, product, priority, quantity and dates."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from xlplan.book.cells import Value
from xlplan.book.dates import are_half_swapped, is_open_end, lacks_time, parse_moment
from xlplan.book.values import BadValue, shown
from xlplan.tables.known import Known
from xlplan.tables.lot import vocabulary as words
from xlplan.tables.lot.date_order import HALF_SWAPPED
from xlplan.tables.lot.mapping import HOW_TO_MAP
from xlplan.tables.lot.pasted import PastedList
from xlplan.tables.lot.pasted_layout import clock_minutes
from xlplan.tables.lot.vocabulary import DIES, GONE, LOTS, NORMAL, NOT_OURS, THOUSANDS, WAFERS, plain
from xlplan.tables.names import key, nearest
from xlplan.tables.numbers import parse_mark, parse_number
from xlplan.text import listed, number

DAY = 24 * 60
FACTOR_WORD = "factor"  # "factor 2" is a priority in any list
COMPLETE = "complete"  # as a lot's status: gone, or only done with its pass
STATUS_MEANINGS = {
    "lots": (words.WAITING, words.RUNNING, words.HOLD, words.COMING, words.PASS_DONE, GONE),
    "orders": (words.OPEN, GONE),
}
_PRIORITY_CHOICES = "hot, normal, or a factor: the higher, the more urgent"
_UNIT_CHOICES = (WAFERS, DIES, THOUSANDS, LOTS)
_MOST_FULL_LOTS = {"lots": 4, "orders": 200}  # a quantity of more than this many full lots may count dies
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")  # Excel's count of days, as a CSV file may hold it
_FARTHEST = 20 * 366 * DAY  # from the first period, for a date that is not a slip


def one_of(choices: Sequence[str]) -> str:
    """Such as "a, b or c"."""
    return " or ".join(filter(None, [", ".join(choices[:-1]), *choices[-1:]]))


def status_meaning(name: str, value: Value) -> str | None:
    """What a status word means in the list of this name, if we know it."""
    word = plain(value)
    own = {plain(meaning): meaning for meaning in STATUS_MEANINGS[name]} | {plain(NOT_OURS): GONE}
    if found := own.get(word) or words.STATUSES[name].get(word):
        return found
    if word in words.COMPLETE:
        return COMPLETE
    parts = [plain(part) for part in key(value).split()]
    if len(parts) > 1 and all(len(part) <= 4 for part in parts) and parts[0] in ("rel", "frei", "teco", "clsd", "tabg"):
        return GONE if words.SAP_ENDED.intersection(parts) else words.STATUSES[name].get(parts[0])
    return None


def statuses(table: PastedList) -> tuple[list[int], dict[int, str]]:
    """The rows that still count, and the status of those that have one."""
    rows, choices = table.rows, one_of(STATUS_MEANINGS[table.name])

    def read(_: int, value: Value) -> str | None:
        answer = table.answer("status", value)
        meaning = status_meaning(table.name, answer.means if answer else value)
        if answer and not meaning:
            table.refuse_answer(answer, choices)
        if answer and meaning in (None, COMPLETE):
            return GONE
        if meaning:
            table.offer("status", value, None if meaning == COMPLETE else meaning, choices)
            table.meanings["status"][value] = meaning
        return meaning

    found, cells = table.parsed("status", rows, read), table.filled("status", rows)
    for row, meaning in found.items():
        if meaning is None:
            table.ask("status", row, "status", cells[row], choices, "not a status that is known")
    table.notes["status"] = _told(table.meanings["status"])
    gone = [row for row, meaning in found.items() if meaning == GONE]
    rows = table.leave_out(rows, gone, "status", f"the status is {_words_in(cells, gone)}")
    return [row for row in rows if found.get(row, "") is not None], {row: word for row, word in found.items() if word}


def _words_in(cells: dict[int, Value], rows: Sequence[int]) -> str:
    return listed(map(shown, dict.fromkeys(cells[row] for row in rows)), 6).replace(" and ", " or ")


def _told(meanings: dict[Value, str]) -> str:
    return listed((f"{shown(word)} is {meaning}" for word, meaning in meanings.items()), 12) + "." if meanings else ""


def products(table: PastedList, rows: Sequence[int], known: Known) -> dict[int, str]:
    """The product of each row that has one of ours."""
    choices = f"a product, or {NOT_OURS}"

    def read(_: int, value: Value) -> str | None:
        own = known.products.find(value)
        answer = table.answer("product", value, or_any=not own)
        if answer and plain(answer.means) != plain(NOT_OURS):
            if not (own := known.products.find(answer.means)):
                table.refuse_answer(answer, choices)
        elif answer:
            own = None
        if own:
            table.meanings["product"][value] = own
        return own or ("" if answer else None)

    found, cells = table.parsed("product", rows, read), table.filled("product", rows)
    unknown = dict.fromkeys(cells[row] for row, product in found.items() if product is None)
    hint = nearest(shown(next(iter(unknown))).strip('"'), known.products.names, 0.7) if unknown else None
    what = "not a product in products" + (f' (did you mean "{hint}"?)' if hint and len(unknown) == 1 else "")
    for row in rows:
        if row not in cells:
            table.refuse(row, "product", "The product is missing. Type its name, or clear the row.")
        elif found.get(row, "") is None:
            table.ask("product", row, "product", cells[row], choices, what)
    others = [row for row, product in found.items() if product == ""]
    table.leave_out(rows, others, "product", f"the product is {_words_in(cells, others)}, which is {NOT_OURS}")
    return {row: product for row, product in found.items() if product}


def product_figure(known: Known, field: str, blank: float) -> dict[str, float]:
    """A column of the table `products`, by product."""
    figures = known.fields.get(field)
    if figures is None or len(figures) != len(known.products.names):
        return dict.fromkeys(known.products.names, blank)
    return dict(zip(known.products.names, map(float, figures), strict=True))


def _is_number(value: Value) -> bool:
    return bool(re.fullmatch(r"[+-]?[.,]?\d[\d., ]*", key(value)))


def mark(value: Value) -> bool:
    """Yes or no, also as a count or in another language. Raises BadValue."""
    if word := words.MARKS.get(plain(value)):
        return word == "yes"
    return parse_number(value, "count") > 0 if _is_number(value) else parse_mark(value)


def priority_factor(word: Value) -> float | None:
    """The factor that a word or number stands for, or None for the product's. Raises BadValue."""
    if key(word).startswith(FACTOR_WORD):
        return parse_number(key(word).removeprefix(FACTOR_WORD), "amount", ".")
    meaning = word if _is_number(word) else words.PRIORITIES.get(plain(word), word)
    return None if meaning == NORMAL else words.HOT if meaning == "hot" else parse_number(meaning, "amount")


def has_factors(table: PastedList) -> bool:
    """Whether a number under priority is a factor. In an export it may be a rank, with 1 the hottest."""
    return table.is_clean or plain(words.FACTOR) in (table.mapped.get("priority"), plain(table.heading("priority")))


def priorities(table: PastedList, rows: Sequence[int]) -> dict[int, float]:
    """The factor of each row that has its own."""
    is_flag, unknown = plain(table.heading("priority")) in words.HOT_FLAGS, set()

    def read(row: int, value: Value) -> float | None:
        factor = None
        if answer := table.answer("priority", value):
            try:
                factor = priority_factor(answer.means)
            except BadValue:
                table.refuse_answer(answer, _PRIORITY_CHOICES)
        elif not _is_number(value) and plain(value) in words.PRIORITIES:
            factor = priority_factor(value)
            table.offer("priority", value, words.PRIORITIES[plain(value)], _PRIORITY_CHOICES)
        elif key(value).startswith(FACTOR_WORD):
            factor = priority_factor(value)
        elif is_flag:
            factor = words.HOT if mark(value) else None
        elif _is_number(value) and has_factors(table):
            return table.parse_number(row, table.columns["priority"], "amount")
        else:
            unknown.add(value)
            return None
        table.meanings["priority"][value] = factor
        return factor

    found, cells = table.parsed("priority", rows, read), table.filled("priority", rows)
    for row, value in cells.items():
        if value in unknown:
            what = "a priority that could be high or low, as 1 is the hottest in many systems"
            what = what if _is_number(value) else "not a priority that is known"
            table.ask("priority", row, "priority", value, _PRIORITY_CHOICES, what)
    meanings = table.meanings["priority"]
    told = _told({word: "the product's" if factor is None else number(factor) for word, factor in meanings.items()})
    rule = "A number is a factor: the higher, the more urgent." if has_factors(table) else ""
    table.notes["priority"] = f"{rule} {told}".strip()
    typed_by_others = table.is_clean and table.heading("priority") != "priority" and "priority" not in table.mapped
    if typed_by_others and len({found[row] for row in found if cells[row] not in meanings}) > 1:
        advice = f"If 1 is the hottest, give each number a row of the kind priority in mapping. {HOW_TO_MAP}"
        table.warn(table.header, table.columns["priority"], f"{rule} {advice}")
        for value in dict.fromkeys(cells.values()):
            table.offer("priority", value, None, _PRIORITY_CHOICES)
    return {row: factor for row, factor in found.items() if factor is not None}


def in_wafers(
    table: PastedList, field: str, amounts: dict[int, float], product_of: dict[int, str], lot_size: int, like: str = ""
) -> dict[int, int]:
    """Quantities as wafers. Dies are rounded up for an order, and to the nearest wafer for a lot.

    A column whose header names no unit counts what the column `like` does.
    """
    of_header = _header_unit(table, field) or (_header_unit(table, like) if like else None)
    units, wafers = _units(table, field, amounts, lot_size, of_header), {}
    per_wafer = table.figures("dies_per_wafer", [row for row in units if units[row] in (DIES, THOUSANDS)], "positive")
    for row, unit in units.items():
        amount = amounts[row] * {LOTS: lot_size, THOUSANDS: 1000}.get(unit, 1)
        if unit in (DIES, THOUSANDS) and amount:
            if dies := per_wafer.get(row) or _dies_per_wafer(table, row, field, product_of[row]):
                exact = round(amount / dies, 9)
                wafers[row] = math.ceil(exact) if table.name == "orders" else max(1, round(exact))
                table.per_wafer[product_of[row]] = row, dies / (1000 if unit == THOUSANDS else 1)
        elif abs(amount - round(amount)) > 1e-9:
            table.refuse(row, field, f"{number(amount)} is not a whole number of wafers. Round it.")
        else:
            wafers[row] = round(amount)
            if amount:
                table.per_wafer[product_of[row]] = row, 1 / lot_size if unit == LOTS else 1
    if counted := sorted(set(units.values())):
        table.notes[field] = f"It counts {listed(counted)}."
    return wafers


def _header_words(table: PastedList, field: str) -> list[str]:
    return [plain(part) for part in re.findall(r"[^\W_]+", key(table.heading(field)))]


def _header_unit(table: PastedList, field: str) -> str | None:
    parts = _header_words(table, field)
    named = {words.UNITS[part] for part in parts if part in words.UNITS}
    if table.name == "lots" or parts[:1] == ["lot"]:
        named.discard(LOTS)  # as in "Lot qty"
    unit = next((unit for unit in (THOUSANDS, DIES, WAFERS, LOTS) if unit in named), None)
    if field == "dies":
        return THOUSANDS if unit == THOUSANDS else DIES
    says_wafers = table.mapped.get(field) == WAFERS or plain(table.heading(field)) in words.WAFER_HEADERS
    return unit or (WAFERS if says_wafers else None)


def _units(
    table: PastedList, field: str, amounts: dict[int, float], lot_size: int, of_header: str | None
) -> dict[int, str]:
    """What each quantity counts: by its row's unit, its cell's format or its header, and else wafers if it can be."""
    header, choices, parts = table.heading(field), one_of(_UNIT_CHOICES), _header_words(table, field)
    largest = max(amounts.values(), default=0)
    pieces_are_wafers = table.name == "lots" and largest <= lot_size
    in_doubt = largest > _MOST_FULL_LOTS[table.name] * lot_size or (
        bool(words.PIECES.intersection(parts)) and not pieces_are_wafers
    )
    # A unit column speaks of the plain quantity, not of a column that says what it counts.
    cells = {} if of_header and field not in table.mapped else table.filled("unit", amounts)
    units = {}
    for row in amounts:
        word = cells.get(row) or (None if of_header else table.look(row, table.columns[field]).unit)
        answer = table.answer("unit", word or header)
        if answer:
            unit = {plain(choice): choice for choice in _UNIT_CHOICES}.get(plain(answer.means))
            if not unit:
                table.refuse_answer(answer, choices)
                continue
        elif word:
            unit = WAFERS if pieces_are_wafers and plain(word) in words.PIECES else words.UNITS.get(plain(word))
        else:
            unit = of_header or (None if in_doubt else WAFERS)
        if unit:
            units[row] = unit
        else:
            what = "a unit that could mean wafers or dies" if word else "a quantity that could count wafers or dies"
            table.ask("unit", row, "unit" if row in cells else field, word or header, choices, what)
    return units


def _dies_per_wafer(table: PastedList, row: int, field: str, product: str) -> float | None:
    choices = "the good dies on one wafer"
    if answer := table.answer("dies per wafer", product):
        try:
            return parse_number(answer.means, "positive")
        except BadValue:
            table.refuse_answer(answer, choices)
    else:
        table.ask("dies per wafer", row, field, product, choices, "counted in dies, with no dies per wafer")
    return None


def moments(table: PastedList, field: str, rows: Sequence[int], origin: datetime) -> dict[int, int]:
    """A column of dates, in minutes from the origin. An open end, such as 31.12.9999, is a blank."""
    if field not in table.columns:
        return {}
    column, date_1904 = table.columns[field], table.reading.book.date_1904
    order, cells = table.date_order(origin), table.filled(field, table.rows)
    if are_half_swapped(cells.values()):
        for row in (row for row, cell in cells.items() if isinstance(cell, datetime)):
            table.refuse(row, field, HALF_SWAPPED)

    def read(_: int, value: Value) -> datetime | None:
        try:
            moment = parse_moment(float(str(value).replace(",", ".")) if _is_serial(value) else value, order, date_1904)
            if abs(moment - origin) > timedelta(minutes=_FARTHEST):
                raise BadValue(f"{shown(value)} is too far from the first period. Check its year.")
        except BadValue:
            if value == 0 or is_open_end(value):
                return None
            raise
        return moment

    found = {row: moment for row, moment in table.parsed(field, rows, read).items() if moment}
    minutes = {row: round((moment - origin) / timedelta(minutes=1)) for row, moment in found.items()}
    midnights = [row for row, moment in found.items() if moment.time() == time()]
    if field in table.clocks:
        clocks = {row: clock_minutes(table.value(row, table.clocks[field])) for row in midnights}
        for row, clock in clocks.items():
            minutes[row] += (DAY if field == "due" else 0) if clock is None else clock
    elif field == "due":
        # Text shows for itself whether it has a time.
        timed = found.keys() - set(midnights)
        all_midnight = all(isinstance(table.value(row, column), str) for row in timed)
        for row in _whole_days(table, column, midnights, all_midnight):
            minutes[row] += DAY
            table.notes[field] = "A date with no time is the end of that day."
    if order is not None:
        first = {True: "day", False: "month", "year": "year"}[order]
        table.notes[field] = f"The {first} comes first. {table.notes.get(field, '')}".strip()
    return minutes


def _is_serial(value: Value) -> bool:
    return isinstance(value, str) and bool(_SERIAL.fullmatch(value.strip()))


def _whole_days(table: PastedList, column: int, midnights: list[int], all_midnight: bool) -> list[int]:
    """The rows whose date has no time of day."""
    has_looks, days, unseen = table.reading.book.sheets[table.sheet].has_looks, [], []
    cells = {table.value(row, column) for row in midnights}
    is_bare = {cell: lacks_time(cell) or _is_serial(cell) for cell in cells}
    for row in midnights:
        value = table.value(row, column)
        if is_bare[value] or table.look(row, column).date_only:
            days.append(row)
        elif not isinstance(value, str) and not (has_looks and isinstance(value, datetime)):
            unseen.append(row)
    if unseen and all_midnight:
        message = "Every due time is midnight, so these are read as dates: each means the end of its day."
        table.warn(table.header, column, message)
        return days + unseen
    return days
