"""The cells that no plan may change: pins, and the frozen part of the previous plan."""

from typing import NamedTuple, TypeAlias

from xlplan.model.calendar import period_name
from xlplan.model.period.frozen import frozen_cells
from xlplan.model.period.problem import Problem
from xlplan.text import count


class Fixed(NamedTuple):
    """A pinned or frozen cell."""

    tester: str
    period: int
    product: str | None
    lots: int | None
    frozen: bool

    @property
    def content(self) -> str:
        if self.product is None:
            return "kept empty"
        return self.product if self.lots is None else f"{count(self.lots, 'lot')} of {self.product}"

    def name(self, problem: Problem) -> str:
        kind = "frozen cell" if self.frozen else "pin"
        return f"the {kind} on {self.tester} in {period_name(problem, self.period)} ({self.content})"


FixedCells: TypeAlias = dict[str, dict[int, Fixed]]  # by tester and period


def fixed_cells(problem: Problem) -> FixedCells:
    """A frozen cell stands in for a pin on the same cell only where it says more, by fixing the lots."""
    cells: FixedCells = {}
    for pin in problem.pins:
        known = cells.setdefault(pin.tester, {}).get(pin.period)
        if known is None or known.lots is None:
            cells[pin.tester][pin.period] = Fixed(*pin, frozen=False)
    for pin in frozen_cells(problem)[0]:
        known = cells.setdefault(pin.tester, {}).get(pin.period)
        if known is None or (known.lots is None and pin.lots is not None):
            cells[pin.tester][pin.period] = Fixed(*pin, frozen=True)
    return cells
