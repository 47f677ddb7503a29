"""The first sheet: three steps, and a link to each input sheet."""

from xlsxwriter.utility import quote_sheetname

from xlplan.book.invented import INVENTED
from xlplan.model.kinds import Model
from xlplan.template.canvas import BLUE, CAUTION, HEADING, NOTE, WRAPPED, Canvas, words_for


def add_start_sheet(canvas: Canvas, model: Model, contents: dict[str, str]) -> None:
    """`contents` has the title of each other sheet."""
    words = words_for("start", model)
    sheet = canvas.sheet("Start", words["title"], words["lead"])
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
    for column, width in enumerate((6, 22, 88)):
        sheet.set_column(column, column, width)
    if canvas.invented:
        sheet.write_string(2, 0, words["invented"], canvas.format(CAUTION))
        canvas.workbook.define_name(INVENTED, "=Start!$A$3")
    row = 4
    for number, step in enumerate(words["steps"], 1):
        band = {"valign": "vcenter", "bottom": 5, "bottom_color": "white"}
        sheet.set_row(row, 52)
        sheet.write_number(row, 0, number, canvas.format(HEADING | band, font_size=20, align="center"))
        sheet.write_string(row, 1, step["heading"], canvas.format(HEADING | band, font_size=12))
        sheet.write_string(row, 2, step["text"], canvas.format(WRAPPED | band, bg_color=HEADING["bg_color"]))
        row += 1
    for name, title in contents.items():
        row += 1
        link = canvas.format(font_color=BLUE, underline=1)
        sheet.write_url(row, 1, f"internal:{quote_sheetname(name)}!A1", link, name)
        holds = title.rpartition(": ")[2]
        sheet.write_string(row, 2, holds[0].upper() + holds[1:])
    sheet.write_column(row + 2, 1, words["closing"], canvas.format(NOTE))
