"""A comparison of two schedules, as a sheet, as sentences and as JSON."""

from typing import Any

from xlplan.book.builder import Column, PageBuilder
from xlplan.book.page import Page
from xlplan.features.common.pages import capped_table
from xlplan.features.scenarios.lot_comparison import LotChange, LotComparison
from xlplan.features.scenarios.page import SIDES, difference_lines, inputs_table, start_comparison
from xlplan.model.lot.figures import key_figures
from xlplan.model.lot.result import LotResult
from xlplan.report.figures import Figures, figure_lines
from xlplan.report.lot.view import FIGURES, TIME, LotView
from xlplan.text import count, listed

_HEADLINES = [FIGURES[name][0] for name in ("cost", "late_lots", "setups", "card_changes")]


def _figures(comparison: LotComparison) -> list[Figures]:
    sides = zip((comparison.a, comparison.b), comparison.verdicts, strict=True)
    return [LotView(LotResult(side.problem, "unknown"), "").figures(verdict) for side, verdict in sides]


def _findings(comparison: LotComparison) -> list[str]:
    lines = [
        f"A is {comparison.a.name}. B is {comparison.b.name}.",
        f"The inputs have {count(len(comparison.inputs), 'difference')}.",
    ]
    for side, verdict in zip(SIDES, comparison.verdicts, strict=True):
        if verdict is None:
            lines.append(f"{side} has no schedule.")
        elif not verdict.valid:
            lines.append(f"The schedule of {side} breaks the rules in {count(len(verdict.violations), 'place')}.")
    if all(comparison.verdicts):
        elsewhere = sum(move.tester_a != move.tester_b for move in comparison.moves)
        later = len(comparison.moves) - elsewhere
        lines.append(f"Passes on another tester: {elsewhere:,}. On the same one at another time: {later:,}.")
        for words, lots in (("now", comparison.worse), ("no longer", comparison.better)):
            if lots:
                names = listed((lot.lot for lot in lots), most=8)
                lines.append(f"In B, {words} late or not scheduled: {names}.")
    return lines


def lot_comparison_lines(comparison: LotComparison) -> list[str]:
    """A comparison in a few sentences."""
    a, b = _figures(comparison)
    figures = figure_lines(a, b, _HEADLINES) if any(comparison.verdicts) else []
    return [*_findings(comparison), *figures, *difference_lines(comparison.inputs)]


def lot_comparison_data(comparison: LotComparison) -> dict[str, Any]:
    """A comparison for JSON."""
    data: dict[str, Any] = {}
    for name, side, verdict in zip("ab", (comparison.a, comparison.b), comparison.verdicts, strict=True):
        figures = key_figures(side.problem, verdict)._asdict() if verdict else dict.fromkeys(FIGURES)
        data[name] = {"name": side.name, **figures, "valid": verdict.valid if verdict else None}
    lists = {"inputs": comparison.inputs, "became_late": comparison.worse, "no_longer_late": comparison.better}
    moved = [
        {"pass" if field == "pass_number" else field: value for field, value in move._asdict().items()}
        for move in comparison.moves
    ]
    rows: Any
    for name, rows in lists.items():
        data[name] = [row._asdict() for row in rows]
    return data | {"moved": moved}


def lot_comparison_page(comparison: LotComparison, invented: bool) -> Page:
    """The sheet that shows a comparison, the bad news first."""
    builder = start_comparison(_findings(comparison), _figures(comparison), invented)
    if all(comparison.verdicts):
        _lots_table(builder, "Lots that have become late, or are not scheduled", comparison.worse)
        _lots_table(builder, "Lots that no longer are", comparison.better)
    inputs_table(builder, comparison.inputs)
    if all(comparison.verdicts):
        builder.heading("Passes that moved, those on another tester first")
        columns: list[Column | str] = [
            "Lot",
            "Pass",
            "Tester in A",
            "Tester in B",
            *(Column(f"Start in {side}", TIME) for side in SIDES),
        ]
        capped_table(builder, columns, comparison.moves, empty="No pass has moved.")
    return builder.finish()


def _lots_table(builder: PageBuilder, heading: str, lots: list[LotChange]) -> None:
    builder.heading(heading)
    times = (Column(header, TIME) for header in ("End in A", "End in B", "Due"))
    capped_table(builder, ["Lot", "Product", "In A", "In B", *times], lots, empty="There are none.")
