"""Excel's errors as Windows sends them, to buttons and to worksheet functions alike."""

from xlplan.book.cells import ErrorValue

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


def error_of_code(cell: object) -> ErrorValue | None:
    """A number in a cell comes as a float, so only an integer can be a code."""
    if isinstance(cell, int) and 2000 <= cell - BASE < 2100:
        return ErrorValue(ERRORS.get(cell - BASE, SOME_ERROR))
    return None
