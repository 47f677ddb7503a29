import pytest

from tests.tables.floor import DAYS, OPTIONAL, assert_clean, book_of, dated, faults, floor, read, with_cell

ALL = floor(**OPTIONAL)
TITLES = [["Wafer test, module 3"], ["Exported", DAYS[0]], ["Week", 9], []]
LAYOUTS = {
    "title rows": lambda rows: [*TITLES, *rows],
    "its own name as a title": lambda rows: [["Products"], *rows],
    "blank rows": lambda rows: [[], rows[0], [], *rows[1:-1], [" "], rows[-1], []],
    "blank columns": lambda rows: [[None, row[0], None, *row[1:]] for row in rows],
    "total row": lambda rows: [*rows, ["Total", *[99] * (len(rows[0]) - 1)]],
    "total row on top": lambda rows: [rows[0], ["Summe:", *[None] * (len(rows[0]) - 2), 99], *rows[1:]],
    "total column": lambda rows: [[*rows[0], "Grand Total"], *([*row, 99] for row in rows[1:])],
    "reversed rows": lambda rows: [rows[0], *rows[:0:-1]],
    "reversed columns": lambda rows: [row[::-1] for row in rows],
    "note column": lambda rows: [[*rows[0], "Owner"], *([*row, "ask Kim"] for row in rows[1:])],
    "note column first": lambda rows: [["Comment", *rows[0]], *([n, *row] for n, row in enumerate(rows[1:]))],
    "note without a header": lambda rows: [rows[0], [*rows[1], "check this"], *rows[2:]],
    "upper case": lambda rows: [[cell.upper() if isinstance(cell, str) else cell for cell in rows[0]], *rows[1:]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("named", [True, False])
def test_every_table_may_be_laid_out_so(layout, named):
    book = book_of({name: LAYOUTS[layout](rows) for name, rows in ALL.items()})
    book.names = book.names if named else []
    assert_clean(book, like=ALL)


@pytest.mark.parametrize("corner", [None, "Name", "Tester \\ Day", "Day", "Total", "x"])
def test_the_corner_is_any_label(corner):
    tables = floor(**OPTIONAL)
    for name in tables.keys() - {"pins", "previous_plan"}:
        tables[name][0][0] = corner
    assert_clean(tables, like=ALL)


@pytest.mark.parametrize("header", ["Temperature (°C)", "Temperature [°C]", "Temp. °C", "Temperatur", "temperature_c"])
def test_headers_may_carry_units(header):
    tables = with_cell(floor(), "temperatures", 1, 2, header)
    words = ["Product", "Test Minutes", "Lot-start minutes", "Changeover (min)", "Probe\nCards", "TestedStock"]
    tables["products"][0] = [*words, " Waiting\u00a0lots "]
    assert_clean(tables)


@pytest.mark.parametrize(
    ("name", "header"),
    [("products", "Test time (days)"), ("products", "Test minutes (per wafer)")],
)
def test_a_header_with_another_unit_is_refused(name, header):
    assert "another unit" in faults(with_cell(floor(), name, 1, 2, header))[f"{name.capitalize()}!B1"]


@pytest.mark.parametrize("corner", ["tester", None])
def test_weeks_above_and_weekdays_below_the_dates_are_passed_over(corner):
    tables = with_cell(dated(), "capacity", 1, 1, corner)
    tables["capacity"][:1] = [[None, 9, 9, 9, 9], tables["capacity"][0], [None, "Mon", "Tue", "Wed", "Thu"]]
    assert_clean(tables, like=dated())


def test_unlabelled_totals_are_known_by_their_formulas():
    tables = floor()
    tables["demand"] = [[*row, 4 if n else None] for n, row in enumerate(tables["demand"])] + [[None, 1, 2, 4, 4]]
    book = book_of(tables)
    assert set(faults(book)) == {"Demand!A5", "Demand!F1"}
    book.sheets["Demand"].formulas = {(5, n): "=SUM(B2:B4)" for n in range(2, 7)} | {
        (n, 6): "=SUM(B2:E2)" for n in range(2, 5)
    }
    assert_clean(book)


@pytest.mark.parametrize("name", ["capacity", "products", "demand"])
@pytest.mark.parametrize("remark", ["Source: ERP", "-----"])
def test_a_footnote_is_a_remark(name, remark):
    tables = floor()
    tables[name].append([remark])
    assert_clean(tables, f"{name.capitalize()}!A{len(tables[name])}: ")


def test_a_column_of_figures_that_is_no_period_is_left_with_a_warning():
    tables = floor()
    for row, value in zip(tables["demand"], ["Price", 5, 6, 7], strict=True):
        row.append(value)
    assert_clean(tables, 'Demand!F1: The column "Price"')


@pytest.mark.parametrize("name", ["Total X1", "SUM 5", "Sigma Total"])
def test_a_product_may_have_total_in_its_name(name):
    tables = {table: [[name if cell == "31" else cell for cell in row] for row in rows] for table, rows in ALL.items()}
    problem = read(tables)
    assert problem.demand[problem.product_index[name]].tolist() == [1, 0, 0, 3]


def test_numbered_testers_are_not_taken_for_marks():
    numbers = {"M1": 1, "M2": 2}
    tables = {name: [[numbers.get(cell, cell) for cell in row] for row in rows] for name, rows in floor().items()}
    assert read(tables).dedication.tolist() == [[True, False], [True, True], [False, True]]


def test_one_block_may_serve_as_products_and_temperatures():
    tables = floor(temperatures=None)
    for row, value in zip(tables["products"], ["temperature", -40, 25, 125], strict=True):
        row.append(value)
    assert_clean(book_of(tables, temperatures="Products!$A$1:$H$4"))
