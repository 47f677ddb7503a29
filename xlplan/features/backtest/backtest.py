"""Plans the lots of a history and sets the plan beside what was really run."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from xlplan.features.backtest.equipment import stretch_from
from xlplan.features.backtest.replay import replay_problem
from xlplan.features.backtest.savings import Savings, require_amounts
from xlplan.features.common.frames import records
from xlplan.features.common.shared_budget import SharedBudget
from xlplan.features.history.log import LotLog
from xlplan.features.history.summary import runs_of, setups_run
from xlplan.features.periods.change import rescaled_settings
from xlplan.model.calendar import DAY, Clock
from xlplan.model.lot.problem import LotProblem
from xlplan.model.minutes import changeover_minutes
from xlplan.model.period.plan import count_runs
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.late import lots_ever_late
from xlplan.model.period.result import Result
from xlplan.model.period.verdict import Verdict
from xlplan.model.progress import Progress
from xlplan.model.runs import Runs
from xlplan.model.settings import Settings
from xlplan.tables.settings import parse_setting
from xlplan.text import count

NOT_REAL = "The history is the sample's invented one, so no saving here is real."


class Side(NamedTuple):
    """History or plan, by the paper's count. `late_lots` counts each lot once, however late it is."""

    runs: Runs
    setup_minutes: float
    late_lots: int = 0

    def figures(self) -> dict[str, float]:
        counted = {name: getattr(self.runs, name) for name in ("lots", "setups", "runs_per_setup", "lots_per_setup")}
        return counted | {"setup_minutes": self.setup_minutes, "late_lots": self.late_lots}


@dataclass(frozen=True, eq=False)
class Backtest:
    """`plan` and `savings` are None if `result` has no plan."""

    history: Side
    plan: Side | None
    savings: Savings | None
    result: Any  # a Result, or a LotResult
    days: float
    assumptions: tuple[str, ...]

    @property
    def _sides(self) -> dict[str, Side]:
        return {"history": self.history, **({"plan": self.plan} if self.plan else {})}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each measure, and the columns history and plan."""
        return pd.DataFrame({name: side.figures() for name, side in self._sides.items()})

    @property
    def testers(self) -> pd.DataFrame:
        table = pd.DataFrame({"tester": self.result.problem.testers})
        for name, (runs, *_) in self._sides.items():
            table[f"{name}_lots"] = [runs.tester_lots.get(tester, 0) for tester in table["tester"]]
            table[f"{name}_setups"] = [runs.tester_setups.get(tester, 0) for tester in table["tester"]]
            table[f"{name}_runs_per_setup"] = [runs.of_tester(tester) for tester in table["tester"]]
        return table

    @property
    def worse_in(self) -> list[str]:
        """The measures in which the plan is worse than history."""
        if self.plan is None:
            return []
        old, new = self.history.figures(), self.plan.figures()
        better_lower = ("setups", "setup_minutes", "late_lots")
        return [name for name in old if (new[name] - old[name]) * (1 if name in better_lower else -1) > 1e-9]

    @property
    def serves_as_well(self) -> bool:
        """Whether the plan tests history's lots, with no more of them late. Only then is anything saved."""
        return self.plan is not None and not {"lots", "late_lots"}.intersection(self.worse_in)

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.result.status,
            "history": self.history.figures(),
            "plan": self.plan.figures() if self.plan else None,
            "worse_in": self.worse_in,
            "serves_as_well": self.serves_as_well,
            "savings": asdict(self.savings) if self.savings else None,
            "start": f"{self.result.problem.periods[0]:%Y-%m-%dT%H:%M:%S}",
            "days": self.days,
            "testers": records(self.testers),
            "assumptions": list(self.assumptions),
            "result": self.result.to_dict(),
        }


