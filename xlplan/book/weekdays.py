"""Days of the week and times of day, as people type them."""

import re
from datetime import datetime, time, timedelta

from xlplan.book.cells import Value
from xlplan.book.values import BadValue, refuse_broken, shown

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DAY_MINUTES = 24 * 60
_FULL_NAMES = (
    "mondays montags lundi lunes", "tuesdays dienstags mardi martes", "wednesdays weds mittwochs mercredi miércoles",
    "thursdays donnerstags jeudi jueves", "fridays freitags vendredi viernes", "saturdays samstags samedi sábado",
    "sundays sonntags dimanche domingo",
)  # fmt: skip
_GROUPS = {
    "mon-sun": r"all( days)?|daily|every ?day|alle|täglich",
    "mon-fri": r"weekdays?|work(ing)? ?days?|wochentags|^m ?- ?f$",
    "sat-sun": r"weekends?|wochenende",
}
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?::[0-5]\d(?:\.0+)?)?)? ?(?:([ap])\.? ?m\.?|h|uhr)?", re.ASCII)
_WORDS = {"midnight": 0, "noon": 12 * 60}
_TIME_ONLY = datetime(1904, 1, 3)  # Excel hands over a bare time on its first day, or on the next for 24:00


def parse_weekdays(value: Value) -> frozenset[int]:
    """The days in text such as "Mon-Fri", "Sa, So" or "weekends". Monday is 0. Raises BadValue."""
    refuse_broken(value)
    text = str(value).casefold().replace(".", " ").strip()
    for span, words in _GROUPS.items():
        text = re.sub(rf"\b(?:{words})\b", span, text)
    text = re.sub(r"\s*(?:[-–—]|\b(?:to|through|thru|bis)\b)\s*", "-", text)
    days: set[int] = set()
    for part in re.findall(r"[^\s,;/+&]+", re.sub(r"\b(?:and|und)\b", ",", text)) or [""]:
        ends = [day for word in part.split("-") if (day := _day(word)) is not None]
        if len(ends) != part.count("-") + 1 or len(ends) > 2:
            raise BadValue(f"{shown(value)} does not name weekdays. Type names, such as Mon-Fri or Sat, Sun.")
        days.update((ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1))
    return frozenset(days)


def _day(word: str) -> int | None:
    """Two letters are enough, if they fit one day only."""
    fitting = [day for day, names in enumerate(_FULL_NAMES) if any(name.startswith(word) for name in names.split())]
    if word in ("di", "do"):  # German, though Sunday begins so in French and Spanish
        return fitting[0]
    return fitting[0] if len(word) > 1 and len(fitting) == 1 else None


def parse_time_of_day(value: Value) -> int:
    """Minutes from midnight, for a time, a whole hour, or text such as 22:00 or 10 pm. Raises BadValue."""
    refuse_broken(value)
    minutes = _minutes(value)
    if minutes is None or not 0 <= minutes <= _DAY_MINUTES:
        raise BadValue(f"{shown(value)} is not a time of day. Type one such as 06:00 or 22:30.")
    return round(minutes) % _DAY_MINUTES


def _minutes(value: Value) -> float | None:
    if isinstance(value, time) or (isinstance(value, datetime) and value < _TIME_ONLY):
        return 60 * value.hour + value.minute + value.second / 60
    if isinstance(value, timedelta):
        return value.total_seconds() / 60
    if isinstance(value, int | float) and not isinstance(value, bool):
        if value < 1:
            return value * _DAY_MINUTES  # a time whose format was lost
        # 1 could be 01:00 or 24:00, and 6.3 could be 06:18 or 06:30.
        return _minutes(str(int(value))) if value > 1 and float(value).is_integer() else None
    text = " ".join(value.casefold().split()) if isinstance(value, str) else ""
    if re.fullmatch(r"0[.,]\d+", text) and text[2:] != "00":
        return float(text.replace(",", ".")) * _DAY_MINUTES if len(text) != len("0.30") else None
    if not (match := _CLOCK.fullmatch(text)):
        return _WORDS.get(text)
    hour = int(match[1])
    if match[3]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match[3] == "p" else 0)
    return 60 * hour + int(match[2] or 0)
