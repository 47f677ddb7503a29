"""The common page of text, tables and charts."""

from datetime import datetime

import pytest

from tests.stores.packages import flaws
from xlplan.book import styles
from xlplan.book.builder import Column, Figure, PageBuilder
from xlplan.features.base import Outcome


@pytest.mark.parametrize("kind", ["column", "bar", "line"])
def test_a_page_with_a_chart_of_two_series_is_a_valid_sheet(planner, kind):
    builder = PageBuilder("trial", "Trial", "A trial")
    builder.fact("When", datetime(2027, 1, 4, 6), name="trial_time")
    rows = [(10, 1200, Figure(0.5, styles.PERCENT)), (20, -5, None)]
    table = builder.table(["Rate", Column("Cost", styles.WHOLE), "Share"], rows, name="trial_rows")
    builder.chart(kind, "Cost & share", table, series=2)
    known = flaws(planner.path)
    planner.run(lambda _: Outcome("", pages=[builder.finish()]))
    assert planner.values("trial_time") == [[datetime(2027, 1, 4, 6)]]
    assert [cell.number_format for cell in planner.cells("trial_rows")[1]] == ["General", "#,##0", "0.0%"]
    (chart,) = planner.workbook["Trial"]._charts
    assert [series.val.numRef.f for series in chart.ser] == ["'Trial'!$B$5:$B$6", "'Trial'!$C$5:$C$6"]
    assert flaws(planner.path) <= known


def test_long_text_gets_a_taller_row_and_an_empty_table_no_chart():
    builder = PageBuilder("trial", "Trial", "A trial")
    builder.text("Short.")
    builder.text("Long. " * 60)
    builder.chart("bar", "Nothing", builder.table(["Name", "Lots"], [], empty="No rows."))
    page = builder.finish()
    assert page.heights[3] > 3 * page.heights[2] and not page.charts and page.cells[6, 1] == "No rows."
