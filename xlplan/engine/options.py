"""What the caller of any solve chooses, and how it hears of progress and stops the solve."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

from xlplan.errors import InputError
from xlplan.model.progress import Progress
from xlplan.model.settings import SPECS


@dataclass(frozen=True)
class RunOptions:
    """Checked options. `effort` replaces the time limit with a fixed amount of work."""

    time_limit: float
    solver: str
    seed: int = 0
    effort: float | None = None
    progress: Callable[[Progress], None] | None = None
    stop: Callable[[], bool] | None = None

    def __post_init__(self) -> None:
        for name, amount in (("time limit", self.time_limit), ("effort", 1 if self.effort is None else self.effort)):
            if not isinstance(amount, Real) or not 0 < amount < math.inf:
                raise InputError(f"The {name} must be a number above 0, not {amount!r}.")
        if self.solver not in SPECS["solver"].words:
            raise InputError(f"The solver must be auto, gurobi or highs, not {self.solver!r}.")
        if not isinstance(self.seed, Integral):
            raise InputError(f"The seed must be a whole number, not {self.seed!r}.")

    def announce(self, note: str) -> None:
        """Tells the caller of something that comes before the solve, such as compiling."""
        if self.progress:
            self.progress(Progress(0, 0, note=note))

    def wants_stop(self, seconds: float, share: float, cost: float | None, bound: float) -> bool:
        """Tells the caller how the solve stands, and asks whether to stop."""
        if self.progress:
            self.progress(Progress(seconds, share, cost, bound if 0 < bound < math.inf else None))
        return bool(self.stop and self.stop())
