"""The planning buttons, pressed through the real xlwings API, bridge and worker."""

import re

import pytest

from tests.excel import workbooks
from tests.excel.desk import Desk
from xlplan import cli
from xlplan.book.placement import our_pages
from xlplan.report.stamps import OUT_OF_DATE
from xlplan.stores.load import load_book
from xlplan.tables.read import read_problem

QUICKLY = {"effort": 0.05}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The small sample after a press of Solve."""
    with Desk(tmp_path_factory.mktemp("solved")) as desk:
        desk.open(workbooks.book_of(workbooks.small_xlsm()))
        assert not desk.press("solve", options=QUICKLY).failed
        return desk.snapshot()


@pytest.fixture
def desk(tmp_path, solved):
    with Desk(tmp_path) as desk:
        desk.open(solved, "plan.xlsm")
        yield desk


def named(desk, name):
    return desk.active.names[name].refers_to_range


def texts(desk, title):
    return "\n".join(str(value) for value in desk.snapshot().sheets[title].cells.values())


def edit_grid(desk):
    """Takes the lots out of the first cell that has some. Returns the grid as edited."""
    grid = named(desk, "allocation")
    row, column = next((r, c) for r, line in enumerate(grid.value) for c, lots in enumerate(line)
                       if r and c and isinstance(lots, float) and lots)  # fmt: skip
    grid[row, column].value = 0
    return grid.value


def results(book):
    """The cells of every result sheet, without the clock's readings."""

    def timeless(value):
        return re.sub(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?|[\d.]+ s\b|seconds\W+[\d.e-]+", "", value)

    return {
        (area.sheet, *place): timeless(value) if isinstance(value, str) else value
        for area in our_pages(book).values()
        for place, value in book.sheets[area.sheet].cells.items()
        if book.sheets[area.sheet].cells.get((place[0], 1)) != "Seconds"
    }


def test_solve_writes_the_grid_the_warnings_and_runs_per_setup(desk):
    plan = named(desk, "allocation_list").value
    assert plan[0] == ["tester", "period", "product", "lots"]
    assert sum(row[3] for row in plan[1:]) == read_problem(desk.snapshot()).demand.sum()
    assert named(desk, "allocation").shape == (1 + 2 * 3, 1 + 7)
    assert named(desk, "backlog_warnings").options(ndim=2).value[0][:3] == ["product", "period", "lots"]
    assert named(desk, "runs_per_setup").value > 1
    assert re.search(r"Planned \d{4}-\d\d-\d\d \d\d:\d\d", texts(desk, "Summary"))


@pytest.mark.parametrize("mac", [False, True])
def test_the_button_and_the_command_write_the_same_sheets(tmp_path, mac):
    path = workbooks.saved(tmp_path, "plan.xlsm", workbooks.small_xlsm())
    with Desk(tmp_path, mac) as desk:
        desk.open(path)
        desk.press("solve", options=QUICKLY)
        by_button = desk.snapshot()
    assert cli.main(["solve", str(path), "--output", str(path), "--effort", "0.05"]) == 0
    by_command = load_book(path)
    assert list(by_button.sheets) == list(by_command.sheets)
    assert len(results(by_button)) > 100
    assert results(by_button) == results(by_command)

    def names(book):
        return {name.name: name.formula.replace("'", "") for name in book.names if not name.name.startswith("_xlnm")}

    assert names(by_button) == names(by_command)


def test_check_inputs_lists_every_fault_with_a_link(desk):
    desk.active.sheets["Demand"]["C6"].value = "many"
    desk.active.sheets["Capacity"]["D5"].value = "#REF!"
    said = desk.press("check_inputs")
    assert said.failed and "Demand!C6" in said.message and "Capacity!D5" in said.message
    links = " ".join(desk.snapshot().sheets["Input check"].formulas.values())
    assert "=HYPERLINK(\"#'Demand'!C6\"" in links and "=HYPERLINK(\"#'Capacity'!D5\"" in links


def test_solve_with_a_fault_names_its_cell_and_keeps_earlier_results(desk, solved):
    desk.active.sheets["Demand"]["C6"].value = "many"
    said = desk.press("solve")
    assert said.failed and "Demand!C6" in said.message
    assert results(desk.snapshot()) == results(solved)


def test_check_my_plan_prices_the_edits_and_marks_broken_rules(desk):
    edited = edit_grid(desk)
    said = desk.press("check_plan")
    assert "solver" in said.message.lower() and "Plan check" in desk.snapshot().sheets
    assert named(desk, "allocation").value == edited
    named(desk, "allocation")[1, 1].value = [[edited[1][1] or "P01"], [99]]
    assert desk.press("check_plan").failed
    assert "99" in texts(desk, "Plan check")


@pytest.mark.parametrize("button", ["solve", "clear_results"])
def test_edits_are_replaced_only_with_consent_and_can_be_restored(desk, button):
    edited = edit_grid(desk)
    options = QUICKLY if button == "solve" else {}
    refused = desk.press(button, options=options)
    assert "edited the allocation grid" in refused.asked[0]
    assert named(desk, "allocation").value == edited
    assert not desk.press(button, {"replace_edits": True}, options=options).failed
    assert named(desk, "allocation").value != edited
    assert "Your edits are back" in desk.press("restore_edits").message
    assert named(desk, "allocation").value == edited


def test_edits_made_during_the_solve_are_asked_about_too(desk):
    job = desk.start("solve", {"replace_edits": True}, options=QUICKLY)
    edited = edit_grid(desk)
    assert len(job.finish().asked) == 1
    desk.press("restore_edits")
    assert named(desk, "allocation").value == edited


def test_results_say_that_the_inputs_changed_during_the_solve(desk):
    job = desk.start("solve", options=QUICKLY)
    desk.active.sheets["Demand"]["H6"].value = 9
    assert "inputs changed during the solve" in job.finish().message
    assert "inputs changed during the solve" in texts(desk, "Summary")


def test_results_say_that_the_inputs_have_changed_since(desk):
    assert OUT_OF_DATE not in texts(desk, "Allocation")
    desk.active.sheets["Demand"]["H6"].value = 9
    desk.press("check_inputs")
    assert OUT_OF_DATE in texts(desk, "Allocation")


def test_a_sheet_protected_during_the_solve_leaves_earlier_results_whole(desk):
    desk.active.sheets["Demand"]["H6"].value = 2
    before = desk.snapshot()
    job = desk.start("solve", options=QUICKLY)
    desk.cells().sheets["Plan list"].protected = True
    said = job.finish()
    assert said.failed and "protected: Plan list." in said.message
    assert desk.snapshot() == before


def test_stop_keeps_the_best_plan_so_far(tmp_path):
    with Desk(tmp_path) as desk:
        desk.open(workbooks.book_of(workbooks.sample_xlsm()))
        job = desk.start("solve", options={"time_limit": 600})
        shown = float(re.search(r"cost ([\d,]+)", job.status("cost"))[1].replace(",", ""))
        job.stop()
        said = job.finish()
        assert not said.failed and "before the stop" in said.message
        assert float(re.search(r"Cost ([\d,]+)", said.message)[1].replace(",", "")) <= shown
        assert len(named(desk, "allocation_list").value) > 20


def test_clear_results_keeps_inputs_and_sheets(desk, solved):
    assert not desk.press("clear_results").failed
    cleared = desk.snapshot()
    assert list(cleared.sheets) == list(solved.sheets) and cleared.sheets["Demand"] == solved.sheets["Demand"]
    assert not any(any(row) for row in named(desk, "allocation_list").options(ndim=2).value[1:])


def test_diagnose_writes_its_findings(desk, tmp_path, monkeypatch):
    workbooks.use_home(monkeypatch, tmp_path / "home")
    reply = desk.press("diagnose").reply
    assert "xlwings" in texts(desk, reply["view.1.sheet"])


@pytest.mark.parametrize(
    ("answers", "sizes"),
    [
        ({"content": "small sample"}, (3, 4, 7)),
        ({"content": "this workbook's inputs"}, (3, 4, 7)),
        ({"content": "3", "testers": 2, "products": 5, "periods": 4, "start": "2027-01-04"}, (2, 5, 4)),
    ],
)
def test_new_workbook_is_made_and_opened(desk, tmp_path, monkeypatch, answers, sizes):
    workbooks.use_home(monkeypatch, tmp_path / "home")
    path = tmp_path / "next week.xlsm"
    assert desk.press("new", {**answers, "file": str(path)}).reply["open"] == str(path)
    desk.open(path)
    testers, products, periods = sizes
    assert named(desk, "dedication").shape == (products + 1, testers + 1)
    assert named(desk, "demand").shape == (products + 1, periods + 1)
