"""Times and lengths of time, as the lot model's sentences give them."""

from xlplan.model.lot.problem import LotProblem
from xlplan.text import number

HOUR = 60


def when(problem: LotProblem, minute: int) -> str:
    """Such as "Mon 1 Mar 06:30"."""
    moment = problem.moment(minute)
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}"


def how_long(minutes: float) -> str:
    """Such as "45 min" or "12.5 h"."""
    return f"{minutes:.0f} min" if minutes < 2 * HOUR else f"{number(round(minutes / HOUR, 1))} h"
