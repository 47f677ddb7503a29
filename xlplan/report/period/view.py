"""A result as the planner is told it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from xlplan.book import styles
from xlplan.book.builder import Column, Figure, PageBuilder
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.advice import Rush, rush_list
from xlplan.model.period.reasons.late import lots_ever_late
from xlplan.model.period.result import Result
from xlplan.model.period.verdict import Verdict
from xlplan.report.figures import share
from xlplan.report.review import KEEPS_RULES
from xlplan.report.stamps import marked_title, stamped_builder
from xlplan.tables.periods import are_whole_days
from xlplan.text import count

COST_LABELS = {
    "setup": "Setups",
    "temperature": "Temperature",
    "stock": "Stock",
    "backlog": "Backlog",
    "waiting": "Waiting lots",
    "overtime": "Overtime",
    "late": "Late lots",
    "change": "Changes",
}


@dataclass(frozen=True)
class View:
    """A result, with what its sheets say about where it came from."""

    result: Result
    stamp: str  # when it was made, and what has changed since
    solved: bool = True  # false for a plan that was only checked
    invented: bool = False

    @property
    def problem(self) -> Problem:
        """The inputs of the result."""
        return self.result.problem

    @cached_property
    def rush(self) -> tuple[Rush, ...]:
        """The lots that are needed sooner than forecast."""
        return rush_list(self.problem, self.result.verdict) if self.result.verdict else ()

    @property
    def status(self) -> str:
        """Whether the plan is valid, and what is proven about it."""
        result = self.result
        if result.verdict is None:
            if result.status == "infeasible":
                return "No valid plan exists."
            return f"No valid plan was found {'before the stop' if result.stopped else 'in time'}. One may exist."
        if result.verdict.violations:
            return f"This plan is NOT VALID: it breaks the rules in {count(len(result.verdict.violations), 'place')}."
        if not self.solved:
            return KEEPS_RULES
        if result.status == "optimal":
            return "Optimal plan: it is proven that none costs less."
        proof = "How far it is from the best is not proven."
        if result.gap is not None:
            # Rounded up to stay true, so one digit finer than the gap is shown elsewhere, to agree with it.
            proof = f"It is proven that no plan is more than {np.ceil(result.gap * 10_000) / 10_000:.2%} cheaper."
        return f"Valid plan, the best found {'before the stop' if result.stopped else 'in the time'}. {proof}"

    def title(self, text: str) -> str:
        """A sheet's title, which says so if the data is invented."""
        return marked_title(text, self.invented)

    def builder(self, key: str, sheet: str, title: str | None = None) -> PageBuilder:
        """Begins a result sheet with its title and stamp."""
        return stamped_builder(key, sheet, self.title(title or sheet), self.stamp)

    def figures(self, verdict: Verdict | None) -> dict[str, Figure]:
        """What a plan is judged by. Without a plan, the same labels with no values."""
        formats = {
            "Cost": styles.WHOLE,
            "Lots tested": styles.WHOLE,
            "Setups": styles.WHOLE,
            "Runs per setup (R/S)": styles.DECIMAL,
            "Lots per setup": styles.DECIMAL,
            "Setup minutes": styles.WHOLE,
            "Use of capacity": styles.PERCENT,
            "Overtime minutes": styles.WHOLE,
            "Late lots": styles.WHOLE,
            "Lots to rush": styles.WHOLE,
        }
        values = self._values(verdict) if verdict else [None] * len(formats)
        return {label: Figure(value, formats[label]) for label, value in zip(formats, values, strict=True)}

    def _values(self, verdict: Verdict) -> list[float | None]:
        return [
            verdict.cost,
            verdict.lots,
            verdict.setups,
            verdict.runs_per_setup,
            verdict.runs.lots_per_setup,
            verdict.setup_minutes,
            share(verdict.minutes_used.sum(), self.problem.capacity.sum()),
            sum(row.minutes for row in verdict.overtime),
            lots_ever_late(self.problem, verdict),
            sum(row.lots for row in rush_list(self.problem, verdict)),
        ]


def dates_of(problem: Problem) -> list[datetime]:
    """The start of each period, or nothing where periods are numbered."""
    return [start for start in problem.periods if isinstance(start, datetime)]


def date_column(header: str, dates: list[datetime]) -> Column:
    """A column of period starts, with the time of day only where they need it."""
    return Column(header, "ddd d mmm yyyy" if are_whole_days(dates) else "ddd d mmm hh:mm")


def judged_by(view: View, verdict: Verdict | None) -> dict[str, Figure]:
    """The figures that are set beside another plan's."""
    cost, *others = view.figures(verdict).items()
    parts = [
        (f"    {label}", Figure(verdict.costs[part] if verdict else None, styles.WHOLE))
        for part, label in COST_LABELS.items()
    ]
    broken = Figure(len(verdict.violations) if verdict else None, styles.WHOLE)
    return dict([("Broken rules", broken), cost, *parts, *others])
