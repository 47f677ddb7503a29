"""Cells' values in JSON, for what a workbook keeps on hidden sheets. The tags are stored, so they never change."""

from datetime import datetime, time, timedelta
from typing import Any


def encoded(value: object) -> object:
    """The `default` of `json.dumps`."""
    if isinstance(value, timedelta):
        return {"span": value.total_seconds()}
    if isinstance(value, datetime | time):
        return {"at" if isinstance(value, datetime) else "clock": value.isoformat()}
    return None  # an error value, which only a formula gives


def decoded(found: dict[str, Any]) -> object:
    """The `object_hook` of `json.loads`."""
    match found:
        case {"span": seconds}:
            return timedelta(seconds=seconds)
        case {"at": text}:
            return datetime.fromisoformat(text)
        case {"clock": text}:
            return time.fromisoformat(text)
    return found
