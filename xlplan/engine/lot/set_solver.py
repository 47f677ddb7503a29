"""Decides what to try next for one independent set."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.lot.lot_set import LotSet
from xlplan.engine.lot.search.annealer import Annealer
from xlplan.engine.lot.search.chain import Solution
from xlplan.engine.lot.search.temperatures import cost_unit

WORK_PER_SECOND = 25_000_000
STEP_WORK = 100_000  # between two looks at the clock
JOB_SECONDS = 0.1
HOT, WARM, COLD = 0.5, 0.1, 0.02  # in cost units
ENOUGH_WORK = 3_000  # times the square of the passes


class Findings(NamedTuple):
    """What a job found: a schedule, and a cost that no valid schedule of the set is below."""

    solution: Solution | None = None
    bound: float = 0.0


class Job(NamedTuple):
    """Work for one thread. `seconds` are booked for it, and `annealer` is the chain that it advances, if any."""

    seconds: float
    run: Callable[[Callable[[Findings], None]], Findings]
    annealer: Annealer | None = None


def is_gain(cost: float, than: float) -> bool:
    """Whether a cost is lower by more than rounding."""
    return cost < than - 1e-6 - 1e-10 * abs(than)


class SetSolver:
    """Solves one set, by handing out jobs and taking in what they find.

    `allowance` is the set's part of the budget, in core-seconds.
    """

    impossible = False

    def __init__(
        self,
        lot_set: LotSet,
        dispatched: Solution,
        start: Solution | None,
        budget: Budget,
        allowance: float,
        chains: int,
        seed: list[int],
    ) -> None:
        self.lot_set, self.budget, self.allowance = lot_set, budget, allowance
        self.best, self.bound = start or dispatched, 0.0
        self.take(Findings(dispatched))
        instance = lot_set.instance
        self.unit, self.heat = cost_unit(instance, self.best), WARM if self.best is start else HOT
        seeds = np.random.default_rng(seed).integers(2**63, size=chains).tolist()
        self.idle = [Annealer(instance, self.best, one) for one in seeds]
        self.cooled = dict.fromkeys(self.idle, 0.0)
        enough = ENOUGH_WORK * len(lot_set.passes) ** 2
        self.work = min(enough, allowance * WORK_PER_SECOND / chains) if budget.repeatable else enough
        self.spent, self.began, self.searching = 0.0, budget.elapsed(), chains

    @property
    def proven(self) -> bool:
        """Whether no schedule of the set is cheaper than `best`."""
        return not is_gain(self.bound, self.best.cost)

    @property
    def done(self) -> bool:
        return self.proven or not self.searching

    @property
    def used(self) -> float:
        """The part of its allowance that its jobs have had."""
        return self.spent / self.allowance

    @property
    def share(self) -> float:
        """How far the solve has come, from 0 to 1."""
        return min(self.used if self.budget.repeatable else self.budget.elapsed() / self.budget.seconds, 1.0)

    def next_job(self) -> Job | None:
        """The job to run next, booked against the allowance. A further kind of job is offered here."""
        job = None if self.done else self._search_job()
        if job:
            self.spent += job.seconds
        return job

    def finish(self, job: Job, findings: Findings, seconds: float) -> None:
        """Takes in what a job found, and books the seconds that it ran."""
        if not self.budget.repeatable:
            self.spent += seconds - job.seconds
        if job.annealer and self.cooled[job.annealer] < 1:
            self.idle.append(job.annealer)
        elif job.annealer:
            self.searching -= 1
        self.take(findings)

    def take(self, findings: Findings) -> None:
        """Keeps a schedule only if its gain is real."""
        if findings.solution and is_gain(findings.solution.cost, self.best.cost):
            self.best = findings.solution
        self.bound = max(self.bound, findings.bound)

    def _search_job(self) -> Job | None:
        if not self.idle:
            return None
        annealer, budget = self.idle.pop(0), self.budget
        work = math.ceil(min(STEP_WORK, self.work / 50))

        def run(tell: Callable[[Findings], None]) -> Findings:
            until = time.monotonic() + JOB_SECONDS
            for _ in range(math.ceil(JOB_SECONDS * WORK_PER_SECOND / work)):
                share = max(self.cooled[annealer], (budget.elapsed() - self.began) / (budget.seconds - self.began))
                if share >= 1 or budget.halted() or (not budget.repeatable and time.monotonic() > until):
                    break
                annealer.step(work, self.unit * self.heat * (COLD / self.heat) ** share)
                self.cooled[annealer] = share + work / self.work
            return Findings(annealer.best)

        return Job(JOB_SECONDS, run, annealer)
