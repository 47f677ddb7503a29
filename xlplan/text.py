"""Small pieces of the sentences that planners read."""

from collections.abc import Iterable, Sequence

SHOWN_FIRST = 6  # reasons or warnings, where there is no room for all


def number(value: float) -> str:
    """Such as "1,234.5": at most two decimals."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def count(amount: float, noun: str) -> str:
    """Such as "1 lot" or "3 lots"."""
    return f"{number(amount)} {noun}" + ("" if number(amount) == "1" else "s")


def listed(items: Iterable[str], most: int = 12) -> str:
    """Such as "A, B and C", with a count in place of those that do not fit."""
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """The first warnings, each marked as one."""
    return first_of([f"Warning: {warning}" for warning in warnings])


def first_of(lines: Sequence[str]) -> list[str]:
    """The first few lines, and how many more there are."""
    more = len(lines) - SHOWN_FIRST
    return [*lines[:SHOWN_FIRST], f"... and {more} more."] if more > 0 else list(lines)
