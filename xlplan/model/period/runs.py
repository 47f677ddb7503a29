"""Setups and runs per setup (R/S)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from xlplan.model.period.plan import Cell


@dataclass(frozen=True)
class Runs:
    """Lots and setups by tester, for the testers that have a cell."""

    tester_lots: dict[str, int]
    tester_setups: dict[str, int]
    setup_cells: frozenset[tuple[str, int]]  # tester, period

    @property
    def lots(self) -> int:
        return sum(self.tester_lots.values())

    @property
    def setups(self) -> int:
        return len(self.setup_cells)

    def of_tester(self, tester: str) -> float:
        return self.tester_lots.get(tester, 0) / max(self.tester_setups.get(tester, 0), 1)

    @property
    def runs_per_setup(self) -> float:
        """The testers' R/S, weighted by their lots."""
        return sum(lots * self.of_tester(tester) for tester, lots in self.tester_lots.items()) / max(self.lots, 1)

    @property
    def lots_per_setup(self) -> float:
        return self.lots / max(self.setups, 1)


def count_runs(plan: Iterable[Cell], mounted: Mapping[str, str] | None = None) -> Runs:
    cells = list(plan)
    states = {(tester, 0): product for tester, product in (mounted or {}).items()}
    states |= {(cell.tester, cell.period): cell.product for cell in cells}
    lots = dict.fromkeys((cell.tester for cell in cells), 0)
    setups = dict(lots)
    setup_cells = set()
    for tester, period, product, count in cells:
        lots[tester] += count
        if states.get((tester, period - 1)) != product:
            setups[tester] += 1
            setup_cells.add((tester, period))
    return Runs(lots, setups, frozenset(setup_cells))
