"""The figures that the results of both models share."""

from typing import Any

from xlplan.model.progress import proven_gap


class ResultFigures:
    """Each is the checker's, and None where there is no plan."""

    verdict: Any
    bound: float | None

    @property
    def cost(self) -> float | None:
        return self.verdict.cost if self.verdict else None

    @property
    def costs(self) -> dict[str, float] | None:
        return dict(self.verdict.costs) if self.verdict else None

    @property
    def gap(self) -> float | None:
        return proven_gap(self.cost, self.bound)

    @property
    def lots(self) -> int | None:
        return self.verdict.lots if self.verdict else None

    @property
    def setups(self) -> int | None:
        return self.verdict.setups if self.verdict else None

    @property
    def runs_per_setup(self) -> float | None:
        return self.verdict.runs_per_setup if self.verdict else None
