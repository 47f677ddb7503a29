"""A plan is a list of filled cells. Cells that it does not list are empty."""

from typing import NamedTuple, TypeAlias


class Cell(NamedTuple):
    """What one tester runs in one period, counted from 1. With 0 lots the card is only held."""

    tester: str
    period: int
    product: str
    lots: int


class Pin(NamedTuple):
    """A cell that the planner has fixed. No product keeps it empty; no lots leaves them free."""

    tester: str
    period: int
    product: str | None
    lots: int | None


Plan: TypeAlias = tuple[Cell, ...]
