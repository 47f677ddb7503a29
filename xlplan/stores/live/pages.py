"""Writes a page to its sheet. xlwings cannot underline, and the VBA sets frozen panes and printing afterwards."""

from collections.abc import Callable
from typing import Any

import xlwings as xw

from xlplan.book.addresses import reference
from xlplan.book.cells import Area, Formula, Place, Sheet
from xlplan.book.page import Box, Chart, Page
from xlplan.book.placement import CHART_PREFIX, Placed
from xlplan.book.styles import PLAIN
from xlplan.stores.live.cells import GENERAL, TEXT, Content, NumberFormats, format_for, put
from xlplan.stores.live.ranges import cells_at, places_in, rectangles

# How each part of a Style is set on a range.
SETTERS: dict[str, Callable[[xw.Range, Any], None]] = {
    "bold": lambda cells, value: setattr(cells.font, "bold", value),
    "italic": lambda cells, value: setattr(cells.font, "italic", value),
    "size": lambda cells, value: setattr(cells.font, "size", value),
    "colour": lambda cells, value: setattr(cells.font, "color", f"#{value}"),
    "fill": lambda cells, value: setattr(cells, "color", f"#{value}"),
    "align": lambda cells, value: setattr(cells, "horizontal_alignment", value),
    "wrap": lambda cells, value: setattr(cells, "wrap_text", value),
}
LINES: dict[str, tuple[Any, str]] = {
    "hair": ("thin", "#BFBFBF"),
    "thin": ("thin", "#000000"),
    "thick": ("thick", "#000000"),
}
CHART_TYPES = {"column": "column_clustered", "bar": "bar_clustered", "line": "line_markers"}
NARROW_COLUMN = 7 / 12  # a width of 1 is 7 pixels in a file, and 12 when it is set in Excel
LONGEST_LITERAL = 255  # of a text in a formula


def write_page(sheet: xw.Sheet, placed: Placed, before: Sheet, formats: NumberFormats) -> None:
    """Writes a page over what it last wrote on its sheet."""
    page = placed.page
    if placed.stale:
        stale = cells_at(sheet, Box(1, 1, placed.stale.bottom, placed.stale.right))
        stale.unmerge()
        stale.clear()
    contents = _contents(placed, before)
    _set_number_formats(sheet, page, contents, formats)
    put(sheet, contents)
    if page.hidden:
        return
    _set_styles(sheet, page)
    _set_lines(sheet, page)
    _set_layout(sheet, page)
    _replace_charts(sheet, page)


def _contents(placed: Placed, before: Sheet) -> dict[Place, Content]:
    """The page as one block, but for holes where it has grown around cells of the user's."""
    page, stale = placed.page, placed.stale or Area("", 0, 0, 0, 0)
    filled = before.cells.keys() | before.formulas.keys()
    theirs = {(row, column) for row, column in filled if row > stale.bottom or column > stale.right}
    theirs -= page.cells.keys() | page.styles.keys()
    contents: dict[Place, Content] = {at: page.cells.get(at) for at in places_in(page.extent) if at not in theirs}
    return contents | {place: _link(str(page.cells.get(place, "")), area) for place, area in page.links.items()}


def _link(text: str, target: Area) -> Formula:
    """A formula, because Excel takes those a block at a time, and hyperlinks only one by one."""
    parts = ("#" + reference(target).replace("$", ""), text[:LONGEST_LITERAL])
    return Formula("=HYPERLINK({})".format(",".join('"' + part.replace('"', '""') + '"' for part in parts)))


def _set_number_formats(sheet: xw.Sheet, page: Page, contents: dict[Place, Content], formats: NumberFormats) -> None:
    def number_format(place: Place) -> str:
        wanted, needed = page.styles.get(place, PLAIN).number_format, format_for(contents[place])
        return needed if needed == TEXT or (needed and wanted == GENERAL) else wanted

    for box, code in rectangles({place: number_format(place) for place in contents}):
        if code != GENERAL:
            formats.set(sheet, box, code)


def _set_styles(sheet: xw.Sheet, page: Page) -> None:
    whole = cells_at(sheet, page.extent)
    whole.font.size = PLAIN.size
    whole.vertical_alignment = "center"
    for part, setter in SETTERS.items():
        for box, value in rectangles({place: getattr(style, part) for place, style in page.styles.items()}):
            if value != getattr(PLAIN, part):
                setter(cells_at(sheet, box), value)


def _set_lines(sheet: xw.Sheet, page: Page) -> None:
    """Neighbours share an edge, so the heavier lines are drawn last."""
    sides = ("left", "right", "top", "bottom")
    for line, (weight, colour) in LINES.items():
        for side in sides:
            for box, _ in rectangles(
                {place: 1 for place, style in page.styles.items() if getattr(style, side) == line}
            ):
                upright = side in ("left", "right")
                several = box.left < box.right if upright else box.top < box.bottom
                edges = [f"edge_{side}"]
                if several:
                    edges.append("inside_vertical" if upright else "inside_horizontal")
                cells_at(sheet, box).borders.set(edges, line_style="continuous", weight=weight, color=colour)


def _set_layout(sheet: xw.Sheet, page: Page) -> None:
    for box in page.merges:
        cells_at(sheet, box).merge()
    for box, width in rectangles({(1, column): width for column, width in page.widths.items()}):
        cells_at(sheet, box).column_width = width * NARROW_COLUMN if width <= 1 else width
    for box, height in rectangles({(row, 1): height for row, height in page.heights.items()}):
        cells_at(sheet, box).row_height = height


def _replace_charts(sheet: xw.Sheet, page: Page) -> None:
    # By name, since on a Mac a chart is known by its index, which each deletion shifts.
    for name in [chart.name for chart in sheet.charts]:
        if name.startswith(CHART_PREFIX):
            sheet.charts[name].delete()
    for number, chart in enumerate(page.charts, 1):
        _add_chart(sheet, chart, f"{CHART_PREFIX}{number}")


def _add_chart(sheet: xw.Sheet, chart: Chart, name: str) -> None:
    """The axis is left to take its cells' number format, which is right in any language."""
    top, left, bottom, right = chart.source
    frame = cells_at(sheet, chart.frame)
    # The categories are given apart, or Excel would plot those that are numbers as one more series.
    series = cells_at(sheet, Box(top, left + 1, bottom, right))
    drawn = sheet.charts.add(
        frame.left, frame.top, frame.width, frame.height, CHART_TYPES[chart.kind], series, "columns", name
    )
    drawn.set_x_axis_values(cells_at(sheet, Box(top + 1, left, bottom, left)))
    drawn.title = chart.title
    drawn.legend.visible = right - left > 1
    if chart.kind == "bar":
        drawn.category_axis.reverse_order = True
