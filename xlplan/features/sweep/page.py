"""The best known plan at each value of a setting."""

from collections.abc import Sequence

import pandas as pd

from xlplan.book.builder import Column, PageBuilder
from xlplan.book.page import Page
from xlplan.book.styles import DECIMAL, PERCENT, WHOLE
from xlplan.features.common.pages import frame_table, notes, solver_notes, start_page
from xlplan.features.sweep.runs import Sweep
from xlplan.report.lot.view import FIGURES


def sweep_page(sweep: Sweep, alerts: Sequence[str]) -> Page:
    """The Sensitivity sheet."""
    page = start_page("sweep", "Sensitivity", f"Sensitivity to {sweep.setting}", alerts)
    table = sweep.table.sort_values("value", key=lambda values: values.map(_order))
    (_lot_tables if "late_lots" in table else _period_tables)(page, table, sweep.setting)
    missing = [f"At {value}: {reason}" for value, result in sweep.runs for reason in result.reasons]
    notes(page, "Values with no plan", missing)
    solver_notes(page, (run.result for run in sweep.runs))
    return page.finish()


def _period_tables(page: PageBuilder, table: pd.DataFrame, setting: str) -> None:
    page.note(
        "Every plan found was priced at every value, and each row shows the cheapest that is valid there. Stock is "
        "tested lots in stock, summed over the periods. The gap is the most that a better plan could save; it is blank "
        "where nothing is proven."
    )
    cost, setups = {"cost": Column("Cost", WHOLE)}, {"setups": Column("Setups", WHOLE)}
    others: dict[str, Column | str] = {
        "setup_minutes": Column("Setup minutes", WHOLE),
        "runs_per_setup": Column("R/S", DECIMAL),
        "stock": Column("Stock", WHOLE),
        "gap": Column("Gap", PERCENT),
        "seconds": Column("Seconds", "0.0"),
        "status": "Status",
    }
    box = frame_table(page, table, {"value": setting, **cost, **setups, **others})
    page.chart("line", f"Cost by {setting}", box)
    page.heading("Setups")
    box = frame_table(page, table, {"value": setting, **setups})
    page.chart("column", f"Setups by {setting}", box)


def _lot_tables(page: PageBuilder, table: pd.DataFrame, setting: str) -> None:
    page.note(
        "Every schedule found was priced at every value, timed again where it had to be, and each row shows the "
        "cheapest that is valid there. Small differences may be the luck of the search."
    )

    def columns(*names: str) -> dict[str, Column | str]:
        return {"value": setting, **{name: Column(*FIGURES[name]) for name in names}}

    shown = columns("cost", "late_lots", "late_hours", "on_time", "setups", "card_changes", "runs_per_setup")
    page.chart("line", f"Cost by {setting}", frame_table(page, table, shown | {"status": "Status"}))
    page.heading("Card changes and late lots")
    box = frame_table(page, table, columns("card_changes", "late_lots"))
    page.chart("column", f"Card changes and late lots by {setting}", box, series=2)


def _order(value: float | str) -> float:
    """`forbidden` and `unlimited` come after every number."""
    return float("inf") if isinstance(value, str) else value
