"""A button reads from an open workbook what the command line reads from its file.

The stand-in's cells are filled by openpyxl, with the numbers and formats that the file stores, so no reader of ours
is on both sides.
"""

from datetime import datetime, timedelta

import openpyxl
import pytest
import xlsxwriter
from openpyxl.reader.excel import ExcelReader

from tests.excel.desk import Desk
from tests.excel.memory import ERRORS, MemorySheet
from xlplan.book.cells import PLAIN, Book, ErrorValue, Look, Sheet, Unsaved
from xlplan.stores.live import reading
from xlplan.stores.load import load_book

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")

NO_NUMBER = str | bool | ErrorValue
NUMBERS = [
    (0.25, "h:mm"),
    (1.5, "[h]:mm"),
    (0.02, "mm:ss"),
    (0.75, "h:mm AM/PM"),
    (46391, "yyyy-mm-dd"),
    (46391.25, "dd/mm/yyyy hh:mm"),
    (46391.25, "h:mm"),
    (-3, "yyyy-mm-dd"),
    (1e12, "yyyy-mm-dd"),
    (1.23456789, '"$"#,##0.00'),
    (410, "000000"),
    (7, '0 "h"'),
    (0.5, "0%"),
]


@pytest.fixture(params=["windows", "mac", "windows, old macros", "mac, old macros"])
def desk(request, tmp_path):
    return Desk(tmp_path, mac=request.param.startswith("mac"), old_macros="old" in request.param)


def awkward_workbook(path, date_1904=False, errors=True):
    with xlsxwriter.Workbook(path, {"date_1904": date_1904}) as workbook:
        sheet = workbook.add_worksheet("Jo's data")
        for row, (number, code) in enumerate(NUMBERS):
            style = workbook.add_format({"num_format": code})
            sheet.write_row(row, 0, [f"row {row}", number, number], style)
        sheet.write_row(len(NUMBERS), 0, ["cancelled", 5], workbook.add_format({"font_strikeout": True}))
        sheet.merge_range(0, 4, 2, 4, "tall")
        sheet.merge_range(3, 4, 3, 6, "wide")
        sheet.merge_range(4, 4, 4, 6, "next")
        if errors:
            sheet.write_formula(1, 3, "=1/0", None, "#DIV/0!")
        workbook.define_name("mine", "='Jo''s data'!$A$1:$B$2")
    return path


def open_as_stored(desk, path):
    reader = ExcelReader(path, data_only=True, keep_links=False)
    read_worksheets = reader.read_worksheets

    def as_numbers():
        reader.wb._date_formats = reader.wb._timedelta_formats = set()
        read_worksheets()

    reader.read_worksheets = as_numbers
    reader.read()
    date_1904 = reader.wb.epoch == openpyxl.utils.datetime.CALENDAR_MAC_1904
    desk.open(Book(date_1904=date_1904))
    for source in reader.wb.worksheets:
        filled = {place: cell for place, cell in source._cells.items() if cell.value not in (None, "")}
        values = {at: ErrorValue(cell.value) if cell.data_type == "e" else cell.value for at, cell in filled.items()}
        values = {at: value for at, value in values.items() if getattr(value, "text", ERRORS[0]) in ERRORS}
        sheet = desk.cells().sheets[source.title] = MemorySheet(values, date_1904=date_1904)
        for place, cell in filled.items():
            sheet.formats[place] |= {"number_format": cell.number_format, "struck": bool(cell.font.strike)}
        sheet.merges = [(box.min_row, box.min_col, box.max_row, box.max_col) for box in source.merged_cells.ranges]


def meaning(sheet):
    """What the reader can see of a sheet. A Mac does not say which error a formula gave."""
    cells = {
        place: "an error" if isinstance(value, ErrorValue) else (type(value), value)
        for place, value in sheet.cells.items()
        if value != "" and not isinstance(value, Unsaved)
    }
    looks = {place: sheet.looks.get(place, PLAIN) for place in cells}
    # A number format does nothing to text.
    looks |= {at: Look(struck=look.struck) for at, look in looks.items() if isinstance(sheet.cells[at], NO_NUMBER)}
    return {"cells": cells, "looks": looks, "has_looks": sheet.has_looks, "merges": set(sheet.merges())}


def assert_same(live, saved, what):
    for title, sheet in live.sheets.items():
        wanted = meaning(saved.sheets[title])
        for part, found in meaning(sheet).items():
            assert found == wanted[part], f"{what}: {part} of {title}"


@pytest.mark.parametrize("date_1904", [False, True])
def test_durations_impossible_dates_currencies_errors_and_merges(desk, tmp_path, date_1904):
    path = awkward_workbook(tmp_path / "awkward.xlsx", date_1904)
    open_as_stored(desk, path)
    live = desk.snapshot()
    assert_same(live, load_book(path), path.name)
    cells = live.sheets["Jo's data"].cells
    assert (cells[1, 2], cells[8, 2], cells[2, 4]) == (timedelta(hours=6), -3, ErrorValue("#DIV/0!"))


@pytest.mark.parametrize("folder", ["inputs", "public/workbooks"])
def test_the_readers_cases(desk, shared, folder, monkeypatch):
    monkeypatch.setattr(reading, "SMALL_SHEET", 10**6)
    paths = sorted((shared / folder).rglob("*.xls[xm]"))
    assert paths
    for path in paths:
        open_as_stored(desk, path)
        assert_same(desk.snapshot(), load_book(path), path.name)


def test_a_date_whose_format_is_in_another_language_is_still_a_date(tmp_path, monkeypatch):
    desk = Desk(tmp_path, old_macros=True)
    desk.open(Book({"Data": Sheet({(1, 1): datetime(2027, 1, 4)})}))
    monkeypatch.setattr(desk.cells(), "number_format", lambda title, box: "ДД.ММ.ГГГГ")
    sheet = desk.snapshot().sheets["Data"]
    assert (sheet.cells, sheet.looks, sheet.has_looks) == ({(1, 1): datetime(2027, 1, 4)}, {}, False)
