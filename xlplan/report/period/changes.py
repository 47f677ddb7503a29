"""What differs from the released plan, and what that does to the figures."""

from dataclasses import dataclass
from functools import cached_property

from xlplan.book import styles
from xlplan.book.page import Page
from xlplan.model.period.checker import check
from xlplan.model.period.period_names import periods_name
from xlplan.report.period.checks import judged_by
from xlplan.report.period.moves import Move, changes_from_release
from xlplan.report.period.plan_tables import Figures, figure_lines, figures_table, moves_table
from xlplan.report.period.view import View
from xlplan.text import count

NOT_RELEASED = "No plan has been released yet. Release this one, and later plans are compared with it."
SIDES = ("Released", "Now")


@dataclass(frozen=True)
class Changes:
    view: View

    @cached_property
    def moves(self) -> list[Move]:
        return changes_from_release(self.view.problem, self.view.result.plan)

    @cached_property
    def released(self) -> Figures:
        """Priced on today's inputs."""
        return judged_by(self.view, check(self.view.problem, self.view.problem.previous_plan))

    @cached_property
    def now(self) -> Figures:
        return judged_by(self.view, self.view.result.verdict)

    @property
    def lines(self) -> list[str]:
        products = sum(move.changes_product for move in self.moves)
        cells = f"{count(products, 'cell')} with another product, and {len(self.moves) - products:,} with other lots"
        figures = figure_lines(self.released, self.now, ("Cost", "Setups", "Late lots"))
        return [f"Against the released plan: {cells if self.moves else 'no cell differs'}.", " ".join(figures)]

    @property
    def cautions(self) -> list[str]:
        problem, cautions = self.view.problem, []
        if self.released["Broken rules"].value:
            cautions.append("The released plan breaks rules on today's inputs, so its figures are only on paper.")
        if open_periods := range(problem.previous_periods + 1, problem.horizon + 1):
            name = periods_name(problem, open_periods)
            cautions.append(f"The released plan has nothing in {name}, so cells there are not changes.")
        return cautions


def changes_page(view: View) -> Page:
    builder = view.builder("changes", "Changes", "Changes from the released plan")
    if view.result.verdict is None or not view.problem.previous_plan:
        builder.note(NOT_RELEASED if view.result.verdict else "There is no plan.")
        return builder.finish()
    changes = Changes(view)
    builder.text("\n".join(changes.lines), styles.LEAD)
    builder.note(" ".join(["Both plans are priced on today's inputs.", *changes.cautions]))
    builder.heading("Cells")
    moves_table(builder, view.problem, SIDES, changes.moves)
    builder.heading("Figures")
    figures_table(builder, SIDES, changes.released, changes.now)
    return builder.finish()
