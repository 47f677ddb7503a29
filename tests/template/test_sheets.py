import re
from datetime import date, datetime
from io import BytesIO

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator

from tests.template.books import book_of, saved
from xlplan.book.cells import SetCells, applied
from xlplan.errors import InputError
from xlplan.excel import udfs
from xlplan.model.settings import SPECS
from xlplan.tables.catalog import OPTIONAL, REQUIRED
from xlplan.tables.read import read_inputs, read_problem
from xlplan.template import content
from xlplan.template.build import build_workbook


@pytest.fixture(scope="module")
def workbook():
    return openpyxl.load_workbook(BytesIO(build_workbook(content.small_sample())))


def rule_at(sheet, cell):
    (rule,) = (rule for rule in sheet.data_validations.dataValidation if cell in rule.sqref)
    return rule


def test_it_has_every_named_range_and_the_format_stamp(workbook):
    assert {*REQUIRED, *OPTIONAL} <= set(workbook.defined_names)
    assert workbook.defined_names["xlplan_format"].attr_text == "1"
    assert "history" not in map(str.lower, workbook.sheetnames)  # Excel refuses that name


def test_the_same_content_gives_the_same_valid_file(tmp_path):
    assert build_workbook(content.small_sample()) == build_workbook(content.small_sample())
    assert OpenXmlValidator().validate(saved(content.small_sample(), tmp_path)).errors == []


def test_the_start_sheet_has_three_steps_and_links_to_every_sheet(workbook):
    start = workbook.worksheets[0]
    assert [cell.value for cell in start["A"] if isinstance(cell.value, int)] == [1, 2, 3]
    links = [cell.hyperlink.location for cell in start["B"] if cell.hyperlink]
    assert [link.removesuffix("!A1").strip("'") for link in links] == workbook.sheetnames[1:]


def test_columns_have_units_and_notes(workbook):
    products = workbook["Products"]
    assert (products["B3"].value, products["B4"].value) == ("minutes per lot", "test_minutes")
    assert all(cell.offset(-1, 0).value and rule_at(products, cell.coordinate).prompt for cell in products[4][1:])


@pytest.mark.parametrize(
    ("sheet", "cell", "kind", "formula"),
    [
        ("Demand", "C6", "whole", "0"),
        ("Demand", "Z40", "whole", "0"),
        ("Capacity", "B5", "decimal", "0"),
        ("Dedication", "B5", "list", '"1,0"'),
        ("Mounted", "B5", "list", "OFFSET(products,1,0,ROWS(products)-1,1)"),
        ("Pins", "A9", "list", "OFFSET(capacity,1,0,ROWS(capacity)-1,1)"),
        ("Settings", "B5", "list", '"practical,published,lots"'),
        ("Settings", "B6", "list", '"yes,no"'),
        ("Settings", "B10", "custom", 'IF(ISNUMBER(B10),AND(B10>=0),B10="forbidden")'),
    ],
)
def test_cells_are_validated(workbook, sheet, cell, kind, formula):
    rule = rule_at(workbook[sheet], cell)
    assert (rule.type, rule.formula1) == (kind, formula) and rule.error


def test_every_setting_has_its_defaults_and_its_explanation(workbook):
    rows = {row[0]: row[1:] for row in workbook["Settings"].iter_rows(min_row=5, values_only=True)}
    assert {name: row[-1] for name, row in rows.items()} == {name: spec.explanation for name, spec in SPECS.items()}
    assert rows["late_cost"][:5] == (None, None, 2000, "forbidden", 2000)
    assert rows["hold_setups"][:5] == (None, None, "yes", "no", "not used")
    assert rows["miss_cost"][:5] == (None, None, "not used", "not used", 500)


def test_optional_tables_are_ready_to_type_in(tmp_path):
    typed = [
        SetCells("Pins", 5, 1, [["T02", datetime(2027, 1, 5), "P01", 1]]),
        SetCells("Previous plan", 5, 1, [["T02", 1, "P01", 1]]),
        SetCells("Mounted", 5, 2, [["P03"]]),
        SetCells("Test times", 5, 3, [[300]]),
        SetCells("Changeovers", 5, 3, [[45]]),
        SetCells("Probe cards", 5, 2, [[None, 1]]),
    ]
    problem = read_problem(applied(book_of(content.small_sample(), tmp_path), typed))
    assert (problem.pins, problem.previous_plan) == ((("T02", 2, "P01", 1),), (("T02", 1, "P01", 1),))
    assert (problem.mounted, problem.test_times) == ({"T01": "P03"}, {("P01", "T02"): 300})
    assert problem.changeovers == {("P01", "P02"): 45} and problem.warnings == ()


def test_the_sample_shows_every_function_with_solve_switched_off(workbook):
    sheets = (
        workbook["Functions"],
        openpyxl.load_workbook(BytesIO(build_workbook(content.small_sample("lots"))))["Functions"],
    )
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    formulas = [getattr(cell.value, "text", cell.value) for cell in cells]
    shown = {name for formula in formulas for name in re.findall(r"XLPLAN_\w+", formula)}
    assert shown == {name for name in vars(udfs) if name.startswith("XLPLAN_")}
    (switch,) = (re.match(r'=IF\((\w+)="yes",', formula)[1] for formula in formulas if "XLPLAN_SOLVE" in formula)
    assert workbook["Functions"][switch].value == "no"


@pytest.mark.parametrize(("start", "last"), [(date(2028, 2, 27), datetime(2028, 3, 1)), (None, 4)])
def test_empty_sheets_only_lack_the_products_figures(start, last, tmp_path):
    book = book_of(content.empty(2, 3, 4, start), tmp_path)
    assert "Functions" not in book.sheets and "invented" not in book.sheets["Demand"].cells[1, 1]
    assert {fault.cell.partition("!")[0] for fault in read_inputs(book).faults} == {"Products", "Temperatures"}
    filled = [SetCells("Products", 5, 2, [[300, 5, 10, 1]] * 3), SetCells("Temperatures", 5, 2, [[25]] * 3)]
    problem = read_problem(applied(book, filled))
    assert (problem.testers, problem.products, problem.periods[-1]) == (("T01", "T02"), ("P01", "P02", "P03"), last)


@pytest.mark.parametrize("sizes", [(0, 1, 1), (1, -1, 1), (1, 1, 10**6), (1, 1, 2, date.max)])
def test_impossible_sizes_are_refused(sizes):
    with pytest.raises(InputError, match="must be from 1|outside"):
        content.empty(*sizes)
