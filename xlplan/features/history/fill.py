"""Which cells of `products` and `test_times` history's lot times would change."""

from collections.abc import Mapping
from typing import NamedTuple

from xlplan.features.common.frames import records
from xlplan.features.history.summary import HistorySummary
from xlplan.tables.table import Table


class NewTime(NamedTuple):
    """A lot time that history would change."""

    product: str
    tester: str | None  # None for the product's own time
    old: float | None
    new: float


def new_times(summary: HistorySummary, tables: Mapping[str, Table]) -> tuple[list[NewTime], list[str]]:
    """The changes, to a tenth of a minute, and the products and testers that the workbook does not list."""
    products, testers = tables["products"].row_of, tables["capacity"].row_of
    times, unknown = [], []
    for row in (*records(summary.products), *records(summary.test_times)):
        product, tester, minutes = row["product"], row.get("tester"), max(round(row["test_minutes"], 1), 0.1)
        if product not in products:
            unknown.append(product)
        elif tester and tester not in testers:
            unknown.append(tester)
        elif (old := _old_time(tables, product, tester)) != minutes:
            times.append(NewTime(product, tester, old, minutes))
    return times, list(dict.fromkeys(unknown))


def _old_time(tables: Mapping[str, Table], product: str, tester: str | None) -> float | None:
    table, column = tables.get("test_times" if tester else "products"), tester or "test_minutes"
    if table is None or product not in table.row_of or column not in table.columns:
        return None
    return table.number(table.row_of[product], table.columns[column], "test_minutes")
