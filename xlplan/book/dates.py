"""Dates and times, as cells hold them and as ISO, German or US text."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from xlplan.book.cells import Value
from xlplan.book.values import Ambiguous, BadValue, refuse_broken, shown

SERIALS = range(20_000, 110_000)  # numbers that are dates, from 1954 to 2201, whose format was lost

_MONTHS = ["jan", "feb", "mar|mär|mrz", "apr", "may|mai", "jun", "jul", "aug", "sep", "oct|okt", "nov", "dec|dez"]
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? )?"
_CLOCK = (
    r"(?:(?:t|,? )(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]m)))?"
    r" ?(?P<half>[ap]m)?(?:uhr)?(?:z|utc|(?<=:\d\d)[+-]\d\d(?::?\d\d)?|(?<=\d{3})[+-]\d\d:\d\d)?"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(_WEEKDAY + day + _CLOCK)
    for day in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<first>\d\d?)/(?P<other>\d\d?)/{_YEAR}",
        r"(?P<first>\d\d?)-(?P<other>\d\d?)-(?P<year>\d{4})",
        rf"(?P<day>\d\d?)\.?[ -]?(?P<month>[a-zä]{{3,9}})\.?[ -]?{_YEAR}",
        r"(?P<month>[a-zä]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    )
]


def from_serial(serial: float, date_1904: bool = False) -> datetime:
    """Excel's count of days as a date, to the second."""
    epoch = datetime(1904, 1, 1) if date_1904 else datetime(1899, 12, 30)
    return epoch + timedelta(seconds=round(serial * 86_400))


def parse_moment(value: Value, day_first: bool | None = None, date_1904: bool = False) -> datetime:
    """`day_first` settles text such as 03/04/2027. A time zone is dropped: the floor plans by its own clock."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    refuse_broken(value)
    if isinstance(value, int | float) and SERIALS.start <= value < SERIALS.stop:
        return from_serial(value, date_1904)
    if parts := _parts(value):
        return _moment(value, parts, day_first)
    raise BadValue(f"{shown(value)} is not a date. Type a real date, or one such as 2027-03-04 or 2027-03-04 14:00.")


def is_date_text(value: Value) -> bool:
    """Whether the value is text in the shape of a date."""
    return _parts(value) is not None


def day_first_evidence(values: Iterable[Value]) -> bool | None:
    """Whether the day comes first in dates with slashes, if some such as 13/04/2027 show it and none disagrees."""
    seen = set()
    for parts in map(_parts, {value for value in values if isinstance(value, str)}):
        if parts and "first" in parts and max(int(parts["first"]), int(parts["other"])) > 12:
            seen.add(int(parts["first"]) > 12)
    return seen.pop() if len(seen) == 1 else None


def _parts(value: Value) -> dict[str, str] | None:
    if not isinstance(value, str):
        return None
    text = " ".join(value.lower().split())
    return next((match.groupdict("") for form in _FORMS if (match := form.fullmatch(text))), None)


def _moment(value: Value, parts: dict[str, str], day_first: bool | None) -> datetime:
    day, month = _day_and_month(value, parts, day_first)
    year, hour, minute = int(parts["year"]), int(parts["hour"] or 0), int(parts["minute"] or 0)
    second = float(parts["second"].replace(",", ".") or 0)
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
    try:
        if hour * 60 + minute > 24 * 60 or minute > 59 or second >= 61:
            raise ValueError
        midnight = datetime(year + 2000 if year < 100 else year, month, day)
        return midnight + timedelta(hours=hour, minutes=minute, seconds=round(second))
    except (ValueError, OverflowError):
        raise BadValue(f"{shown(value)} is not on the calendar. Check its day, month and time.") from None


def _day_and_month(value: Value, parts: dict[str, str], day_first: bool | None) -> tuple[int, int]:
    if "first" not in parts:
        month = parts["month"]
        named = (number for number, name in enumerate(_MONTHS, 1) if re.match(name, month))
        return int(parts["day"]), int(month) if month.isdigit() else next(named, 0)
    first, other = int(parts["first"]), int(parts["other"])
    if day_first is None:
        if first != other and max(first, other) <= 12:
            raise Ambiguous(
                f"{shown(value)} is ambiguous: the day or the month could come first, and nothing settles it. "
                "Type a real date, or write it as year-month-day."
            )
        day_first = first > 12
    return (first, other) if day_first else (other, first)
