"""Setups and runs per setup (R/S)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Runs:
    """Lots and setups by tester, for the testers that were used."""

    tester_lots: dict[str, int]
    tester_setups: dict[str, int]

    @property
    def lots(self) -> int:
        return sum(self.tester_lots.values())

    @property
    def setups(self) -> int:
        return sum(self.tester_setups.values())

    def of_tester(self, tester: str) -> float:
        return self.tester_lots.get(tester, 0) / max(self.tester_setups.get(tester, 0), 1)

    @property
    def runs_per_setup(self) -> float:
        """The testers' R/S, weighted by their lots."""
        return sum(lots * self.of_tester(tester) for tester, lots in self.tester_lots.items()) / max(self.lots, 1)

    @property
    def lots_per_setup(self) -> float:
        return self.lots / max(self.setups, 1)
