"""Edits to the owner's own cells, in a file."""

import re
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter

from tests.report.planner import Planner
from tests.stores.packages import editing, flaws, parts, rewrite
from xlplan.book.cells import Area, ErrorValue, Formula, HideSheet, Name, SetCells, SetName


def own_workbook(path, **options):
    with xlsxwriter.Workbook(path, options) as workbook:
        sheet = workbook.add_worksheet("Data")
        sheet.write_row("A1", [1, 2, 3], workbook.add_format({"bold": True}))
        sheet.write("A2", 0.25, workbook.add_format({"num_format": "h:mm"}))
        sheet.set_column("H:H", 20, workbook.add_format({"italic": True}))
        sheet.add_table("A5:B7", {"name": "demand", "columns": [{"header": "product"}, {"header": "1"}]})
        sheet.add_table("A12:B14", {"name": "arrivals", "total_row": True})
    return Planner(path)


@pytest.fixture
def own(tmp_path):
    return own_workbook(tmp_path / "own.xlsx")


@pytest.mark.parametrize("date_1904", [False, True])
def test_every_kind_of_value_reads_back_as_written(tmp_path, date_1904):
    own = own_workbook(tmp_path / "own.xlsx", date_1904=date_1904)
    texts = ["=1+1", "007", " spaced ", "a\nb\x01", "_x0041_", "<&>", "long " * 99]
    values = [*texts, 7, -0.1, 1e20, True, datetime(2027, 1, 4, 18, 30), timedelta(hours=30), ErrorValue("#N/A")]
    own.run(editing(SetCells("Data", 20, 1, [values]), SetCells("New", 1, 1, [values, [time(6), float("nan")]])))
    for sheet, row in (("Data", 20), ("New", 1)):
        assert [own.book.sheets[sheet].cells[row, column + 1] for column in range(len(values))] == values
    assert [cell.value for cell in own.workbook["New"][2][:2]] == [time(6), "#NUM!"]
    assert own.workbook["New"].column_dimensions["L"].width > 16 and not flaws(own.path)


def test_a_cell_keeps_its_format_unless_that_would_change_its_meaning(own):
    own.run(editing(SetCells("Data", 1, 1, [[9, None, Formula("=A1*2")], [360]]), SetCells("Data", 3, 8, [["x"]])))
    sheet = own.workbook["Data"]
    assert [(cell.value, cell.font.b) for cell in sheet[1][:3]] == [(9, True), (None, True), ("=A1*2", True)]
    assert sheet["A2"].value == 360 and sheet["H3"].font.i


def test_the_rest_of_a_filled_formula_outlives_its_first_cell(own):
    shared = {b"1": b'<f t="shared" ref="A1:C1" si="0">A2+$H$1</f>', b"2": b'<f t="shared" si="0"/>'}
    shared[b"3"] = shared[b"2"]
    chain = b'<Relationship Id="c" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"'

    def filled(name, data):
        if name.endswith("workbook.xml.rels"):
            return data.replace(b"</Relationships>", chain + b' Target="calcChain.xml"/></Relationships>')
        return re.sub(rb'(<c r="[ABC]1" s="\d+">)(<v>(\d))', lambda cell: cell[1] + shared[cell[3]] + cell[2], data)

    rewrite(own.path, filled, **{"xl/calcChain.xml": b"<calcChain/>"})
    own.run(editing(SetCells("Data", 1, 1, [[5]])))
    assert [cell.value for cell in own.workbook["Data"][1][:3]] == [5, "=B2+$H$1", "=C2+$H$1"]
    assert openpyxl.load_workbook(own.path, data_only=True)["Data"]["C1"].value == 3
    assert "xl/calcChain.xml" not in parts(own.path)


def test_rows_and_cells_without_addresses_stay_where_they_are(own):
    rewrite(own.path, lambda _, data: re.sub(rb'(<row|<c) r="[A-C]?[12]"', rb"\1", data))
    own.run(editing(SetCells("Data", 1, 2, [["b"]])))
    assert own.rows("Data")[:2] == [[1, "b", 3], [time(6)]]


def test_a_table_follows_its_new_size_and_headers(own):
    header = [datetime(2027, 1, 4), 2]
    own.run(editing(SetCells("Data", 5, 2, [header]), SetName("Demand", Area("Data", 5, 1, 9, 3))))
    table = own.workbook["Data"].tables["demand"]
    assert (table.ref, table.autoFilter.ref) == ("A5:C9", "A5:C9")
    assert table.column_names == own.rows("Data")[2] == ["product", "2027-01-04", "2"]
    assert "demand" not in [name.name.lower() for name in own.book.names] and not flaws(own.path)


def test_a_table_that_grows_sideways_keeps_its_total_row(own):
    own.run(editing(SetName("arrivals", Area("Data", 12, 1, 14, 3))))
    table = own.workbook["Data"].tables["arrivals"]
    assert (table.ref, table.autoFilter.ref, table.totalsRowCount) == ("A12:C14", "A12:C13", 1)


def test_names_are_defined_moved_and_removed_and_sheets_hidden(own):
    first, second = Area("Data", 1, 1, 1, 1), Area("Data", 2, 1, 3, 2)
    own.run(editing(SetName("one", first), SetName("one", first, "Data"), SetName("two", first)))
    own.run(
        editing(SetName("ONE", second, "Data"), SetName("two", None), SetCells("Kept", 1, 1, [[1]]), HideSheet("Kept"))
    )
    expected = [Name("one", "'Data'!$A$1"), Name("one", "'Data'!$A$2:$B$3", "Data"), Name("xlplan_format", "1")]
    assert own.book.names == expected and own.workbook["Kept"].sheet_state == "hidden"
