"""Periods as sentences name them."""

from collections.abc import Iterable
from datetime import datetime, time
from itertools import groupby

from xlplan.model.period.problem import Problem
from xlplan.text import listed


def period_name(problem: Problem, period: int) -> str:
    """Such as "period 3", or "period 3 (5 Jan)" where the headers are dates."""
    return periods_name(problem, [period])


def periods_name(problem: Problem, periods: Iterable[int]) -> str:
    """Such as "periods 1 to 4 and 7"."""
    ordered = sorted(periods)
    runs = [[period for _, period in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])]
    spans = [sorted({run[0], run[-1]}) for run in runs]
    numbers = listed(" to ".join(map(str, span)) for span in spans)
    name = f"period {numbers}" if len(ordered) == 1 else f"periods {numbers}"
    if not isinstance(problem.periods[0], datetime):
        return name
    return f"{name} ({listed(' to '.join(_date(problem, period) for period in span) for span in spans)})"


def _date(problem: Problem, period: int) -> str:
    start = problem.periods[period - 1]
    assert isinstance(start, datetime)
    whole_days = all(isinstance(header, datetime) and header.time() == time() for header in problem.periods[:2])
    return f"{start.day} {start:%b}" + ("" if whole_days else f" {start:%H:%M}")
