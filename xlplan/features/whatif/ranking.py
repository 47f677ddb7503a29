"""Ranks the promising ideas by what they really save."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from xlplan.errors import InputError
from xlplan.features.common.shared_budget import SharedBudget
from xlplan.features.whatif import MORE_MINUTES, MOST_IDEAS
from xlplan.features.whatif.ideas import Idea, promising_ideas
from xlplan.features.whatif.lot_ideas import LotIdea, promising_lot_ideas
from xlplan.features.whatif.lot_trials import LotBench
from xlplan.features.whatif.trials import Bench, Trial
from xlplan.model.lot.listings import schedule_records
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Schedule
from xlplan.model.lot.result import LotResult
from xlplan.model.period.best_plan import Priced
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result
from xlplan.model.progress import Progress

TIME_LIMIT = 40  # seconds, so that with reading and writing a module stays under a minute
SETTLING_TURNS = 8  # for making the current plan hard to improve by search alone


@dataclass(frozen=True, eq=False)
class Ranking:
    """`current` is the plan that the trials started from. If there is none, there are no trials."""

    current: Result | LotResult
    trials: tuple[Trial, ...]  # the greatest saving first
    untried: int
    stopped: bool
    seconds: float

    @property
    def table(self) -> pd.DataFrame:
        figures = ["saving", "cost", "base_cost", "setups_saved", "mainly"]
        if isinstance(self.current, LotResult):
            columns = ["change", *LotIdea._fields, *figures, "late_lots_saved", "noise", "helps"]
        else:
            columns = ["change", *Idea._fields, *figures]
        return pd.DataFrame([trial.figures() for trial in self.trials], columns=columns)

    def to_dict(self) -> dict[str, Any]:
        changes = [trial.figures() | self._plan_of(trial) for trial in self.trials]
        return {
            "status": self.current.status,
            "cost": self.current.cost,
            "reasons": list(self.current.reasons),
            "changes": changes,
            **{name: getattr(self, name) for name in ("untried", "stopped", "seconds")},
        }

    def _plan_of(self, trial: Trial) -> dict[str, Any]:
        if isinstance(self.current, LotResult):
            return {"schedule": schedule_records(self.current.problem, trial.best.plan)}
        return {"allocation": [cell._asdict() for cell in trial.best.plan]}


def what_would_help(
    problem: Problem | LotProblem,
    plan: Plan | Schedule | None = None,
    time_limit: float | None = None,
    *,
    minutes: float = MORE_MINUTES,
    ideas: int = MOST_IDEAS,
    solver: str | None = None,
    seed: int = 0,
    effort: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Ranking:
    """Tries one more probe card, one more qualification, and `minutes` more a period on a tester: at most `ideas`.

    For lots, it tries one more person on the crew and earlier arrivals in place of the minutes.
    Starts from `plan` if it is valid. All solves share the time limit, which is 40 seconds by default.
    """
    if not 0 < minutes < math.inf or ideas < 1:
        raise InputError(f"minutes and ideas must be above 0, not {minutes:g} and {ideas}.")
    of_lots = isinstance(problem, LotProblem)
    bench: type[Bench] = LotBench if of_lots else Bench
    limit = TIME_LIMIT if time_limit is None else time_limit
    budget = SharedBudget(limit, solver, seed, effort, progress, stop, "lot" if of_lots else "period")
    usable = bench.cheapest(problem, [plan]) is not None
    settling = budget.portion(SETTLING_TURNS, of=SETTLING_TURNS + sum(bench.turns(ideas)))
    solve: Callable[..., Any] = budget.solve  # for either model
    current = solve(problem, "Settling the current plan", settling, plan, polish=usable)
    if current.verdict is None:
        return Ranking(current, (), 0, budget.stopped, budget.seconds)
    candidates: list[Idea] | list[LotIdea]
    if isinstance(problem, LotProblem):
        candidates = promising_lot_ideas(problem, current.verdict)
    else:
        candidates = promising_ideas(problem, current.plan, current.verdict, minutes)
    trials = bench.try_ideas(problem, Priced(current.plan, current.verdict), candidates[:ideas], budget)
    ranked = tuple(sorted(trials, key=lambda trial: (not trial.helps, -trial.saving)))
    return Ranking(current, ranked, len(candidates) - len(trials), budget.stopped, budget.seconds)
