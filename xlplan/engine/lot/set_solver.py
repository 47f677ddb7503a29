"""Decides what to try next for one independent set."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.lot.exact.proof import is_within_reach, prove
from xlplan.engine.lot.instance import Instance
from xlplan.engine.lot.lot_set import LotSet
from xlplan.engine.lot.search.chain import Solution
from xlplan.engine.lot.search.cooling import WORK_PER_SECOND, Cooling, Search
from xlplan.engine.lot.search.crossing import Crossing, is_worth_crossing
from xlplan.engine.lot.search.cycle import HOT, WARM
from xlplan.engine.lot.search.dispatch import Dispatcher
from xlplan.engine.mip.choice import Choice

# Where sets take turns on a core, each needs many turns, so that it has some at every temperature.
LEAST_JOB_SECONDS, MOST_JOB_SECONDS, JOBS = 0.005, 0.1, 30
# The search of a set ends early after this much work without a gain, times its passes to the power of four.
PATIENCE, LEAST_PATIENCE = 50, 40_000


class Starts(NamedTuple):
    """The schedules of a set before its search. With `stay_near`, that sets out from `warm` even if it is dearer.

    What starts within `settled` minutes of `warm` keeps its place, unless there is time to search the set through.
    """

    dispatched: Solution
    warm: Solution | None = None
    stay_near: bool = False
    settled: float = 0


class Findings(NamedTuple):
    """What a job found: a schedule, a cost that no valid schedule of the set is below, and the MIP solver that ran."""

    solution: Solution | None = None
    bound: float = 0.0
    choice: Choice | None = None


class Job(NamedTuple):
    """Work for one thread. `seconds` are booked for it, and `search` is the one that it advances, if any."""

    seconds: float
    run: Callable[[Callable[[Findings], None]], Findings]
    search: Search | None = None


def is_gain(cost: float, than: float) -> bool:
    """Whether a cost is lower by more than rounding."""
    return cost < than - 1e-6 - 1e-10 * abs(than)


def _frozen_until(instance: Instance, solution: Solution, minutes: float) -> Instance:
    """All that comes before such a pass starts earlier still, so they open their testers' and cards' sequences."""
    nodes, passes = instance.nodes.copy(), instance.floor["passes"][0]
    early = np.flatnonzero(solution.slots["start"][:passes] < minutes)
    nodes["fixed"][early] = nodes["frozen"][early] = True
    return instance._replace(nodes=nodes)


class SetSolver:
    """Solves one set, by handing out jobs and taking in what they find.

    `allowance` is the set's part of the budget, in core-seconds.
    """

    impossible = False

    def __init__(
        self,
        lot_set: LotSet,
        starts: Starts,
        budget: Budget,
        allowance: float,
        chains: int,
        seed: list[int],
        solver: str | None,
    ) -> None:
        self.lot_set, self.budget, self.allowance = lot_set, budget, allowance
        self.best, self.bound = starts.warm or starts.dispatched, 0.0
        self.spent, self.searching, self.fruitless_work = 0.0, chains, 0.0
        self.patience = PATIENCE * len(lot_set.passes) ** 4 + LEAST_PATIENCE
        dispatcher = Dispatcher(lot_set.instance)
        work = allowance * WORK_PER_SECOND / chains
        self.job_seconds = min(max(allowance / chains / JOBS, LEAST_JOB_SECONDS), MOST_JOB_SECONDS)
        seeds = np.random.default_rng(seed).integers(2**63, size=chains).tolist()
        self.solver, self.proof_tried, self.proving = solver, solver is None, False
        self.choice: Choice | None = None
        self.take(Findings(starts.dispatched))
        start, heat = (starts.warm, WARM) if starts.warm and starts.stay_near else (self.best, HOT)
        self.offers: dict[Search, Sequence[Solution]] = {}  # each search's, after its last job
        self.idle: list[Search]
        if is_worth_crossing(len(lot_set.passes), work):
            self.idle = [Crossing(dispatcher, start, heat, work, budget, one) for one in seeds]
        else:
            instance = lot_set.instance
            if starts.warm and starts.settled:
                start, instance = starts.warm, _frozen_until(instance, starts.warm, starts.settled)
            self.idle = [Cooling(instance, start, heat, work, budget, one) for one in seeds]

    @property
    def proven(self) -> bool:
        """Whether no schedule of the set is cheaper than `best`."""
        return not is_gain(self.bound, self.best.cost)

    @property
    def may_prove(self) -> bool:
        """Whether a MIP solver could still get its try."""
        return self._proof_seconds() > 0

    @property
    def done(self) -> bool:
        return self.proven or not (self.searching or self.proving or self.may_prove)

    @property
    def used(self) -> float:
        """The part of its allowance that its jobs have had."""
        return self.spent / self.allowance

    @property
    def share(self) -> float:
        """How far the solve has come, from 0 to 1."""
        return min(self.used if self.budget.repeatable else self.budget.elapsed() / self.budget.seconds, 1.0)

    def next_job(self) -> Job | None:
        """The job to run next, booked against the allowance."""
        job = None if self.done else self._search_job() or self._proof_job()
        if job:
            self.spent += job.seconds
        return job

    def finish(self, job: Job, findings: Findings, seconds: float) -> None:
        """Takes in what a job found, and books the seconds that it ran."""
        if not self.budget.repeatable:
            self.spent += seconds - job.seconds
        if job.search:
            self.offers[job.search] = job.search.offers()
            self.fruitless_work += job.seconds * WORK_PER_SECOND
        self.take(findings)
        if job.search and job.search.share < 1 and self.fruitless_work < self.patience:
            self.idle.append(job.search)
        elif job.search:
            self.searching -= 1
        else:
            self.proving = False

    def take(self, findings: Findings) -> None:
        """Keeps a schedule only if its gain is real."""
        if findings.solution and is_gain(findings.solution.cost, self.best.cost):
            self.best, self.fruitless_work = findings.solution, 0.0
        self.bound = max(self.bound, findings.bound)
        self.choice = findings.choice or self.choice

    def _search_job(self) -> Job | None:
        if not self.idle:
            return None
        search, seconds = self.idle.pop(0), min(self.job_seconds, self.patience / 2 / WORK_PER_SECOND)
        rivals = [one for other, offers in self.offers.items() if other is not search for one in offers]
        return Job(seconds, lambda tell: Findings(search.advance(seconds, rivals)), search)

    def _proof_seconds(self) -> float:
        """The MIP gets one try, with what the search has left of the allowance, if that may be enough."""
        seconds = min(self.allowance - self.spent, self.budget.seconds_left())
        return seconds if not self.proof_tried and is_within_reach(self.lot_set, seconds) else 0.0

    def _proof_job(self) -> Job | None:
        if self.searching or not self.solver or not (seconds := self._proof_seconds()):
            return None
        self.proof_tried = self.proving = True
        best, solver = self.best, self.solver

        def run(tell: Callable[[Findings], None]) -> Findings:
            proof = prove(self.lot_set, best, solver, self.budget, seconds, lambda one: tell(Findings(choice=one)))
            return Findings(*proof)

        return Job(seconds, run)


def share_done(solvers: Iterable[SetSolver]) -> float:
    """How far the slowest has come, from 0 to 1."""
    return min((solver.share for solver in solvers if not solver.done), default=1.0)
