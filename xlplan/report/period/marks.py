"""How a cell of the allocation grid looks. Marks are formats, never characters, so the values can be read back.

Each mark differs from the others in more than colour, so that a grey print shows them all.
"""

from dataclasses import replace
from enum import Flag, auto
from functools import cache

from xlplan.book.page import Style


class Mark(Flag):
    """What the grid shows about a cell, besides its product and lots."""

    NONE = 0
    SETUP = auto()
    HELD = auto()
    DOWN = auto()
    PINNED = auto()
    CHANGED = auto()
    OVERTIME = auto()
    BROKEN = auto()


LEGEND = {
    Mark.SETUP: "setup",
    Mark.HELD: "held",
    Mark.DOWN: "down",
    Mark.PINNED: "pinned •",
    Mark.CHANGED: "changed",
    Mark.OVERTIME: "lots +",
    Mark.BROKEN: "lots !",
}
SIGNS = {Mark.PINNED: "•", Mark.OVERTIME: "+", Mark.BROKEN: "!"}  # shown after the lots


@cache
def cell_styles(marks: Mark, colour: str | None) -> tuple[Style, Style]:
    """The styles of a cell's product and of its lots, in the row below."""
    both = Style(align="center", fill=colour, left="hair", italic=Mark.HELD in marks)
    if Mark.DOWN in marks:
        both = replace(both, fill="666666", colour="FFFFFF")
    if Mark.BROKEN in marks:
        both = replace(both, fill="C00000", colour="FFFFFF", bold=True)
    pinned = Mark.PINNED in marks
    if pinned:
        both = replace(both, left="thin", right="thin")
    if Mark.SETUP in marks:
        both = replace(both, left="thick", bold=True)
    signs = "".join(f" {sign}" for mark, sign in SIGNS.items() if mark in marks)
    lots_format = f'0"{signs}";-0;"held{signs}"' if signs else '0;-0;"held"'
    return (
        # The text format keeps a typed 007 as it is.
        replace(
            both, number_format="@", top="thin" if pinned else "hair", bottom="thick" if Mark.CHANGED in marks else None
        ),
        replace(both, number_format=lots_format, bold=bool(signs), bottom="thin" if pinned else "hair"),
    )
