"""Two scenarios or workbooks side by side."""

from typing import Any

from xlplan.book import styles
from xlplan.book.builder import PageBuilder
from xlplan.book.cells import Value
from xlplan.book.page import Page
from xlplan.features.common.pages import capped_table
from xlplan.features.scenarios.comparison import Comparison, Difference
from xlplan.model.period.result import Result
from xlplan.report.figures import Figures, figure_lines, figures_table
from xlplan.report.period.changes import HEADLINES, figures_data, moves_table
from xlplan.report.period.view import View, judged_by
from xlplan.report.stamps import marked_title, now
from xlplan.tables.names import display
from xlplan.text import count, first_of

SIDES = ("A", "B")


def _figures(comparison: Comparison) -> list[Figures]:
    sides = zip((comparison.a, comparison.b), comparison.verdicts, strict=True)
    return [judged_by(View(Result(side.problem, "unknown"), ""), verdict) for side, verdict in sides]


def _findings(comparison: Comparison) -> list[str]:
    a, b = comparison.a, comparison.b
    unplanned = [
        f"{side} has no plan." for side, verdict in zip(SIDES, comparison.verdicts, strict=True) if not verdict
    ]
    cells = " ".join(unplanned) or f"Cells that moved: {len(comparison.moves):,}."
    return [f"A is {a.name}. B is {b.name}.", f"The inputs have {count(len(comparison.inputs), 'difference')}. {cells}"]


def comparison_lines(comparison: Comparison) -> list[str]:
    """A comparison in a few sentences."""
    a, b = _figures(comparison)
    return [
        *_findings(comparison),
        *(figure_lines(a, b, HEADLINES.values()) if any(comparison.verdicts) else ()),
        *difference_lines(comparison.inputs),
        *first_of([move.in_words(comparison.b.problem) for move in comparison.moves]),
    ]


def difference_lines(inputs: list[Difference]) -> list[str]:
    """The first inputs that differ, in sentences."""
    return first_of([f"{' '.join(filter(None, row[:3]))}: from {_words(row.a)} to {_words(row.b)}." for row in inputs])


def _words(value: Value) -> str:
    return "none" if value is None else display(value)


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    """A comparison for JSON."""
    a, b = map(figures_data, _figures(comparison))
    return {
        "a": {"name": comparison.a.name, **a},
        "b": {"name": comparison.b.name, **b},
        "inputs": [row._asdict() for row in comparison.inputs],
        "moved": [move._asdict() for move in comparison.moves],
    }


def start_comparison(findings: list[str], figures: list[Figures], invented: bool) -> PageBuilder:
    """Begins the sheet, down to the figures of both sides."""
    builder = PageBuilder("comparison", "Comparison", marked_title("Comparison", invented))
    builder.text(f"Compared {now()}.", styles.STAMP)
    builder.text("\n".join(findings), styles.LEAD)
    builder.heading("Figures")
    figures_table(builder, SIDES, *figures)
    builder.note("Each plan is priced on its own inputs and rates.")
    return builder


def inputs_table(builder: PageBuilder, inputs: list[Difference]) -> None:
    """Adds the inputs that differ."""
    builder.heading("Inputs that differ")
    capped_table(builder, ["Table", "Row", "Column", *SIDES], inputs, empty="The inputs are the same.")


def comparison_page(comparison: Comparison, invented: bool) -> Page:
    """The sheet that shows a comparison."""
    builder = start_comparison(_findings(comparison), _figures(comparison), invented)
    inputs_table(builder, comparison.inputs)
    if all(comparison.verdicts):
        builder.heading("Cells that moved, in the periods that both have")
        moves_table(builder, comparison.b.problem, SIDES, comparison.moves)
    return builder.finish()
