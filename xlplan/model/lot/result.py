"""The outcome of a solve with the lot model. Every figure of the schedule is the checker's."""

from dataclasses import dataclass

from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.lot.verdict import LotVerdict
from xlplan.model.progress import Status, proven_gap


@dataclass(frozen=True, eq=False, repr=False)
class LotResult:
    """Only pins that contradict each other leave no schedule. Then `verdict` and the figures are None."""

    problem: LotProblem
    status: Status
    plan: Schedule = ()  # by tester, then by start
    verdict: LotVerdict | None = None
    bound: float | None = None
    solver: str | None = None  # None if no MIP solver ran
    solver_reason: str = ""
    seconds: float = 0.0
    stopped: bool = False  # by the user, before the limit
    dispatch: LotVerdict | None = None  # of a least-slack dispatch rule on the same problem, to compare with
    reasons: tuple[str, ...] = ()  # why there is no valid schedule
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"LotResult(status={self.status!r}, cost={self.cost}, lots={self.lots}, setups={self.setups})"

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
