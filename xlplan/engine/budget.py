"""What the caller of a solve chooses: the solver, the seed, and seconds on the clock or a fixed effort."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real

from xlplan.errors import InputError
from xlplan.model.figures import Progress
from xlplan.model.settings import SPECS


class Budget:
    """The seconds or the effort of one solve, and the signal that stops its jobs."""

    def __init__(self, seconds: float = math.inf, effort: float | None = None) -> None:
        self.began = time.monotonic()
        self.effort = effort
        self.seconds = seconds if effort is None else math.inf
        self._halt = threading.Event()

    @property
    def repeatable(self) -> bool:
        """Then nothing may depend on the clock, or on the order in which threads finish."""
        return self.effort is not None

    def elapsed(self) -> float:
        """Seconds since the solve began."""
        return time.monotonic() - self.began

    def seconds_left(self) -> float:
        """Infinite under a fixed effort."""
        return max(self.seconds - self.elapsed(), 0.0)

    def part(self, share: float) -> "Budget":
        """For a first stage: a share of the seconds left. An effort is for each pass, so that stays as it is."""
        return Budget(max(share * self.seconds_left(), 1e-3), self.effort)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """What is done within does not count against the seconds."""
        since = time.monotonic()
        yield
        self.began += time.monotonic() - since

    def halt(self) -> None:
        """Tells every job to stop. Any thread may call it."""
        self._halt.set()

    def halted(self) -> bool:
        """Whether jobs must stop: they were told to, or time is up."""
        return self._halt.is_set() or not self.seconds_left()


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
