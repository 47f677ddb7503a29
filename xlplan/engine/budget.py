"""How much optimising is allowed: seconds on the clock, or a fixed amount of work."""

import math
import threading
import time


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

    def halt(self) -> None:
        """Tells every job to stop. Any thread may call it."""
        self._halt.set()

    def halted(self) -> bool:
        """Whether jobs must stop: they were told to, or time is up."""
        return self._halt.is_set() or not self.seconds_left()
