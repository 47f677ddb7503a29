"""The addresses of boxes on a page, and the plain references that our own names hold."""

import re

from xlplan.book.addresses import letters
from xlplan.book.cells import Area
from xlplan.book.formulas import parse_area
from xlplan.book.page import Box

_REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!#(]+))!(?:(\$?[A-Z]+\$?\d+(?::\$?[A-Z]+\$?\d+)?)|#REF!)")


def box_address(box: Box) -> str:
    return f"{letters(box.left)}{box.top}:{letters(box.right)}{box.bottom}"


def parse_box(address: str) -> Box:
    """From "B2:D9" or "B2"."""
    area = parse_area("", address)
    return Box(area.top, area.left, area.bottom, area.right)


def parse_reference(formula: str) -> Area | None:
    """The area of a plain reference. One whose cells were deleted still tells its sheet, and gives that sheet's A1."""
    match = _REFERENCE.fullmatch(formula)
    if not match:
        return None
    quoted, bare, cells = match.groups()
    return parse_area(bare or quoted.replace("''", "'"), cells or "A1")
