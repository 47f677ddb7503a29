"""One thread's search of a set: cycles of annealing, each cooled to fit the work or the time that is left."""

import math
import time

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.lot.instance import Instance
from xlplan.engine.lot.search.annealer import Annealer
from xlplan.engine.lot.search.chain import Solution
from xlplan.engine.lot.search.temperatures import scale_of

WORK_PER_SECOND = 15_000_000
STEP_WORK, LEAST_STEPS = 100_000, 30  # a step lies between two looks at the clock
HOT, WARM, COLD = 0.7, 0.2, 0.04  # in cost units
SETTLING = 0.03  # the first part of the first cycle. It is cold, and mends what would distort the cost unit
CYCLE_WORK = 1_500  # times the square of the passes: a longer cycle gains less than a further one
REHEAT = 0.5
LATE_FOCUS, SETTLING_LATE_FOCUS = 0.03, 0.5
AMPLE_WORK = 15_000  # for each pass. With less, a hot start would undo more than the search can mend


class Cooling:
    """Anneals from `start` at `heat`, and then again and again, until it has done `work` or time is up.

    Under a time limit, `work` is only what it can expect to get.
    """

    def __init__(
        self, instance: Instance, start: Solution, heat: float, work: float, budget: Budget, seed: int
    ) -> None:
        self.instance, self.budget = instance, budget
        self.annealer, self.random = Annealer(instance, start, seed), np.random.default_rng(seed)
        self.work_left, self.work_done, self.cycles = work if budget.repeatable else math.inf, 0, 0
        self.scale = scale_of(instance, start.slots)
        self._begin_cycle(max(min(heat, HOT * work / len(self.annealer.passes) / AMPLE_WORK), COLD))

    def _begin_cycle(self, heat: float) -> None:
        longest = CYCLE_WORK * len(self.annealer.passes) ** 2
        cycles_left = max(round(min(self.work_left / longest, 1e9)), 1)
        self.cycle_work = longest if self.work_left == math.inf else self.work_left / cycles_left
        self.heat, self.share, self._steps, self._seconds = heat, 0.0, 0, self.budget.seconds_left()

    @property
    def settling(self) -> bool:
        return self.share < SETTLING and not self.cycles

    @property
    def temperature(self) -> float:
        return self.scale.unit * (COLD if self.settling else self.heat * (COLD / self.heat) ** self.share)

    def advance(self, seconds: float) -> Solution:
        """Works for about so long, and gives the best schedule that it has met."""
        until, budget, annealer = time.monotonic() + seconds, self.budget, self.annealer
        work_until, was_settling = self.work_done + seconds * WORK_PER_SECOND, True
        while self.work_left > 0 and self.work_done < work_until and not budget.halted():
            if not budget.repeatable and time.monotonic() > until:
                break
            if self._steps % 8 == 0 or was_settling:
                self.scale = scale_of(self.instance, annealer.chain.best)
            was_settling = self.settling
            work = math.ceil(min(STEP_WORK, self.cycle_work / LEAST_STEPS))
            annealer.step(
                work, self.temperature, self.scale.minute_price, SETTLING_LATE_FOCUS if self.settling else LATE_FOCUS
            )
            self._steps += 1
            self.work_done, self.work_left = self.work_done + work, self.work_left - work
            self.share += work / self.cycle_work
            if not budget.repeatable:
                self.share = max(self.share, 1 - budget.seconds_left() / max(self._seconds, 1e-9))
            if self.share >= 1 and self.work_left > 0:
                self.cycles += 1
                annealer.go_to(annealer.best)
                self._begin_cycle(HOT * REHEAT ** self.random.uniform(0, 2))
        return annealer.best
