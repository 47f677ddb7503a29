"""The tables that several of these sheets have."""

from collections.abc import Iterable, Sequence

from xlplan.book.builder import Column, Entry, Figure, PageBuilder
from xlplan.book.cells import Value
from xlplan.model.period.problem import Problem
from xlplan.report.period.checks import difference
from xlplan.report.period.moves import Move
from xlplan.report.period.view import date_column, dates_of
from xlplan.text import number

Figures = dict[str, Figure]
HEADLINES = {  # by their keys in JSON
    "cost": "Cost",
    "lots": "Lots tested",
    "setups": "Setups",
    "runs_per_setup": "Runs per setup (R/S)",
    "late_lots": "Late lots",
    "broken_rules": "Broken rules",
}


def period_columns(problem: Problem) -> list[Column]:
    dates = dates_of(problem)
    return [Column("Period"), date_column("Date", dates)] if dates else [Column("Period")]


def period_entries(problem: Problem, period: int) -> list[Entry]:
    return [period, *dates_of(problem)[period - 1 : period]]


def figures_table(builder: PageBuilder, names: Sequence[str], before: Figures, after: Figures) -> None:
    rows = [(label, before[label], after[label], difference(after[label], before[label])) for label in before]
    builder.table(["Figure", *names, "Difference"], rows)


def figures_data(figures: Figures) -> dict[str, Value]:
    return {name: figures[label].value for name, label in HEADLINES.items()}


def figure_lines(before: Figures, after: Figures, labels: Iterable[str]) -> list[str]:
    def words(figure: Figure) -> str:
        return number(figure.value) if isinstance(figure.value, int | float) else "none"

    return [f"{label}: from {words(before[label])} to {words(after[label])}." for label in labels]


def moves_table(builder: PageBuilder, problem: Problem, names: Sequence[str], moves: Iterable[Move]) -> None:
    sides = [header for name in names for header in (name, "Lots")]
    rows = [
        (
            move.tester,
            *period_entries(problem, move.period),
            move.product_before or "empty",
            move.lots_before,
            move.product or "empty",
            move.lots,
            "product" if move.changes_product else "lots only",
        )
        for move in moves
    ]
    builder.table(["Tester", *period_columns(problem), *sides, "What differs"], rows, empty="No cell differs.")
