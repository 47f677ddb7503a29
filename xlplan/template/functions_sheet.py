"""The sample's sheet that shows the worksheet functions at work."""

import re
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from xlplan.tables.catalog import REQUIRED, tables_of
from xlplan.template.canvas import (
    BLUE,
    HEADER_ROW,
    HEADING,
    NOTE,
    TYPE_HERE,
    Canvas,
    description,
    validation_of,
    words_for,
)
from xlplan.template.content import Content

VALUE_COLUMN, FORMULA_COLUMN = 7, 9
WIDTH, GAP_WIDTH = 12, 3


def add_functions_sheet(canvas: Canvas, content: Content) -> None:
    """Adds the sheet Functions."""
    words, names = words_for("functions", content.model), _first_names(content)
    sheet = canvas.sheet("Functions", words["title"], words["note"], optional=True)
    sheet.hide_gridlines(2)
    for row, figure in enumerate(words["figures"], HEADER_ROW):
        formula, saved = _guarded(figure["formula"], names)
        style = canvas.format(bold=True, align="center", num_format=figure.get("format", "#,##0"))
        sheet.write_string(row, 0, figure["label"].format(**names), canvas.format(align="left"))
        sheet.write_formula(row, VALUE_COLUMN, f"={formula}", style, saved)
        sheet.write_string(row, FORMULA_COLUMN, figure["formula"].format(inputs="…", **names), canvas.format(NOTE))
    row = HEADER_ROW + len(words["figures"]) + 1
    if any(table.get("switched") for table in words["tables"]):
        sheet.write_string(row, 0, words["switch"], canvas.format(align="left"))
        sheet.write_string(row, VALUE_COLUMN, "no", canvas.format(TYPE_HERE))
        sheet.data_validation(row, VALUE_COLUMN, row, VALUE_COLUMN, validation_of("yes_no"))
    _tables(canvas, sheet, content, row + 2, switch=xl_rowcol_to_cell(row, VALUE_COLUMN))


def _first_names(content: Content) -> dict[str, str]:
    """The first lot, order and tester, for the examples to ask about."""
    tables = {"lot": "lots", "order": "orders", "tester": "capacity"}
    firsts = {noun: content.tables.get(table, [])[1:2] for noun, table in tables.items()}
    return {noun: str(rows[0][0]).replace('"', "") if rows else "" for noun, rows in firsts.items()}


def _tables(canvas: Canvas, sheet: Worksheet, content: Content, top: int, switch: str) -> None:
    words, left = words_for("functions", content.model), 0
    sheet.set_row(top + 1, None, canvas.format(bold=True, font_color=BLUE, align="center", num_format="d mmm"))
    for table in words["tables"]:
        formula, saved = _guarded(table["formula"], _first_names(content))
        if table.get("switched"):
            formula, saved = f'IF({switch}="yes",{formula},"{words["switched_off"]}")', words["switched_off"]
        _heading(canvas, sheet, top, left, table)
        header = canvas.format(bold=True, font_color=BLUE, align="center")
        sheet.write_dynamic_array_formula(top + 1, left, top + 1, left, f"={formula}", header, saved)
        left += len(table["formats"])
        if not table.get("switched"):
            sheet.set_column(left, left, GAP_WIDTH)
        left += 1


def _heading(canvas: Canvas, sheet: Worksheet, top: int, left: int, table: dict[str, Any]) -> None:
    for column, number_format in enumerate(table["formats"], left):
        style = canvas.format(align="center", num_format=number_format)
        sheet.set_column(column, column, WIDTH + 3 * (len(table["formats"]) == 1), style)
        sheet.write_blank(top, column, None, canvas.format(HEADING))
    sheet.write_string(top, left, re.sub(r"\(.*", "", table["formula"]), canvas.format(HEADING))


def _inputs() -> str:
    """The arguments that give a function the whole problem: the required tables, then the others by name."""
    optional = [table.name for table in tables_of("period") if not table.required and table.in_scenario]
    return ",".join([*REQUIRED, *(f'"{name}",{name}' for name in optional)])


def _guarded(call: str, names: dict[str, str]) -> tuple[str, str]:
    """The formula, which says what is missing instead of #NAME?, and the text that it shows until it is calculated."""
    words = description("functions")
    formula = f'IFERROR({call.format(inputs=_inputs(), **names)},"{words["unavailable"]}")'
    if result := re.search(r"\b(allocation|schedule|order_results)\b", call):
        return f'IF(ISREF({result[0]}),{formula},"{words["unsolved"]}")', words["unsolved"]
    return formula, words["unavailable"]
