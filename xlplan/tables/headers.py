"""Column headers, however they are worded."""

import re
from collections.abc import Iterable
from functools import lru_cache

from xlplan.book.cells import Value
from xlplan.tables.names import key, nearest

_OTHER_WORDS = {
    "product": "products productname productid produkt",
    "tester": "testers testername testerid machine machines maschine",
    "period": "periods periode date datum due duedate arrivaldate day tag",
    "lots": "lose quantity qty menge numberoflots",
    "temperature": "temperatures temperatur temp testtemperature",
    "test_minutes": "testtime testmin testzeit testminutesperlot",
    "lot_start_minutes": "lotstart lotstarttime lotstartmin",
    "changeover_minutes": "changeover changeovertime changeovermin setupminutes rüstzeit",
    "probe_cards": "cards probecard",
    "priority": "prio priorität priorityfactor",
    "setting": "settings name parameter einstellung",
    "value": "values wert",
    "lot": "lotid lotname lotnumber los",
    "start": "starttime started",
    "end": "endtime ended finish finished ende",
    "wafers": "wafer wafercount waferqty numberofwafers",
    "arrived": "arrival arrivaltime arrivedat",
}
_UNIT = re.compile(r"\(.*?\)|\[.*?\]|(\bin |/ ?)?(° ?[cf]\b|\bdeg ?[cf]\b)|[ _][cf]$|\bin (min|minutes|h|hours)$")
_WRONG_UNIT = re.compile(
    r"° ?f\b|[ _]f$|\bdeg ?f\b|fahrenheit|kelvin|\bin (h|hours)$"
    r"|[(\[](in )?(k|f|h|hrs?|hours?|std\.?|s|secs?|seconds?|wafers?)( ?(/|per ) ?\w+)?[)\]]|(/|per ) ?wafer"
)
_NOTES = re.compile(r"(note|comment|remark|description|bemerkung|kommentar|notiz|beschreibung)")


@lru_cache(maxsize=4096)
def header_key(value: Value) -> str:
    """The same for "Test Minutes (per lot)" as for "test_minutes"."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", key(value)))


def match_header(headers: Iterable[Value], fields: Iterable[str]) -> dict[str, int]:
    """The position of each field that the headers hold."""
    return {field: places[0] for field, places in header_places(headers, fields).items()}


def header_places(headers: Iterable[Value], fields: Iterable[str]) -> dict[str, list[int]]:
    """All positions of each field. Its own name counts first, and other words for it only where that is absent."""
    keys = [header_key(header) if isinstance(header, str) else "" for header in headers]
    found = {}
    for field in fields:
        for word in (header_key(field), *_OTHER_WORDS.get(field, "").split()):
            if word in keys:
                found[field] = [place for place, header in enumerate(keys) if header == word]
                break
    return found


def resembles(header: Value, field: str) -> bool:
    """As "Customer priority" does "priority", and "lotz" does "lots"."""
    words = re.findall(r"[^\W_]+", key(header))
    return any(nearest(word, [field], 0.75) for word in words) and not is_note_header(header)


def has_wrong_unit(header: Value) -> bool:
    """Whether a header promises hours, °F or wafers where minutes, °C and lots are read."""
    return bool(_WRONG_UNIT.search(key(header)))


def is_note_header(header: Value) -> bool:
    return bool(_NOTES.match(key(header)))
