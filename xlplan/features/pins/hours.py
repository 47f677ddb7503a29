"""How many minutes of each period a tester is down, where that is not the whole period."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

from xlplan.book.values import BadValue
from xlplan.errors import InputError
from xlplan.tables.periods import DAY, Horizon, parse_period

MINUTE = timedelta(minutes=1)


def stretch_of(text: str, horizon: Horizon) -> tuple[datetime, datetime] | None:
    """For "MOMENT..MOMENT" where one of the two lies inside a period. Two starts of periods name whole periods."""
    texts = [end.strip() for end in text.split("..", 1)]
    timed = [":" in typed for typed in texts]
    if len(texts) < 2 or not any(timed):
        return None
    try:
        ends = [end for end in map(parse_period, texts) if isinstance(end, datetime)]
    except BadValue as bad:
        raise InputError(str(bad)) from None
    if len(ends) < 2 or not horizon.starts:
        return None
    if not any(has_time and end not in horizon.starts for has_time, end in zip(timed, ends, strict=True)):
        return None
    start, end = ends[0], ends[1] if timed[1] else min(ends[1], datetime.max - DAY) + DAY
    if end <= start:
        raise InputError(f'"{text}" does not end after it starts. Give the earlier time first.')
    if not minutes_lost([(start, end)], horizon):
        raise InputError(f'"{text}" is outside the horizon ({horizon.describe()}).')
    return start, end


def minutes_lost(stretches: Sequence[tuple[datetime, datetime]], horizon: Horizon) -> dict[int, float]:
    """By period, the minutes that the stretches cover, each counted once. Infinite for a whole period."""
    lost = {}
    for number, (begin, following) in enumerate(zip(horizon.starts, [*horizon.starts[1:], None], strict=False), 1):
        # A period does not take in the days that the horizon skips after it.
        length = following - begin if following else horizon.last_step
        finish = begin + (length if horizon.length == "month" else min(length, horizon.step))
        covered, reached = timedelta(), begin
        for start, end in sorted(stretches):
            if (until := min(end, finish)) > max(start, reached):
                covered, reached = covered + until - max(start, reached), until
        if covered:
            lost[number] = math.inf if covered == finish - begin else covered / MINUTE
    return lost
