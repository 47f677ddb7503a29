"""Puts the sheets of a new workbook together."""

from collections.abc import Callable
from datetime import datetime
from io import BytesIO

from xlsxwriter import Workbook

from xlplan.book.format import FORMAT_VERSION
from xlplan.template.canvas import Canvas
from xlplan.template.content import Content
from xlplan.template.functions_sheet import add_functions_sheet
from xlplan.template.layout import description, input_sheets
from xlplan.template.settings_sheet import add_settings_sheet
from xlplan.template.start_sheet import add_start_sheet
from xlplan.template.table_sheets import add_table_sheet

CREATED = datetime(2026, 1, 1)  # fixed, so that the same content gives the same bytes


def build_workbook(content: Content, extend: Callable[[Workbook], None] | None = None) -> bytes:
    """The file's bytes. `extend` may add to the finished sheets, as a macro workbook does."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": description("start")["title"], "created": CREATED})
        workbook.set_size(2400, 1400)
        workbook.set_tab_ratio(85)
        workbook.define_name("xlplan_format", f"={FORMAT_VERSION}")
        _add_sheets(Canvas(workbook, content.invented), content)
        if extend:
            extend(workbook)
    return file.getvalue()


def _add_sheets(canvas: Canvas, content: Content) -> None:
    needed = [sheet for sheet in input_sheets().values() if not sheet.optional]
    optional = [sheet for sheet in input_sheets().values() if sheet.optional]
    contents = {
        **{sheet.sheet: sheet.title for sheet in needed},
        "Settings": description("start")["settings"]["title"],
        **{sheet.sheet: sheet.title for sheet in optional},
    }
    if content.invented:
        contents["Functions"] = description("functions")["title"]
    add_start_sheet(canvas, contents)
    for sheet in needed:
        add_table_sheet(canvas, sheet, content.table(sheet))
    add_settings_sheet(canvas, content.settings)
    for sheet in optional:
        add_table_sheet(canvas, sheet, content.table(sheet))
    if content.invented:
        add_functions_sheet(canvas)
