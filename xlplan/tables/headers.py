"""Column headers, however they are worded."""

import re
from collections.abc import Iterable
from functools import lru_cache

from xlplan.book.cells import Value
from xlplan.tables.catalog import other_words
from xlplan.tables.names import key, nearest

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


def match_header(headers: Iterable[Value], fields: Iterable[str], table: str = "") -> dict[str, int]:
    """The position of each field that the headers hold, by the words that `table` declares for it."""
    return {field: places[0] for field, places in header_places(headers, fields, table).items()}


def header_places(headers: Iterable[Value], fields: Iterable[str], table: str = "") -> dict[str, list[int]]:
    """All positions of each field. Its own name counts first, and other words for it only where that is absent."""
    keys = [header_key(header) if isinstance(header, str) else "" for header in headers]
    found = {}
    for field in fields:
        for word in (header_key(field), *other_words(field, table)):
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
    """Whether a header, such as "Comment", stands above notes."""
    return bool(_NOTES.match(key(header)))
