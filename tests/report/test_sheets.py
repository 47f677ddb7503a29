"""What the result sheets say."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from tests.cases import problem_of
from tests.report.planner import PLAN, Planner, result_of, small_problem
from xlplan.model.period.plan import Cell, Pin
from xlplan.report.period import lists
from xlplan.report.period.grid import HEADER_ROW, grid_page
from xlplan.report.period.view import View

HEADER = ["tester", "period", "product", "lots"]


def facts(planner):
    return {row[0]: row[1] for row in reversed(planner.rows("Summary")) if len(row) > 1}


def test_the_named_ranges_hold_the_plan(planner):
    planner.solve()
    assert planner.values("allocation") == [
        ["Tester", 1, 2, 3, 4],
        ["T1", "A", "A", "A", "B"],
        [None, 2, 0, 1, 3],
        ["T2", None, "C", None, None],
        [None, None, 4, None, None],
    ]
    assert planner.values("allocation_list") == [HEADER, *map(list, PLAN)]
    assert planner.values("backlog_warnings") == [["product", "period", "lots"]]
    assert planner.values("runs_per_setup") == [[pytest.approx((6 * 3 + 4 * 4) / 10)]]
    assert planner.workbook.defined_names["xlplan_format"].attr_text == "1"


def test_the_summary_has_the_figures_and_says_whose_rates_they_are(planner):
    planner.solve(bound=270, solver_reason="Gurobi has no licence here.", seconds=1.5, warnings=("Look at T2.",))
    expected = {
        "Cost": 300,
        "Lots tested": 10,
        "Setups": 3,
        "Lots per setup": 10 / 3,
        "Setup minutes": 30,
        "Use of capacity": 1030 / 8000,
        "Proven lower bound": 270,
        "Proven gap": 0.1,
        "MIP solver": "HiGHS",
        "Total": 300,
        "T1": 620 / 4000,
    }
    assert {label: facts(planner)[label] for label in expected} == pytest.approx(expected)
    assert ["Setups", 300, 1] in planner.rows("Summary")
    text = planner.text("Summary")
    for words in ("no plan is more than 10.00% cheaper", "not the paper's", "no licence here", "Look at T2."):
        assert words in text


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"status": "optimal", "bound": 300}, "Optimal plan"),
        ({"bound": 299.99}, "more than 0.01% cheaper"),
        ({"bound": 296.63}, "more than 1.13% cheaper"),
        ({}, "is not proven"),
        ({"stopped": True}, "before the stop"),
    ],
)
def test_the_status_claims_no_more_than_was_proven(given, words):
    assert words in View(result_of(small_problem(), PLAN, **given), "").status


def test_the_summary_has_native_charts_of_cost_and_load(planner):
    planner.solve()
    sheet = planner.workbook["Summary"]
    plotted = {
        chart.title.tx.rich.p[0].r[0].t: [row[0].value for row in sheet[chart.ser[0].val.numRef.f.split("!")[1]]]
        for chart in sheet._charts
    }
    assert plotted == {"Cost by part": [300, 0, 0, 0, 0, 0, 0, 0], "Load per tester": [0.155, 0.1025]}


def test_the_grid_is_coloured_by_product_with_frozen_panes_and_figures_per_tester(planner):
    planner.solve()
    _, first, lots, second, _ = planner.cells("allocation")
    colours = [cell.fill.fgColor.rgb for cell in (first[1], lots[3], first[4], second[2], second[1])]
    assert colours[0] == colours[1] and len(set(colours)) == 4
    sheet = planner.workbook["Allocation"]
    assert sheet.freeze_panes == "B8"
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$7")
    beside = [[cell.value for cell in sheet[row][6:9]] for row in (7, 8, 10)]
    assert beside == [["Lots", "Setups", "R/S"], [6, 2, 3], [4, 1, 4]]


def test_every_mark_shows_without_colour_and_is_in_the_key(tmp_path):
    capacity = [[1000, 1000, 1000, 1000], [1000, 400, 0, 1000]]
    released = (*PLAN[:3], Cell("T1", 4, "B", 3), Cell("T2", 1, "C", 4), Cell("T2", 2, "C", 0))
    problem = small_problem(capacity=capacity, pins=(Pin("T1", 3, "A", None),), previous_plan=released)
    planner = Planner(tmp_path / "marks.xlsx", problem)
    planner.solve()
    _, first, first_lots, second, second_lots = planner.cells("allocation")
    assert [cell.border.left.style == "thick" for cell in first[1:]] == [True, False, False, True]
    assert [cell.font.i for cell in first[1:]] == [False, True, False, False] and "held" in first_lots[2].number_format
    assert [cell.border.right.style for cell in first[1:]] == [None, None, "thin", None]
    assert ["•" in cell.number_format for cell in first_lots[1:]] == [False, False, True, False]
    assert [cell.fill.fgColor.rgb == "FF666666" for cell in second[1:]] == [False, False, True, False]
    assert [cell.border.bottom.style for cell in second[1:]] == ["thick", None, None, None]
    assert ["+" in cell.number_format for cell in second_lots[1:]] == [False, True, False, False]
    assert planner.rows("Allocation")[2][1:6] == ["setup", "held", "down", "pinned •", "changed"]


def test_backlog_late_lots_and_overtime_are_listed_with_their_reasons(tmp_path):
    problem = problem_of(
        {"A": [3, 0, 0], "B": [1, 0, 0]}, capacity=300, waiting_lots=[1, 1], arrivals=[[0, 2, 0], [0] * 3]
    )
    planner = Planner(tmp_path / "tight.xlsx", problem)
    outcome = planner.solve((Cell("T1", 1, "A", 3), Cell("T1", 3, "B", 1)))
    assert planner.values("backlog_warnings")[1:] == [["A", 1, 2], ["A", 2, 2]]
    assert planner.rows("Rush list")[-1][:4] == ["A", 2, 1, 2]
    assert planner.rows("Late lots")[-1] == ["B", 1, 1, 3, "The testers of B were taken."]
    assert outcome.data["late"][0]["reason"].startswith("The testers of B were taken. T1 ran A")
    assert planner.rows("Overtime")[-1][:4] == ["T1", 1, "A", 10]
    assert [facts(planner)[label] for label in ("Late lots", "Lots to rush", "Overtime minutes")] == [1, 2, 10]


def test_each_late_lot_is_in_one_row_and_a_very_long_list_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(lists, "MOST_LATE_ROWS", 3)
    planner = Planner(tmp_path / "late.xlsx", problem_of({"A": [1, 0, 1, 0, 0, 1], "B": [0, 0, 0, 0, 2, 0]}))
    outcome = planner.solve((Cell("T1", 5, "A", 2),))
    rows = planner.rows("Late lots")
    assert [row[:4] for row in rows[-3:]] == [["A", 1, 1, 5], ["A", 3, 1, 5], ["A", 6, 1, "not in the horizon"]]
    assert any("the first 3 of 4 rows" in str(row[0]) for row in rows if row)
    assert len(outcome.data["late"]) == 7


@pytest.mark.parametrize(("hours", "shown"), [(24, "d mmm"), (12, "hh:mm")])
def test_dated_periods_head_the_grid_and_are_counted_in_the_list(tmp_path, hours, shown):
    dates = tuple(datetime(2027, 1, 4) + timedelta(hours=hours * n) for n in range(4))
    planner = Planner(tmp_path / "dated.xlsx", replace(small_problem(capacity=700), periods=dates))
    planner.solve()
    header = planner.cells("allocation")[0][1:]
    assert [(cell.value, cell.number_format) for cell in header] == [(date, shown) for date in dates]
    assert planner.values("allocation_list")[1:] == list(map(list, PLAN))
    assert planner.rows("Plan list")[-1] == ["T2", 2, "C", 4, dates[1], "setup"]


def test_solving_again_leaves_no_stale_rows_formats_or_charts(planner, tmp_path):
    short = (Cell("T2", 1, "A", 1),)
    planner.solve(warnings=tuple(f"Warning {n}" for n in range(9)))
    planner.solve(short)
    fresh = Planner(tmp_path / "fresh.xlsx", small_problem())
    fresh.solve(short)

    def looks(sheet):
        cells = [(cell.value, cell.fill.fgColor.rgb) for row in sheet.iter_rows(min_row=3) for cell in row]
        return sheet.title, cells, set(map(str, sheet.merged_cells)), len(sheet._charts)

    again, once = ([looks(sheet) for sheet in p.workbook if sheet.sheet_state == "visible"] for p in (planner, fresh))
    assert again == once


def test_names_that_look_like_formulas_or_numbers_stay_text(tmp_path):
    names = ["=1+1", "+A", "-B", "@C", "007", "Größe <&> 晶"]
    planner = Planner(tmp_path / "names.xlsx", problem_of({name: [0] * 5 + [1] for name in names}, ["=T1"]))
    planner.solve(tuple(Cell("=T1", period, name, 1) for period, name in enumerate(names, 1)))
    assert planner.values("allocation")[1] == ["=T1", *names]
    assert not [cell for sheet in planner.workbook for row in sheet for cell in row if cell.data_type == "f"]
    assert planner.cells("allocation_list")[1][2].quotePrefix


def test_a_long_grid_breaks_between_testers_and_a_wide_one_takes_more_pages():
    def page(testers, periods):
        result = result_of(problem_of({"A": [0] * periods}, [f"T{n}" for n in range(testers)]), ())
        return grid_page(View(result, ""), result.verdict)

    assert (page(11, 21).pages_wide, page(11, 21).page_breaks) == (1, [])
    assert page(11, 84).pages_wide == 4
    assert {(row - HEADER_ROW) % 2 for row in page(60, 21).page_breaks} == {1}
