"""Decides what to try next for one closed machine set."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from xlplan.engine.budget import Budget
from xlplan.engine.mip.choice import Choice
from xlplan.engine.period.bound.lagrangian import LagrangianBound, Proof
from xlplan.engine.period.formulation import count_arcs
from xlplan.engine.period.incumbents import Findings, Incumbents, Job, Tell
from xlplan.engine.period.instance import Grid, Instance
from xlplan.engine.period.search.annealer import Annealer
from xlplan.engine.period.search.grids import permitted, shared_overtime
from xlplan.engine.period.search_jobs import SearchJobs

SMALL_ARCS = 3_000  # up to here, any solver has a fair chance to prove the optimum in seconds
ARCS_PER_SECOND = {"highs": 60, "gurobi": 2_000}  # a larger model is tried if it gets the seconds for it
# A merge states every cell, and every product in every period. Building it must not take the whole budget.
MERGE_CELLS_PER_SECOND, MOST_MERGE_CELLS, NEEDS_PER_CELL = 400, 10_000, 3
GUIDE_ROUNDS, GUIDE_SHARE = 500, 0.4  # the bound comes first until it has had either
ROUGH_GUIDE_ROUNDS = 130
EXPLORING = 0.4  # the part of the budget in which plans are only made, not improved
WHOLE_MIP_STARTS = 0.2  # the part of the budget after which a larger model is tried
# How time is shared between the kinds of job that make sense at a moment.
WEIGHTS = {
    "fresh": 0.6, "local": 1.0, "cross": 0.3, "windows": 1.0, "vary_overtime": 0.3,
    "merge": 0.15, "bound": 0.15, "whole": 1.0,
}  # fmt: skip
WIDE_GAP, WIDE_GAP_BOUND_WEIGHT = 0.03, 0.6  # while the gap is wider, the bound has this weight


class SetSolver:
    """Solves one closed machine set, by handing out jobs and taking in what they find.

    `allowance` is the set's part of the budget, in core-seconds. A set with nothing to decide has no `choice`.
    """

    def __init__(
        self,
        instance: Instance,
        choice: Choice | None,
        starts: Sequence[tuple[Grid, Grid]],
        budget: Budget,
        allowance: float,
        seed: list[int],
        polish: bool,
    ) -> None:
        self.choice, self.budget, self.allowance, self.polish = choice, budget, allowance, polish
        # What one thread can do: a chain of jobs gains nothing from more cores.
        self.span = allowance / 2 if budget.repeatable else min(allowance, budget.seconds)
        self.cells, self.arcs = max(instance.cells.size, 1), count_arcs(instance)
        most_cells = min(MERGE_CELLS_PER_SECOND * allowance, MOST_MERGE_CELLS)
        self.mergeable = max(self.cells, instance.needs.size / NEEDS_PER_CELL) <= most_cells
        annealer = Annealer(instance)
        self.jobs = SearchJobs(annealer, budget, self.span, seed)
        self.lagrangian, self.proof = LagrangianBound(instance, annealer.unit), Proof(0.0, [], 0, settled=False)
        self.incumbents = Incumbents(annealer, size=int(np.clip(35 * (allowance / self.cells) ** 0.5, 3, 30)))
        self.spent: dict[str, float] = defaultdict(float)
        self.issued: Counter[str] = Counter()
        self.running: Counter[str] = Counter()
        for states in (self.jobs.blank, self.jobs.dispatched):
            self.take(Findings(annealer.price(states)))
        self.start: Grid | None = None
        for states, lots in reversed(starts):
            self.start = permitted(instance, states)
            self.take(Findings(annealer.price(self.start, shared_overtime(instance, self.start, lots))))
        if choice is None:
            self.take(Findings(bound=self.incumbents.cost))

    @property
    def done(self) -> bool:
        """A small set waits for its solver, so that the one that is named does not depend on a race."""
        waiting = self.choice and self.arcs <= SMALL_ARCS and not self.incumbents.ran_on
        return self.incumbents.proven and not waiting

    @property
    def impossible(self) -> bool:
        """Whether the set is done and has no valid plan."""
        return self.done and self.incumbents.best is None

    @property
    def used(self) -> float:
        """The part of its allowance that its jobs have had."""
        return sum(self.spent.values()) / self.allowance

    @property
    def share(self) -> float:
        """How far the solve has come, from 0 to 1."""
        return min(self.used if self.budget.repeatable else self.budget.elapsed() / self.budget.seconds, 1.0)

    def next_job(self) -> Job | None:
        """The job to run next, booked against the allowance. None if there is nothing to try just now."""
        job = None if self.choice is None or self.done else self._choose(self.choice)
        if job:
            self.issued[job.kind] += 1
            self.running[job.kind] += 1
            self.spent[job.kind] += job.seconds
        return job

    def finish(self, job: Job, findings: Findings, seconds: float) -> None:
        """Takes in what a job found, and books the seconds that it ran."""
        self.running[job.kind] -= 1
        if not self.budget.repeatable:
            self.spent[job.kind] += seconds - job.seconds
        if findings.proof:
            self.proof, self.jobs.guides = findings.proof, findings.proof.guides
        self.incumbents.take(findings, self.share, job.parent)

    def take(self, findings: Findings) -> None:
        """Takes in findings that end no job."""
        self.incumbents.take(findings, self.share)

    def _choose(self, choice: Choice) -> Job | None:
        best = self.incumbents.best
        if not self.issued["quick"]:
            return self.jobs.quick(self.start, self._extra)
        if self.arcs <= SMALL_ARCS and not self.issued["whole"]:
            return None if self.running["quick"] else self._whole(choice)
        if self.incumbents.proven or (self.budget.repeatable and self.used >= 1):
            return None
        if (
            best
            and best.extra
            and self.issued["quick"] > self.running["quick"]
            and not (self.polish or self.issued["cut_overtime"])
        ):
            return self.jobs.cut_overtime(best)
        rounds = self.proof.rounds
        if not self.proof.settled and rounds < GUIDE_ROUNDS and self.spent["bound"] < GUIDE_SHARE * self.span:
            if not self.running["bound"]:
                return self._bound()
            if not (self.polish or self.jobs.vast) and rounds < ROUGH_GUIDE_ROUNDS:
                return self.jobs.quick(self.start, self._extra)
        if self.jobs.vast and (self.running["quick"] or self.running["cut_overtime"]):
            return None  # another pass would start from a plan that this one is about to beat
        weights = dict(WEIGHTS)
        if self.incumbents.bound < (1 - WIDE_GAP) * self.incumbents.cost:
            weights["bound"] = WIDE_GAP_BOUND_WEIGHT
        return self._job(min(self._kinds(choice), key=lambda kind: self.spent[kind] / weights[kind]), choice)

    @property
    def _extra(self) -> float:
        return best.extra if (best := self.incumbents.best) else 0.0

    def _kinds(self, choice: Choice) -> list[str]:
        plans, timed = len(self.incumbents.plans), not self.budget.repeatable
        if self.polish and plans:
            return ["local"]
        improving = plans > 0 and self.share >= EXPLORING
        within_reach = self.arcs <= max(SMALL_ARCS, ARCS_PER_SECOND[choice.solver] * self.allowance)
        sensible = {
            "merge": improving and self.mergeable and (timed or self.allowance > 1),
            "whole": timed and within_reach and self.share > WHOLE_MIP_STARTS,
            "bound": not self.proof.settled,
        }
        one_at_a_time = [kind for kind, wanted in sensible.items() if wanted and not self.running[kind]]
        if self._extra:
            one_at_a_time.append("vary_overtime")
        if self.jobs.vast and plans:
            return [*one_at_a_time, "windows"]
        kinds = [*one_at_a_time, "fresh"]
        if improving:
            kinds.append("local")
            if plans > 1:
                kinds.append("cross")
        return kinds

    def _job(self, kind: str, choice: Choice) -> Job:
        plans = self.incumbents.plans
        match kind:
            case "bound":
                return self._bound()
            case "whole":
                return self._whole(choice)
            case "merge":
                return self.jobs.merge(choice, plans)
            case "vary_overtime":
                return self.jobs.vary_overtime(self.incumbents.pick(self.jobs.random))
            case "windows":
                return self.jobs.windows(plans[0])
            case "cross":
                return self.jobs.cross(plans)
            case "local":
                return self.jobs.local(plans[0] if self.polish else self.incumbents.pick(self.jobs.random))
        return self.jobs.fresh(self._extra)

    def _whole(self, choice: Choice) -> Job:
        """A slice of time, so that one hard set cannot starve the others. Each new try gets twice as much."""
        seconds = self.allowance / 2 * 2.0 ** min(self.issued["whole"], 20)
        threads = max(int(self.allowance / self.budget.seconds) // 2, 1)
        return self.jobs.whole(choice, self.incumbents.best, seconds, threads)

    def _bound(self) -> Job:
        ceiling = min(self.incumbents.cost, self.incumbents.annealer.max_penalty)
        seconds = min(self.span / 20, 0.1 + self.span / 100)

        def run(tell: Tell) -> Findings:
            proof = self.lagrangian.advance(seconds, ceiling, self.budget)
            return Findings(bound=proof.bound, proof=proof)

        return Job("bound", seconds, run)
