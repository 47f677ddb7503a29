"""Applies edits and pages to an open workbook: all of them, or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import xlwings as xw

from xlplan.book.addresses import quoted, reference
from xlplan.book.cells import Book, Edit, FormatColumn, Formula, HideSheet, Name, Place, SetCells, SetName, Sheet
from xlplan.book.page import Box
from xlplan.book.placement import Placement
from xlplan.stores.live.cells import TEXT, Content, Formatted, NumberFormats, put
from xlplan.stores.live.pages import write_page
from xlplan.stores.live.ranges import cells_at, places_in
from xlplan.stores.live.reading import name_of
from xlplan.stores.live.restrictions import Restrictions

VISIBLE = (True, -1)  # Windows gives Excel's own number, and that of a very hidden sheet is 2
FORMATTED_ROWS = 5000  # of a new list


def write_live(
    workbook: xw.Book, before: Book, edits: Sequence[Edit], placement: Placement, restrictions: Restrictions
) -> list[Formatted]:
    """`before` is the workbook as it is now. If Excel refuses part-way, its cells and names are put back."""
    writer = _Writer(workbook, before)
    to_write = [edit.sheet for edit in edits if isinstance(edit, SetCells)] + [one.sheet for one in placement.pages]
    restrictions.check({sheet.casefold() for sheet in to_write}, writer.titles)
    with _undisturbed(workbook.app):
        try:
            writer.write(edits, placement)
        except Exception:
            writer.undo()
            raise
    return writer.formats.noted


@contextmanager
def _undisturbed(app: xw.App) -> Iterator[None]:
    """No repainting and no recalculation after each block. The user's settings come back whatever happens."""
    with app.properties(screen_updating=False), app.properties(calculation="manual"):
        yield


class _Writer:
    def __init__(self, workbook: xw.Book, before: Book) -> None:
        self.workbook, self.before = workbook, before
        self.titles = {title.casefold(): title for title in before.sheets}
        self.formulas = {_key(name): name.formula for name in before.names}
        self.written: list[tuple[str, Box]] = []
        self.formats = NumberFormats()

    def write(self, edits: Sequence[Edit], placement: Placement) -> None:
        for edit in edits:
            if isinstance(edit, SetCells):
                self._set_cells(edit)
            elif isinstance(edit, SetName):
                self._set_name(edit)
            elif isinstance(edit, FormatColumn):
                self._format_column(edit)
        for placed in placement.pages:
            boxes = [placed.page.extent] + (
                [Box(1, 1, placed.stale.bottom, placed.stale.right)] if placed.stale else []
            )
            sheet = self._sheet(placed.sheet)
            self.written += [(placed.sheet, box) for box in boxes]
            write_page(sheet, placed, self.before.sheets.get(placed.sheet, Sheet()), self.formats)
        for name in placement.names:
            self._define(name)
        hidden = [edit.sheet for edit in edits if isinstance(edit, HideSheet)]
        for title in hidden + [placed.sheet for placed in placement.pages if placed.page.hidden]:
            if self._sheet(title).visible in VISIBLE:
                self._sheet(title).visible = False

    def undo(self) -> None:
        """As far as Excel allows: what stopped the writing may stop parts of this too."""
        for title, box in self.written:
            with suppress(Exception):
                self._restore(title, box)
        earlier = {_key(name): name for name in self.before.names}
        added = [Name(name, "", self.titles.get(scope)) for scope, name in self.formulas.keys() - earlier.keys()]
        for name in [*added, *earlier.values()]:
            with suppress(Exception):
                self._define(name)
        for title in set(self.titles.values()) - self.before.sheets.keys():
            with suppress(Exception):
                self.workbook.sheets[title].delete()

    def _restore(self, title: str, box: Box) -> None:
        was = self.before.sheets[self.titles[title.casefold()]]
        cells_at(self._sheet(title), box).unmerge()
        self._put(
            title, {at: Formula(was.formulas[at]) if at in was.formulas else was.cells.get(at) for at in places_in(box)}
        )

    def _sheet(self, title: str) -> xw.Sheet:
        if title.casefold() not in self.titles:
            # To add after the very last sheet xlwings moves that one, which Excel may refuse if it is hidden.
            shown = (sheet for sheet in reversed(list(self.workbook.sheets)) if sheet.visible in VISIBLE)
            self.workbook.sheets.add(title, after=next(shown, self.workbook.sheets[-1]))
            self.titles[title.casefold()] = title
        return self.workbook.sheets[self.titles[title.casefold()]]

    def _set_cells(self, edit: SetCells) -> None:
        contents = {
            (row, column): content
            for row, line in enumerate(edit.rows, edit.top)
            for column, content in enumerate(line, edit.left)
        }
        if contents:
            self.written.append((edit.sheet, Box(edit.top, edit.left, *map(max, zip(*contents, strict=True)))))
        self._put(edit.sheet, contents)

    def _put(self, title: str, contents: dict[Place, Content]) -> None:
        sheet = self._sheet(title)
        self.formats.adapt(sheet, contents)
        put(sheet, contents)

    def _format_column(self, edit: FormatColumn) -> None:
        cells = cells_at(self._sheet(edit.sheet), Box(1, edit.column, FORMATTED_ROWS, edit.column))
        cells.column_width = edit.width
        if edit.as_text:
            cells.number_format = TEXT

    def _set_name(self, edit: SetName) -> None:
        area = edit.area
        table = next((name for name in self.before.tables if name.casefold() == edit.name.casefold()), None)
        if table and area and not edit.scope:
            sheet = self._sheet(area.sheet)
            totals = bool(sheet.tables[table].show_totals)
            sheet.tables[table].resize(cells_at(sheet, Box(area.top, area.left, area.bottom + totals, area.right)))
        else:
            self._define(Name(edit.name, reference(area) if area else "", edit.scope))

    def _define(self, name: Name) -> None:
        """An empty formula removes the name."""
        key, formula, names = _key(name), name.formula, self.workbook.names
        if key not in self.formulas:
            if formula:
                names.add(f"{quoted(name.scope)}!{name.name}" if name.scope else name.name, f"={formula}")
                self.formulas[key] = formula
        elif not formula:
            self._defined(key).delete()
            del self.formulas[key]
        elif formula.replace("'", "") != self.formulas[key].replace("'", ""):
            self._defined(key).refers_to = f"={formula}"
            self.formulas[key] = formula

    def _defined(self, key: tuple[str, str]) -> xw.Name:
        """Looking a name up by its text could find the active sheet's own name in place of the workbook's."""
        bare = (name for name in self.workbook.names if name.name.rpartition("!")[2].casefold() == key[1])
        return next(name for name in bare if _key(name_of(name)) == key)


def _key(name: Name) -> tuple[str, str]:
    return (name.scope or "").casefold(), name.name.casefold()
