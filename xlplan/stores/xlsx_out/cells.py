"""One cell as XML."""

import math
from datetime import datetime, time, timedelta

from xlplan.book.cells import ErrorValue, Formula, Unsaved, Value
from xlplan.stores.xlsx_out.markup import escape, text_element
from xlplan.stores.xlsx_out.strings import Strings

LONGEST_SHARED = 255  # a shared text stays in the file for good, and long ones differ with each solve
DAY = timedelta(days=1)


def cell_xml(address: str, value: Value | Formula, style: int, strings: Strings, date_1904: bool) -> str:
    start = f'<c r="{address}" s="{style}"'
    if isinstance(value, str):
        if len(value) > LONGEST_SHARED:
            return f'{start} t="inlineStr"><is>{text_element(value)}</is></c>'
        return f'{start} t="s"><v>{strings.index(value)}</v></c>'
    if value is None or isinstance(value, Unsaved):
        return start + "/>"
    if isinstance(value, Formula):
        return f"{start}><f>{escape(value.text.removeprefix('='))}</f></c>"
    if isinstance(value, ErrorValue):
        return f'{start} t="e"><v>{escape(value.text)}</v></c>'
    if isinstance(value, bool):
        return f'{start} t="b"><v>{value:d}</v></c>'
    number = serial(value, date_1904)
    if not math.isfinite(number):
        return f'{start} t="e"><v>#NUM!</v></c>'
    return f"{start}><v>{repr(number).removesuffix('.0')}</v></c>"


def serial(value: float | datetime | time | timedelta, date_1904: bool) -> float:
    """The number that Excel stores."""
    if isinstance(value, datetime):
        value -= datetime(1904, 1, 1) if date_1904 else datetime(1899, 12, 30)
    elif isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    return value / DAY if isinstance(value, timedelta) else float(value)