def backtest(
    log: LotLog,
    problem: Problem | LotProblem | None = None,
    time_limit: float | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    waited: int = 0,
    hourly_rate: float | None = None,
    period_hours: float | None = None,
    solver: str | None = None,
    seed: int = 0,
    effort: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Backtest:
    """`problem` supplies capacity, products, dedication and settings; its demand, pins and mounted cards play no part.

    A lot with no `arrived` is taken to have waited `waited` periods. `settings` go on top of the backtest's own.
    """
    require_amounts(waited=waited, hourly_rate=hourly_rate)
    given = dict(parse_setting(*pair) for pair in (settings or {}).items())
    if isinstance(problem, LotProblem):
        from xlplan.features.backtest.lot_backtest import lot_backtest

        limit = replace(problem.settings, **given).time_limit if time_limit is None else time_limit
        budget = SharedBudget(limit, solver, seed, effort, progress, stop, "lot")
        return lot_backtest(log, problem, given, waited, hourly_rate, budget)
    log = log.spelled_as(problem.testers, problem.products) if problem else log
    clock = Clock.of(problem.periods if problem else (), period_hours)
    fair = _fair_settings(problem.settings if problem else Settings.of(**given))
    rules = replace(fair, **rescaled_settings(fair, stretch_from(problem, clock)) | given)
    replay, assumptions = replay_problem(log, problem, rules, clock, waited)
    budget = SharedBudget(rules.time_limit if time_limit is None else time_limit, solver, seed, effort, progress, stop)
    result = budget.solve(replay, "Backtest", budget.portion())
    history = _history_side(log, clock, replay)
    days = replay.horizon * (clock.length / DAY)
    said = (*([NOT_REAL] if log.invented else []), f"A period is {clock}.", *assumptions, *_rules_said(rules))
    if result.verdict is None:
        return Backtest(history, None, None, result, days, said)
    plan = _plan_side(result, result.verdict)
    testers, uptime = len(replay.testers), float(replay.capacity.sum()) / len(replay.testers) / days
    setups, minutes = history.runs.setups - plan.runs.setups, history.setup_minutes - plan.setup_minutes
    return Backtest(history, plan, Savings.of(setups, minutes, days, testers, uptime, hourly_rate), result, days, said)


def _fair_settings(given: Settings) -> Settings:
    """History rushed no lot, and the paper's count gives nothing for a held card. History could also run several
    products on a tester in one period, which no plan can, so a plan must be allowed to be late."""
    lateness = {name: getattr(Settings(), name) for name in ("late_cost", "unmet_cost") if getattr(given, name) is None}
    return replace(given, rush_periods=0, hold_setups=False, frozen_periods=0, **lateness)


def _rules_said(rules: Settings) -> list[str]:
    if rules.rush_periods == 0:
        rush = "The plan tests no lot before it is available."
    else:
        early = "any time" if rules.rush_periods is None else f"up to {count(rules.rush_periods, 'period')}"
        rush = f"The plan may test a lot {early} before it is available, which history could not."
    late = "may not be late" if rules.late_cost is None else "may be late, at a cost"
    return [
        rush,
        *([] if rules.hold_setups else ["The plan holds no card through an idle period, as that would not count."]),
        f"A lot is due in the period in which it was really finished, and {late}. Part lots count as whole ones.",
        "Both sides start with empty testers, and a setup is counted after every idle period, card held or not.",
    ]


def _history_side(log: LotLog, clock: Clock, replay: Problem) -> Side:
    setups = setups_run(log, clock)
    changes = ((row["old"], row["product"]) for row in records(setups))
    return Side(runs_of(log, setups), _minutes(replay, changes))


def _plan_side(result: Result, verdict: Verdict) -> Side:
    running = [cell for cell in result.plan if cell.lots]
    runs, states = count_runs(running), {(cell.tester, cell.period): cell.product for cell in running}
    changes = (
        (states.get((tester, period - 1)), states[tester, period]) for tester, period in sorted(runs.setup_cells)
    )
    return Side(runs, _minutes(result.problem, changes), lots_ever_late(result.problem, verdict))


def _minutes(problem: Problem, changes: Iterable[tuple[str | None, str]]) -> float:
    return sum(changeover_minutes(problem, old, new) for old, new in changes)
