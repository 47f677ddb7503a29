"""The cells in which two plans differ."""

from collections.abc import Mapping
from typing import NamedTuple

from xlplan.model.period.period_names import period_name
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.tables.names import natural_order
from xlplan.text import count

EMPTY = None, None


class Move(NamedTuple):
    """An empty cell has no product and no lots."""

    tester: str
    period: int
    product_before: str | None
    lots_before: int | None
    product: str | None
    lots: int | None

    @property
    def changes_product(self) -> bool:
        return self.product != self.product_before

    def in_words(self, problem: Problem) -> str:
        sides = self[2:4], self[4:]
        before, after = (f"{count(lots or 0, 'lot')} of {name}" if name else "empty" for name, lots in sides)
        return f"{self.tester}, {period_name(problem, self.period)}: from {before} to {after}."


def moves(before: Plan, after: Plan, periods: Mapping[int, int]) -> list[Move]:
    """`periods` gives the number in `after` of each period of `before` that is compared."""
    old = {(cell.tester, periods[cell.period]): cell[2:] for cell in before if cell.period in periods}
    new = {cell[:2]: cell[2:] for cell in after if cell.period in periods.values()}
    places = sorted(old.keys() | new.keys(), key=lambda place: (natural_order(place[0]), place[1]))
    return [Move(*at, *old.get(at, EMPTY), *new.get(at, EMPTY)) for at in places if old.get(at) != new.get(at)]


def changes_from_release(problem: Problem, plan: Plan) -> list[Move]:
    """Up to the last period that the released plan lists: beyond it nothing was promised."""
    return moves(problem.previous_plan, plan, {period: period for period in range(1, problem.previous_periods + 1)})
