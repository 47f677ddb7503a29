"""The best known plan at each value of a setting."""

from collections.abc import Sequence

from xlplan.book.builder import Column
from xlplan.book.page import Page
from xlplan.book.styles import DECIMAL, PERCENT, WHOLE
from xlplan.features.common.pages import frame_table, notes, solver_notes, start_page
from xlplan.features.sweep.runs import Sweep


def sweep_page(sweep: Sweep, alerts: Sequence[str]) -> Page:
    """The Sensitivity sheet."""
    page = start_page("sweep", "Sensitivity", f"Sensitivity to {sweep.setting}", alerts)
    page.note(
        "Every plan found was priced at every value, and each row shows the cheapest that is valid there. Stock is "
        "tested lots in stock, summed over the periods. The gap is the most that a better plan could save; it is blank "
        "where nothing is proven."
    )
    table = sweep.table.sort_values("value", key=lambda values: values.map(_order))
    cost, setups = {"cost": Column("Cost", WHOLE)}, {"setups": Column("Setups", WHOLE)}
    others: dict[str, Column | str] = {
        "setup_minutes": Column("Setup minutes", WHOLE),
        "runs_per_setup": Column("R/S", DECIMAL),
        "stock": Column("Stock", WHOLE),
        "gap": Column("Gap", PERCENT),
        "seconds": Column("Seconds", "0.0"),
        "status": "Status",
    }
    box = frame_table(page, table, {"value": sweep.setting, **cost, **setups, **others})
    page.chart("line", f"Cost by {sweep.setting}", box)
    page.heading("Setups")
    box = frame_table(page, table, {"value": sweep.setting, **setups})
    page.chart("column", f"Setups by {sweep.setting}", box)
    missing = [f"At {value}: {reason}" for value, result in sweep.runs for reason in result.reasons]
    notes(page, "Values with no plan", missing)
    solver_notes(page, (run.result for run in sweep.runs))
    return page.finish()


def _order(value: float | str) -> float:
    """`forbidden` and `unlimited` come after every number."""
    return float("inf") if isinstance(value, str) else value
