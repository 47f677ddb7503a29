"""What every kind of cell value has in common."""

import math
from datetime import date, datetime, time, timedelta
from numbers import Integral
from typing import Any

from xlplan.book.cells import ErrorValue, Unsaved, Value

DASHES = frozenset({"-", "–", "—", "−", "--"})
BASE = -2146828288  # COM sends Excel's error n as the integer 0x800A0000 + n
ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2047: "#BLOCKED!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
SOME_ERROR = "#ERROR"
STORABLE_ERRORS = frozenset(text for code, text in ERRORS.items() if code <= 2042)


class BadValue(ValueError):
    """A value that cannot be read. The message shows the value and says what to do."""


class Ambiguous(BadValue):
    """A value with two readings."""


def is_blank(value: Value) -> bool:
    """Whether the cell is empty or holds only white space."""
    return value is None or (isinstance(value, str) and not value.replace("\u200b", "").strip())


def is_nothing(value: Value) -> bool:
    """Blank, or the dash that people type for it."""
    return is_blank(value) or (isinstance(value, str) and value.strip() in DASHES)


def is_broken(value: Value) -> bool:
    """Whether the cell holds an error, or a formula with no saved value."""
    return isinstance(value, ErrorValue | Unsaved)


def refuse_broken(value: Value) -> None:
    """Raises BadValue for an error or a formula with no saved value."""
    if isinstance(value, ErrorValue):
        raise BadValue(f"The cell holds the error {value.text}. Mend its formula, or type a value.")
    if isinstance(value, Unsaved):
        raise BadValue("The formula has no saved value. Open the workbook in Excel, let it calculate, and save it.")


def shown(value: Value) -> str:
    """A value as messages show it."""
    if isinstance(value, str):
        return f'"{value[:57]}..."' if len(value) > 60 else f'"{value}"'
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return f"{value:.15g}" if isinstance(value, float) else str(value)
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}" if value.time() == time() else f"{value:%Y-%m-%d %H:%M}"
    return "A blank" if value is None else str(value)


def cell_value(value: Any) -> Value:
    """A Python, numpy or pandas value as a cell would hold it."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime):
        return datetime(*value.timetuple()[:6])
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, str | bool | time | timedelta | ErrorValue | Unsaved):
        return value
    if hasattr(value, "dtype") and value.dtype.kind in "bMm":
        return cell_value((value if value.dtype.kind == "b" else value.astype(f"{value.dtype.kind}8[s]")).item())
    if isinstance(value, Integral):
        return int(value)
    if hasattr(value, "to_timestamp"):
        return cell_value(value.to_timestamp())
    if hasattr(value, "__float__"):
        return None if math.isnan(value) else float(value)
    return str(value)


def error_of_code(cell: object) -> ErrorValue | None:
    """A number in a cell comes as a float, so only an integer can be a code."""
    if isinstance(cell, int) and 2000 <= cell - BASE < 2100:
        return ErrorValue(ERRORS.get(cell - BASE, SOME_ERROR))
    return None


def storable(error: ErrorValue) -> str:
    """The error as a cell can hold it. Excel repairs a file that has any other, and takes one that is typed as text."""
    return error.text if error.text in STORABLE_ERRORS else "#VALUE!"
